package transform

import "github.com/lockstep-mc/lockstep/internal/kernelgen/ir"

// Inline replaces each call by the body of its function. Until then exp, log and the interpolation of a table are
// calls that a pass can recognise by name; afterwards they are operations on bits.
func Inline(k *ir.Kernel) {
	caller := k.Func
	k.Nodes = nil
	copies := expand(&k.Func, &caller, func(input *ir.Node) *ir.Node { return k.Append(*input) })
	k.Inputs, k.Outputs = copies.of(k.Inputs), copies.of(k.Outputs)
}

// expand appends to one function the nodes of another, whose inputs are given by bind.
func expand(to, from *ir.Func, bind func(input *ir.Node) *ir.Node) substitution {
	copies, results := substitution{}, map[*ir.Node][]*ir.Node{}
	for _, n := range from.Nodes {
		switch n.Op {
		case ir.Input:
			copies[n] = bind(n)
		case ir.Call:
			args := copies.of(n.Args)
			inner := expand(to, n.Callee, func(input *ir.Node) *ir.Node { return args[input.Imm] })
			results[n] = inner.of(n.Callee.Outputs)
		case ir.Result:
			copies[n] = results[n.Args[0]][n.Imm]
		default:
			copies[n] = to.Append(copies.apply(n))
		}
	}
	return copies
}
