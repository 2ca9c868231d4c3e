package transform

import (
	"fmt"

	"github.com/lockstep-mc/lockstep/internal/kernelgen/ir"
)

// Check refuses what shows only once calls are inlined: a sum that Go may fuse with a product, which would change
// its last bit on some processors, and an if statement that is the same on every path.
func Check(p *ir.Program) error {
	for _, k := range p.Kernels {
		n, reason := firstFault(k)
		if n != nil {
			return fmt.Errorf("%s: %s", p.Files.Position(n.Pos), reason)
		}
	}
	return nil
}

func firstFault(k *ir.Kernel) (at *ir.Node, reason string) {
	fusable := map[*ir.Node]bool{}
	for _, n := range k.Nodes {
		switch n.Op {
		case ir.Mul:
			fusable[n] = true
		case ir.Div:
			fusable[n] = isConstant(n.Args[1]) // the compiler may multiply by the reciprocal
		case ir.Neg, ir.Copy:
			fusable[n] = fusable[n.Args[0]]
		case ir.Rarely:
			if n.Args[0].Uniform {
				return n, "an if statement must differ by path: use choose"
			}
			fusable[n] = fusable[n.Args[1]] || fusable[n.Args[2]]
		case ir.Add, ir.Sub:
			if fusable[n.Args[0]] || fusable[n.Args[1]] {
				return n, "Go may fuse this sum with a product: call fma, or round the product with float64()"
			}
		default:
		}
	}
	return nil, ""
}

func isConstant(n *ir.Node) bool {
	for n.Op == ir.Copy || n.Op == ir.Round {
		n = n.Args[0]
	}
	return n.Op == ir.Const
}
