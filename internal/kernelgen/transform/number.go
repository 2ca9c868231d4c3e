package transform

import (
	"cmp"

	"github.com/lockstep-mc/lockstep/internal/kernelgen/ir"
)

// NumberValues removes copies and common subexpressions. A value takes the name of the first variable that held it.
func NumberValues(k *ir.Kernel) {
	nodes, values := k.Nodes, substitution{}
	k.Nodes = nil
	table := NewValueTable(&k.Func)
	for _, n := range nodes {
		value := table.Intern(values.apply(n))
		value.Name = cmp.Or(value.Name, n.Name)
		values[n] = value
	}
	k.Inputs, k.Outputs = values.of(k.Inputs), values.of(k.Outputs)
}

// ValueTable appends to a function only the operations that it does not have yet.
type ValueTable struct {
	function *ir.Func
	known    map[expression]*ir.Node
}

type expression struct {
	op     ir.Op
	result ir.Type
	imm    uint64
	args   [3]*ir.Node
}

// NewValueTable returns one for a function that has no nodes yet.
func NewValueTable(f *ir.Func) *ValueTable {
	return &ValueTable{f, map[expression]*ir.Node{}}
}

// Intern returns the node of an operation.
func (t *ValueTable) Intern(n ir.Node) *ir.Node {
	switch {
	case n.Op == ir.Copy, n.Op == ir.Round:
		return n.Args[0]
	case n.Op == ir.Rarely && n.Args[1] == n.Args[2]:
		return n.Args[1]
	case n.Op == ir.Rarely && n.Args[0].Uniform:
		n.Op = ir.Choose // its condition has become uniform here, and uniform code has no branches
	}
	key := expression{op: n.Op, result: n.Type, imm: n.Imm}
	copy(key.args[:], n.Args)
	if t.known[key] == nil {
		t.known[key] = t.function.Append(n)
	}
	return t.known[key]
}
