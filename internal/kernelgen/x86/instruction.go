package x86

import (
	"fmt"
	"slices"

	"github.com/lockstep-mc/lockstep/internal/engine/abi"
	"github.com/lockstep-mc/lockstep/internal/kernelgen/machine"
)

func (p *printer) operand(l machine.Location) string {
	index := int(l.Index)
	switch l.Space {
	case machine.Registers:
		return l.Register.Name
	case machine.Stack:
		return fmt.Sprintf("%d(%s)", index*p.isa.bytes, stackRegister)
	case machine.ColdStack:
		return fmt.Sprintf("%s+%d(%s)", coldBase, index*p.isa.bytes, stackRegister)
	case machine.Constants:
		return fmt.Sprintf("constants<>+%d(SB)", p.constants.Offset(l.Index))
	case machine.Params:
		return fmt.Sprintf("%d(%s)", index*p.isa.laneBytes(), paramsRegister)
	case machine.Column, machine.FoldedColumn:
		return fmt.Sprintf("%d(%s)(%s*1)", l.Vector*p.isa.bytes, baseRegister(l), offsetRegister)
	case machine.AdjacentColumn:
		return fmt.Sprintf("%d(%s)(%s*1)", index*abi.ColumnStride*wordBytes+l.Vector*p.isa.bytes, foldedRegister, offsetRegister)
	default:
		panic("x86: a value has no location")
	}
}

func (p *printer) operands(locations []machine.Location) []string {
	operands := make([]string, len(locations))
	for i, l := range locations {
		operands[i] = p.operand(l)
	}
	return operands
}

func baseRegister(column machine.Location) string {
	if column.Space == machine.FoldedColumn {
		return foldedRegister
	}
	return columnRegister
}

// low names the lowest 128 bits of a vector register.
func low(register string) string { return "X" + register[1:] }

func (p *printer) address(column machine.Location) {
	const sliceHeaderBytes = 24
	p.line("MOVQ", fmt.Sprintf("%d(%s)", column.Index*sliceHeaderBytes, columnsRegister), baseRegister(column))
}

func (p *printer) isMask(l machine.Location) bool {
	return p.isa.evex && slices.Contains(p.isa.machine.Classes[mask], l.Register)
}

func (p *printer) move(from, to machine.Location) {
	source, destination := p.operand(from), p.operand(to)
	switch {
	case from.Scalar:
		p.line(p.isa.onLanes("VBROADCASTSD"), source, destination)
	case to.Scalar:
		p.line(p.isa.onLanes("VMOVSD"), low(source), destination)
	case p.isMask(from), p.isMask(to):
		p.line("KMOVW", source, destination)
	default:
		p.line("VMOVUPD", source, destination)
	}
}

func (p *printer) execute(op machine.Op) {
	e, mnemonic := op.Opcode.Encoding.(encoding), op.Opcode.Name
	args, result := p.operands(op.Args), p.operand(op.Results[0])
	if e.form == multiplyAdd {
		// The digits say which operands are multiplied, so they follow from where the addend is.
		mnemonic += [...]string{"231PD", "132PD", "213PD"}[slices.Index(op.Order, 2)]
	}
	mnemonic = p.isa.onLanes(mnemonic)
	if slices.ContainsFunc(op.Args, func(l machine.Location) bool { return l.Scalar }) {
		mnemonic += ".BCST"
	}
	switch e.form {
	case unary:
		p.line(mnemonic, e.immediate, args[0], result)
	case onRegisters:
		p.line(mnemonic, args[0], args[1], result)
	case binary, commutative:
		p.line(mnemonic, e.immediate, args[1], args[0], result)
	case zeroMasked:
		p.line(mnemonic+".Z", args[1], args[0], args[2], result)
	case multiplyAdd, logicAny, logicFirst:
		p.line(mnemonic, e.immediate, args[2], args[1], result)
	case blend:
		if p.isa.evex {
			p.line(mnemonic, args[1], args[2], args[0], result)
		} else {
			p.line(mnemonic, args[0], args[1], args[2], result)
		}
	case gather:
		p.gather(mnemonic, args[0], p.operand(op.Temporaries[0]), result)
	case row:
		if p.isa.single {
			p.singleRow(args[0], p.operands(op.Results), p.operands(op.Temporaries))
		} else {
			p.row(e.immediate, args[0], p.operands(op.Results), p.operands(op.Temporaries))
		}
	}
}
