package regalloc

import (
	"slices"

	"github.com/lockstep-mc/lockstep/internal/kernelgen/machine"
)

// claim gives v a register, and pins it.
// When none is free it evicts the value whose next use is farthest away (Belady 1966).
func (a *allocator) claim(v *value) machine.Location {
	class := a.machine.Classes[v.class]
	for _, r := range class {
		if a.holders[r.Number] == nil {
			return a.assign(v, r)
		}
	}
	victim := a.farthest(class, func(held *value) bool { return !slices.Contains(a.pinned, held) })
	if victim == nil {
		victim = a.farthest(class, func(held *value) bool { return slices.Contains(a.evictable, held) })
	}
	if victim == nil {
		panic("regalloc: one instruction needs more registers than the machine has")
	}
	r := victim.register
	a.spill(victim)
	a.release(victim)
	return a.assign(v, r)
}

func (a *allocator) farthest(class []*machine.Register, canEvict func(*value) bool) (victim *value) {
	for _, r := range class {
		held := a.holders[r.Number]
		isFarther := victim == nil || held.distance(a.position) > victim.distance(a.position)
		if isFarther && !held.resident && canEvict(held) {
			victim = held
		}
	}
	return victim
}

func (a *allocator) assign(v *value, r *machine.Register) machine.Location {
	v.register, a.holders[r.Number] = r, v
	a.pinned = append(a.pinned, v)
	if !slices.Contains(a.written, r) {
		a.written = append(a.written, r)
	}
	return machine.In(r)
}

func (a *allocator) release(v *value) {
	if v.register != nil && a.holders[v.register.Number] == v {
		a.holders[v.register.Number] = nil
	}
	v.register = nil
}

// releaseDead frees the registers of the pinned values that have no use left.
func (a *allocator) releaseDead() {
	for _, v := range a.pinned {
		if v.isDead() {
			a.release(v)
		}
	}
}

// inRegister returns v's register, reloading it if need be.
func (a *allocator) inRegister(v *value) machine.Location {
	if v.register == nil {
		a.copyInto(v, v)
	}
	return v.location()
}

// copyInto gives target a new register that holds v.
func (a *allocator) copyInto(target, v *value) machine.Location {
	from := v.location()
	to := a.claim(target)
	a.move(from, to)
	return to
}

// overwrite puts one of the candidates in the result's register, and returns which. It takes over one that is used for
// the last time, or else copies one. A candidate that is taken over still names its register until it is released,
// since it may stand twice in the instruction.
func (a *allocator) overwrite(result *value, candidates ...*value) int {
	for i, v := range candidates {
		if v.register != nil && v.isDead() {
			a.assign(result, v.register)
			return i
		}
	}
	// One that is in memory would have to be loaded anyway.
	i := max(0, slices.IndexFunc(candidates, func(v *value) bool { return v.register == nil }))
	a.copyInto(result, candidates[i])
	return i
}
