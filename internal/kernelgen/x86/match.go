package x86

import (
	"fmt"
	"slices"

	"github.com/lockstep-mc/lockstep/internal/kernelgen/ir"
)

// match returns the instruction for a node, and its arguments, which skip any node that the instruction absorbs.
func (isa *ISA) match(n *ir.Node) (pattern, []*ir.Node) {
	p, ok := patterns[n.Op]
	if !ok {
		panic(fmt.Sprint("x86: no instruction for ", n.Op))
	}
	if isa.evex {
		fused, args := matchPair(n)
		if args != nil {
			return fused, args
		}
		if replacement, ok := evexPatterns[n.Op]; ok {
			p = replacement
		}
	}

	args, signBit := slices.Clone(n.Args), uint64(1)<<(8*isa.laneBytes()-1)
	switch n.Op {
	case ir.FMA:
		p.mnemonic = absorbSigns(args)
	case ir.ShiftLeft, ir.ShiftRight:
		p.immediate = fmt.Sprint("$", n.Imm)
	case ir.InRow:
		if index := args[0]; index.Op == ir.AddInt && index.Args[1].Op == ir.Const && index.Args[1].Imm < 1<<20 && !isa.single {
			args[0], p.immediate = index.Args[0], fmt.Sprint(wordBytes*index.Args[1].Imm, "+")
		}
	case ir.Neg:
		args = slices.Insert(args, 0, &ir.Node{Op: ir.Const, Imm: signBit})
	case ir.Abs:
		args = slices.Insert(args, 0, &ir.Node{Op: ir.Const, Imm: signBit - 1})
	case ir.Both, ir.Either:
		slices.Reverse(args)
	case ir.Less:
		if args[0].Op == ir.Input && args[1].Uniform { // turned round, so that the load can be folded
			p.immediate = greater
			slices.Reverse(args)
		}
	default:
	}
	return p, args
}

// matchPair finds an instruction of AVX-512 that does both a node and one of its arguments.
// It leaves a uniform argument alone, since that costs nothing per path.
func matchPair(n *ir.Node) (pattern, []*ir.Node) {
	varies := func(arg *ir.Node, op ir.Op) bool { return arg.Op == op && !arg.Uniform }
	isZero := func(arg *ir.Node) bool { return arg.Op == ir.Const && arg.Imm == 0 }
	isMasking := func(arg *ir.Node) bool { return varies(arg, ir.And) && arg.Args[1].Uniform }
	switch args := n.Args; {
	case n.Op == ir.Choose && varies(args[1], ir.Max) && isZero(args[2]):
		return maxOrZero, slices.Concat(args[1].Args, args[:1])
	case n.Op == ir.Or && isMasking(args[0]):
		return andOr, slices.Concat(args[0].Args, args[1:])
	case n.Op == ir.Xor && isMasking(args[0]):
		return andXor, slices.Concat(args[0].Args, args[1:])
	case n.Op == ir.Xor && varies(args[0], ir.Xor):
		return xorXor, slices.Concat(args[1:], args[0].Args)
	case n.Op == ir.Xor && varies(args[1], ir.Xor):
		return xorXor, slices.Concat(args[:1], args[1].Args)
	}
	return pattern{}, nil
}

// absorbSigns strips the negations from an FMA's arguments and returns the instruction that has them built in.
func absorbSigns(args []*ir.Node) string {
	var negated [3]bool
	for i, arg := range args {
		if arg.Op == ir.Neg {
			args[i], negated[i] = arg.Args[0], true
		}
	}
	product, sum := "VFM", "ADD"
	if negated[0] != negated[1] {
		product = "VFNM"
	}
	if negated[2] {
		sum = "SUB"
	}
	return product + sum
}
