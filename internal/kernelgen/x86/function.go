package x86

import (
	"fmt"
	"slices"
	"strings"

	"github.com/lockstep-mc/lockstep/internal/kernelgen/goasm"
	"github.com/lockstep-mc/lockstep/internal/kernelgen/machine"
)

// entry takes the name, the size of the frame, and the size of a vector.
const entry = `
TEXT ·%s(SB), 0, $%d-80
	MOVQ params_base+0(FP), ` + paramsRegister + `
	MOVQ table_base+24(FP), ` + tableRegister + `
	MOVQ columns_base+48(FP), ` + columnsRegister + `
	MOVQ n+72(FP), ` + endRegister + `
	SHLQ $3, ` + endRegister + `
	XORL ` + offsetRegister + `, ` + offsetRegister + `
	LEAQ (%[3]d-1)(SP), ` + stackRegister + `
	ANDQ $-%[3]d, ` + stackRegister + `
`

// exit takes the bytes of a column that one turn of the loop advances.
const exit = `	ADDQ $%d, ` + offsetRegister + `
	CMPQ ` + offsetRegister + `, ` + endRegister + `
	JLT loop
	VZEROUPPER
	RET
`

// coldBase stands for the offset of the branches' slots until the function is printed.
// A branch's label is its offset in that text, so a change here renames the labels.
const coldBase = "{aside}"

// printer prints ops, with operands in Go's order: the sources in reverse, then the destination.
type printer struct {
	isa         *ISA
	constants   *goasm.Pool
	out         *strings.Builder
	cold        *strings.Builder // the branches, which follow the function's return
	comment     string           // for the next line
	heldIndices string           // the slot whose lanes the last row left in registers
}

func (isa *ISA) printFunction(out *strings.Builder, f *machine.Func, constants *goasm.Pool) {
	constants.Add(slices.Concat(f.Prologue, f.Body, f.Ahead))
	p := &printer{isa: isa, constants: constants, out: out, cold: &strings.Builder{}}
	frame := (f.Code.Slots + f.Code.ColdSlots + 1) * isa.bytes // one more, for the alignment
	fmt.Fprintf(out, entry, f.Name+isa.name, frame, isa.bytes)
	p.block(f.Code.Prologue)
	if p.heldIndices = ""; slices.ContainsFunc(f.Body, func(in *machine.Instr) bool { return in.Adjacent }) {
		p.address(machine.Location{Space: machine.FoldedColumn})
	}
	out.WriteString("\nloop:\n")
	p.block(f.Code.Loop)
	fmt.Fprintf(out, exit, f.Unroll*isa.bytes)
	out.WriteString(strings.ReplaceAll(p.cold.String(), coldBase, fmt.Sprint(f.Code.Slots*isa.bytes)))
}

func (p *printer) block(ops []machine.Op) {
	for _, op := range ops {
		p.comment = op.Comment
		switch op.Action {
		case machine.Execute:
			p.execute(op)
		case machine.Move:
			p.move(op.Args[0], op.Results[0])
		case machine.Address:
			p.address(op.Args[0])
		case machine.Test:
			p.branch(op)
		}
	}
}

// line leaves out the operands that are empty.
func (p *printer) line(mnemonic string, operands ...string) {
	operands = slices.DeleteFunc(operands, func(operand string) bool { return operand == "" })
	p.out.WriteString("\t" + mnemonic + " " + strings.Join(operands, ", "))
	if p.comment != "" {
		p.out.WriteString(" // " + p.comment)
		p.comment = ""
	}
	p.out.WriteString("\n")
}

func (p *printer) branch(op machine.Op) {
	condition, test := p.operand(op.Args[0]), p.isa.onLanes("VTESTPD")
	if p.isa.evex {
		test = "KORTESTW"
	}
	label := fmt.Sprint("rare", p.cold.Len())
	p.line(test, condition, condition)
	p.line("JNE", label)
	p.heldIndices = ""
	fmt.Fprintf(p.out, "\n%sDone:\n", label)

	p.constants.Add(op.Instr.Cold)
	cold := &printer{isa: p.isa, constants: p.constants, out: p.cold}
	fmt.Fprintf(p.cold, "\n%s:\n", label)
	cold.block(op.Cold)
	cold.line("JMP", label+"Done")
}
