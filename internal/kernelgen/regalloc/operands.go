package regalloc

import (
	"slices"

	"github.com/lockstep-mc/lockstep/internal/kernelgen/machine"
)

// compute meets the constraints of an opcode.
func (a *allocator) compute(in machine.Instance, args []*value) {
	opcode, results := in.Opcode, a.resultsOf(in)
	op := machine.Op{Instance: in, Order: a.arrange(opcode, results[0], args)}
	op.Args = make([]machine.Location, len(args))

	for i, operand := range opcode.Operands {
		switch v := args[op.Order[i]]; operand.Mode {
		case machine.Tied:
			op.Args[i] = results[0].location()
		case machine.InRegister:
			op.Args[i] = a.inClass(v, operand.Class)
		case machine.OnStack:
			op.Args[i] = a.onStack(v)
		case machine.Anywhere:
		}
	}
	// These come last, since another operand may have brought the same value into a register.
	for i, operand := range opcode.Operands {
		if operand.Mode == machine.Anywhere {
			op.Args[i] = args[op.Order[i]].location()
		}
	}

	if !opcode.EarlyClobber {
		a.releaseDead()
	}
	for i, operand := range opcode.Operands {
		if operand.Mode == machine.OnStack {
			a.unpin(args[op.Order[i]])
		}
	}
	for _, v := range results {
		if v.register == nil {
			a.claim(v)
		}
		op.Results = append(op.Results, v.location())
	}
	for _, class := range opcode.Temporaries {
		op.Temporaries = append(op.Temporaries, a.claim(&value{class: class}))
	}
	a.emit(op)
}

// resultsOf has a temporary for each result that is not needed.
func (a *allocator) resultsOf(in machine.Instance) []*value {
	if in.Results == nil {
		return []*value{a.valueOf(in.Instr, in.Vector)}
	}
	results := make([]*value, len(in.Results))
	for i, result := range in.Results {
		results[i] = &value{}
		if result != nil {
			results[i] = a.valueOf(result, in.Vector)
		}
	}
	return results
}

// arrange decides which argument each operand is, so as to save copies and reloads.
// If the first is tied, it puts that one in the result's register.
func (a *allocator) arrange(opcode *machine.Opcode, result *value, args []*value) (order []int) {
	order = make([]int, len(args))
	for i := range order {
		order[i] = i
	}
	if opcode.Operands[0].Mode == machine.Tied {
		candidates := args[:1]
		if opcode.Permutable {
			candidates = args
		}
		tied := a.overwrite(result, candidates...)
		copy(order[1:], order[:tied])
		order[0] = tied
	}
	last := len(args) - 1
	canSwap := opcode.Permutable && opcode.Operands[last].Mode == machine.Anywhere &&
		opcode.Operands[last-1].Mode == machine.InRegister
	if canSwap && args[order[last-1]].register == nil {
		slices.Reverse(order[last-1:])
	}
	return order
}

// inClass is inRegister for an operand that may be confined to a class.
func (a *allocator) inClass(v *value, class machine.Class) machine.Location {
	if class == machine.Vector || slices.Contains(a.machine.Classes[class], v.register) {
		return a.inRegister(v)
	}
	return a.copyInto(&value{class: class}, v)
}

// unpin gives up the instruction's hold on the register of v.
func (a *allocator) unpin(v *value) {
	if v.isDead() {
		a.release(v)
	}
	a.pinned = slices.DeleteFunc(a.pinned, func(pinned *value) bool { return pinned == v })
}
