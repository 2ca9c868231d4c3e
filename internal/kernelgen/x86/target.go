package x86

import (
	"github.com/lockstep-mc/lockstep/internal/kernelgen/ir"
	"github.com/lockstep-mc/lockstep/internal/kernelgen/machine"
)

// Description returns what the scheduler and the register allocator know of the processor.
func (isa *ISA) Description() *machine.Description { return &isa.machine }

// Match returns the opcode that computes a node, and its arguments.
func (isa *ISA) Match(n *ir.Node) (*machine.Opcode, []*ir.Node) {
	p, args := isa.match(n)
	return isa.opcode(p), args
}

// Class returns the registers that hold a type.
func (isa *ISA) Class(t ir.Type) machine.Class {
	if isa.evex && t == ir.Bool {
		return mask
	}
	return machine.Vector
}
