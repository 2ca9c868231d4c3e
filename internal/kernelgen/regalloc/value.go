package regalloc

import (
	"math"

	"github.com/lockstep-mc/lockstep/internal/kernelgen/machine"
)

// value is the allocator's record of an instance, or of a temporary.
type value struct {
	class    machine.Class
	register *machine.Register // nil while it is in none
	home     machine.Location  // in memory; nowhere until it is spilled
	resident bool              // it keeps its register from one turn of the loop to the next
	uses     []int             // positions in the block still to come
}

func (a *allocator) valueOf(in *machine.Instr, vector int) *value {
	v := a.values[in.For(vector)]
	if v == nil {
		v = &value{class: in.Class}
		if in.Kind == machine.Const {
			v.home = machine.Location{Space: machine.Constants, Index: in.Index, Scalar: a.machine.Broadcasts}
		}
		a.values[in.For(vector)] = v
	}
	return v
}

func (v *value) isDead() bool { return len(v.uses) == 0 && !v.resident }

func (v *value) hasHome() bool { return v.home.Space != machine.Nowhere }

// location prefers the register.
func (v *value) location() machine.Location {
	if v.register != nil {
		return machine.In(v.register)
	}
	return v.home
}

// distance is how far off the next use is. A value that needs no store to be evicted counts as farther.
func (v *value) distance(position int) int {
	switch {
	case len(v.uses) == 0:
		return math.MaxInt
	case v.hasHome():
		return 4 * (v.uses[0] - position)
	}
	return v.uses[0] - position
}
