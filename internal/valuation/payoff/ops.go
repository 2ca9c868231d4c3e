package payoff

import (
	"math"

	"github.com/lockstep-mc/lockstep/internal/engine/param"
	"github.com/lockstep-mc/lockstep/internal/engine/program"
)

func (v Value) operand() param.Affine { return param.Affine{Scale: v.scale, Shift: v.shift} }

// asTest moves the level by a tie, so that what is on it but for rounding is not above it.
func (v Value) asTest() param.Affine {
	return param.Affine{Scale: v.scale, Shift: v.shift - float64(tie*math.Abs(v.shift))}
}

func (n *node) both() param.Operands { return param.Operands{X: n.a.operand(), Y: n.b.operand()} }

// op returns that of an operation, which has yet to be given its slots.
func (n *node) op() program.Op {
	switch n.kind {
	case sum:
		return program.Combine(param.Weights{X: n.a.scale, Y: n.b.scale})
	case record:
		if n.a.scale != 1 || n.a.shift != 0 {
			return program.Larger(param.Operands{X: n.a.operand(), Y: n.a.operand()})
		}
		return program.Combine(param.Weights{X: 1})
	case product:
		return program.Multiply(n.both())
	case quotient:
		return program.Divide(n.both())
	case larger:
		return program.Larger(n.both())
	case exponential:
		return program.Exponentiate(n.a.operand())
	case logarithm:
		return program.Logarithm(n.a.operand())
	case root:
		return program.Root(n.a.operand())
	case branch:
		return n.branchOp()
	case blend:
		return program.Blend(param.Choice{Test: n.a.operand(), Then: n.b.operand(), Else: n.c.operand()})
	default:
		return program.AddPayment(n.both())
	}
}

func (n *node) branchOp() program.Op {
	switch test := n.a.asTest(); {
	case n.c == False:
		return program.Gate(param.Operands{X: test, Y: n.b.operand()})
	case n.b == False:
		const least = 1e-300 // which lets a test of exactly zero through
		return program.Gate(param.Operands{X: param.Affine{Scale: -test.Scale, Shift: least - test.Shift}, Y: n.c.operand()})
	default:
		return program.Branch(param.Choice{Test: test, Then: n.b.operand(), Else: n.c.operand()})
	}
}

// opWith returns that of a sum or a payment, together with its second operand.
func (n *node) opWith(inner *node) program.Op {
	if n.kind == sum {
		return program.AddLarger(param.SumOfLarger{Weights: param.Weights{X: n.a.scale, Y: n.b.scale}, Operands: inner.both()})
	}
	then, otherwise := inner.b.affine(n.b.scale, n.b.shift), inner.c.affine(n.b.scale, n.b.shift)
	choice := param.Choice{Test: inner.a.asTest(), Then: then.operand(), Else: otherwise.operand()}
	return program.PayBranch(param.PaidChoice{Share: n.a.operand(), Choice: choice})
}
