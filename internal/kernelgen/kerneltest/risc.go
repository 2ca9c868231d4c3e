package kerneltest

import (
	"fmt"

	"github.com/lockstep-mc/lockstep/internal/kernelgen/ir"
	"github.com/lockstep-mc/lockstep/internal/kernelgen/machine"
)

// RISC is an imaginary load-store machine with one instruction for each operation, in the manner of NEON.
// Its FMA overwrites the addend.
type RISC struct{ machine machine.Description }

// NewRISC returns a machine with so many registers.
func NewRISC(registers int) *RISC {
	d := machine.Description{Classes: make([][]*machine.Register, 1), MaxUnroll: 2, SpillInterval: 8}
	for i := range registers {
		r := &machine.Register{Name: fmt.Sprint("r", i), Number: i}
		d.Classes[machine.Vector] = append(d.Classes[machine.Vector], r)
	}
	for category := range d.Timings {
		d.Timings[category] = machine.Timing{Weight: 1, Latency: 1, Busy: [machine.Units]int{machine.Issue: 1}}
	}
	d.Timings[machine.Divide].Weight, d.Timings[machine.Divide].Latency = 10, 10
	return &RISC{d}
}

// Name names the machine in dumps and errors.
func (*RISC) Name() string { return "RISC" }

// Description describes the machine.
func (r *RISC) Description() *machine.Description { return &r.machine }

// Class is the same for every type.
func (*RISC) Class(ir.Type) machine.Class { return machine.Vector }

// Match names each opcode after its operation.
func (*RISC) Match(n *ir.Node) (*machine.Opcode, []*ir.Node) {
	opcode := &machine.Opcode{Name: n.Op.String(), Operands: make([]machine.Operand, len(n.Args))}
	switch n.Op {
	case ir.Div:
		opcode.Category = machine.Divide
	case ir.Lookup, ir.InRow:
		opcode.Category, opcode.Operands[0].Mode = machine.Lookup, machine.OnStack
	case ir.FMA:
		opcode.Operands[0].Mode = machine.Tied
		return opcode, []*ir.Node{n.Args[2], n.Args[0], n.Args[1]}
	default:
	}
	return opcode, n.Args
}
