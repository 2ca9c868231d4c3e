// Package regalloc gives each value of a scheduled function its locations, and adds the spills and reloads.
// All that it knows of a processor is its machine.Description and the constraints of its opcodes.
package regalloc

import (
	"slices"

	"github.com/lockstep-mc/lockstep/internal/kernelgen/machine"
)

// Allocate makes the function's code.
func Allocate(f *machine.Func) {
	a := newAllocator(f.Machine, machine.Stack)
	a.block(machine.Instances(f.Prologue, 0))
	a.loadResidents(slices.Concat(f.Body, f.Ahead))
	code := &machine.Code{Prologue: a.takeOps()}

	prologueSlots := a.slots
	a.block(f.Loop)
	code.Loop, code.Spills = a.takeOps(), a.slots-prologueSlots
	code.Slots, code.ColdSlots = a.slots, a.coldSlots
	f.Code = code
}

// allocator works along straight-line code.
type allocator struct {
	machine *machine.Description
	values  map[machine.Instance]*value
	holders [machine.MaxRegisters]*value
	written []*machine.Register // by the code so far

	position  int      // of the instruction in hand
	pinned    []*value // its operands, results and temporaries
	evictable []*value // those of them that can go to memory if no other value can

	stack     machine.Space
	slots     int
	coldSlots int
	column    machine.Location // that the base register points at

	ops     []machine.Op
	comment string // for the next op
}

func newAllocator(d *machine.Description, stack machine.Space) *allocator {
	return &allocator{machine: d, stack: stack, values: map[machine.Instance]*value{}}
}

func (a *allocator) emit(op machine.Op) {
	op.Comment, a.comment = a.comment, ""
	a.ops = append(a.ops, op)
}

func (a *allocator) takeOps() (ops []machine.Op) {
	ops, a.ops = a.ops, nil
	return ops
}

// loadResidents keeps a loop's uniform operands in registers, if they are few. A small loop is bound by its loads.
func (a *allocator) loadResidents(body []*machine.Instr) {
	var operands []*value
	for _, in := range body {
		for _, arg := range in.Args {
			if arg.Uniform && arg.Class == machine.Vector && !slices.Contains(operands, a.valueOf(arg, 0)) {
				operands = append(operands, a.valueOf(arg, 0))
			}
		}
	}
	if len(operands) > 3+a.machine.Vectors()/16 {
		return
	}
	for _, v := range operands {
		a.inRegister(v)
		v.resident = true
	}
}

// block allocates for some instructions. It leaves only the residents in registers.
func (a *allocator) block(block []machine.Instance) {
	a.ops = slices.Grow(a.ops, 2*len(block))
	args := make([][]*value, len(block))
	for position, in := range block {
		args[position] = make([]*value, len(in.Args))
		for i, arg := range in.Args {
			v := a.valueOf(arg, in.Vector)
			v.uses = append(v.uses, position)
			args[position][i] = v
		}
	}
	for position, in := range block {
		if in.Name != "" && in.Vector == 0 {
			a.comment = in.Name
		}
		for _, v := range args[position] {
			v.uses = v.uses[1:]
		}
		a.position, a.pinned = position, append(a.pinned[:0], args[position]...)
		a.instruction(in, args[position])
		a.releaseDead()
	}
}

func (a *allocator) instruction(in machine.Instance, args []*value) {
	switch in.Kind {
	case machine.Compute:
		a.compute(in, args)
	case machine.Branch:
		a.branch(in, args)
	case machine.Param:
		a.param(in)
	case machine.Load:
		a.load(in)
	case machine.Store:
		a.store(in, args[0])
	case machine.Save:
		a.save(in, args[0])
	case machine.Const, machine.Result:
	}
}
