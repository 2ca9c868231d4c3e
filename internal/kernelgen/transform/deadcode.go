package transform

import "github.com/lockstep-mc/lockstep/internal/kernelgen/ir"

// RemoveDeadCode drops the nodes that no output depends on. An unread input keeps its column.
func RemoveDeadCode(k *ir.Kernel) { k.Nodes = k.Live(k.Outputs) }
