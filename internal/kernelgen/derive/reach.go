package derive

import (
	"slices"

	"github.com/lockstep-mc/lockstep/internal/engine/abi"
	"github.com/lockstep-mc/lockstep/internal/kernelgen/ir"
)

// reach is the sources and the outputs that one form of a derivative serves.
type reach struct {
	name string
	abi.Sources
	outputs uint64
}

// reachesOf lists the narrowest first. Most directions of a big run move few sources, and the narrow forms are for them.
// It also returns the sources that most of them move, which should reach the outputs at once.
func reachesOf(d *ir.Derivative) (all []reach, direct abi.Sources) {
	k, every := d.Of, uint64(1)<<len(d.DependsOn)-1
	whole := sourcesOf(d, every)
	add := func(name string, s abi.Sources, outputs uint64) {
		if (s != whole || outputs != every) && s != (abi.Sources{}) {
			all = append(all, reach{name, s, outputs})
		}
	}
	if slices.Contains(watches, k.Name) {
		add("Idle", abi.Sources{Inputs: every << (len(k.Inputs) - len(k.Outputs))}, every)
	}
	switch state := uint64(1)<<k.State - 1; {
	case k.State == 0:
		direct = abi.Sources{Inputs: whole.Inputs}
		add("Light", direct, every)
	case k.State > 1: // a move of the curves often reaches the level alone
		add("Level", whole.Without(sourcesOf(d, state&^1)), every)
	}
	if whole.Table {
		direct = movedByTable(d, whole)
		add("Bare", direct.Without(whole.Without(sourcesOf(d, 1<<k.State-1))), 1<<k.State-1)
		add("Light", direct, every)
	}
	return append(all, reach{"", whole, every}), direct
}

func sourcesOf(d *ir.Derivative, outputs uint64) (s abi.Sources) {
	for _, i := range abi.Members(outputs) {
		s = s.With(d.DependsOn[i])
	}
	return s
}

// movedByTable returns the table, and the state that it moves in any number of steps.
func movedByTable(d *ir.Derivative, whole abi.Sources) abi.Sources {
	moved := abi.Sources{Table: true}
	for range d.Of.State {
		for i, s := range d.DependsOn[:d.Of.State] {
			if s.Meets(moved) {
				moved.Inputs |= 1 << i & whole.Inputs
			}
		}
	}
	return moved
}
