package regalloc

import "github.com/lockstep-mc/lockstep/internal/kernelgen/machine"

func moveOp(from, to machine.Location) machine.Op {
	return machine.Op{Action: machine.Move, Args: []machine.Location{from}, Results: []machine.Location{to}}
}

func (a *allocator) move(from, to machine.Location) { a.emit(moveOp(from, to)) }

func (a *allocator) newSlot() machine.Location {
	a.slots++
	return machine.Location{Space: a.stack, Index: uint64(a.slots - 1)}
}

// spill sees that v has a home.
func (a *allocator) spill(v *value) {
	if !v.hasHome() {
		v.home = a.newSlot()
		a.move(v.location(), v.home)
	}
}

// onStack returns a slot that holds every lane of v.
func (a *allocator) onStack(v *value) machine.Location {
	a.spill(v)
	if !v.home.Scalar && (v.home.Space == machine.Stack || v.home.Space == machine.ColdStack) {
		return v.home
	}
	from := a.inRegister(v)
	slot := a.newSlot()
	a.move(from, slot)
	return slot
}

// save stores just one lane of a uniform value, if the machine can broadcast it from there.
func (a *allocator) save(in machine.Instance, v *value) {
	if in.Uniform && a.machine.Broadcasts && v.class == machine.Vector && !v.hasHome() {
		v.home = a.newSlot()
		v.home.Scalar = true
		a.move(v.location(), v.home)
	}
	a.spill(v)
}

func (a *allocator) param(in machine.Instance) {
	v := a.valueOf(in.Instr, in.Vector)
	word := machine.Location{Space: machine.Params, Index: in.Index, Scalar: true}
	if a.machine.Broadcasts {
		v.home = word
		return
	}
	a.move(word, a.claim(v))
}

func (a *allocator) load(in machine.Instance) {
	v := a.valueOf(in.Instr, in.Vector)
	if in.Adjacent {
		v.home = machine.Location{Space: machine.AdjacentColumn, Index: in.Index, Vector: in.Vector}
		return
	}
	if !in.Folded {
		from := a.address(in)
		a.move(from, a.claim(v))
		return
	}
	v.home = machine.Location{Space: machine.FoldedColumn, Index: in.Index, Vector: in.Vector}
	if in.Vector == 0 {
		a.emit(machine.Op{Action: machine.Address, Args: []machine.Location{v.home}})
	}
}

func (a *allocator) store(in machine.Instance, v *value) {
	to := a.address(in)
	op := moveOp(a.inRegister(v), to)
	op.Instance = in
	a.emit(op)
}

// address returns where a load or a store goes, with the base register pointing at its column.
func (a *allocator) address(in machine.Instance) machine.Location {
	column := machine.Location{Space: machine.Column, Index: in.Index}
	if a.column != column {
		a.column = column
		a.emit(machine.Op{Action: machine.Address, Args: []machine.Location{column}})
	}
	column.Vector = in.Vector
	return column
}
