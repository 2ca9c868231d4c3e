package regalloc

import (
	"slices"
	"strings"

	"github.com/lockstep-mc/lockstep/internal/kernelgen/machine"
)

// branch leaves the usual values in the results' registers, where the cold code replaces them if it runs.
func (a *allocator) branch(in machine.Instance, args []*value) {
	a.evictable = args[1:] // the cold code can read these from memory
	op := machine.Op{Action: machine.Test, Instance: in, Args: []machine.Location{a.inRegister(args[0])}}
	for i, result := range a.resultsOf(in) {
		usual := args[1+i]
		if slices.Contains(args[:1+i], usual) || slices.Contains(args[2+i:], usual) {
			a.copyInto(result, usual)
		} else {
			a.overwrite(result, usual)
		}
		op.Results = append(op.Results, result.location())
	}
	a.evictable = nil
	op.Cold = a.coldCode(in.Instr, args, op.Results)
	a.emit(op)
}

// coldCode is allocated apart, so that it costs the loop no register. It takes what it reads from the stack, and gives
// back every register but the results as it found it.
func (a *allocator) coldCode(branch *machine.Instr, args []*value, results []machine.Location) []machine.Op {
	cold := newAllocator(a.machine, machine.ColdStack)
	for i, arg := range args {
		v := &value{class: arg.class, register: arg.register, home: arg.home}
		cold.spill(v)
		v.register = nil
		cold.values[branch.Args[i].For(0)] = v
	}
	entry := cold.takeOps()
	cold.block(machine.Instances(branch.Cold, 0))

	var exit []machine.Op
	slices.SortFunc(cold.written, func(r, s *machine.Register) int { return strings.Compare(r.Name, s.Name) })
	for _, r := range cold.written {
		held := a.holders[r.Number]
		if held != nil && !held.isDead() && !slices.Contains(results, machine.In(r)) {
			slot := cold.newSlot()
			entry = append(entry, moveOp(machine.In(r), slot))
			exit = append(exit, moveOp(slot, machine.In(r)))
		}
	}
	for i, save := range branch.Cold[len(branch.Cold)-len(results):] {
		exit = append(exit, moveOp(cold.valueOf(save.Args[0], 0).home, results[i]))
	}
	a.coldSlots = max(a.coldSlots, cold.slots)
	return slices.Concat(entry, cold.ops, exit)
}
