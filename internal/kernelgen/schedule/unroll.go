package schedule

import (
	"slices"

	"github.com/lockstep-mc/lockstep/internal/kernelgen/machine"
)

// Unroll lays out one turn of the loop for f.Unroll vectors, and discards any code made for another number.
func Unroll(f *machine.Func) {
	f.Code = nil
	if len(f.Ahead) == 0 {
		f.Loop = interleave(f.Body, f.Unroll)
		return
	}
	for _, in := range f.Body {
		in.Folded = false // which needs the user to follow at once
	}
	// The work ahead goes one vector at a time, so that it holds few registers.
	var ahead []machine.Instance
	for vector := range f.Unroll {
		ahead = append(ahead, machine.Instances(f.Ahead, vector)...)
	}
	f.Loop = spread(ahead, stagger(f.Body, f.Unroll))
}

// interleave takes each instruction for every vector in turn.
func interleave(list []*machine.Instr, vectors int) (order []machine.Instance) {
	for _, in := range list {
		for vector := range vectors {
			order = append(order, machine.Instance{Instr: in, Vector: vector})
		}
	}
	return order
}

// stagger starts each vector a fifth of the way behind the one before, so that they take turns at the divider.
func stagger(list []*machine.Instr, vectors int) []machine.Instance {
	position := map[*machine.Instr]int{}
	for i, in := range list {
		position[in] = i
	}
	start := func(in machine.Instance) int { return 5*position[in.Instr] + in.Vector*len(list) }
	order := interleave(list, vectors)
	slices.SortStableFunc(order, func(a, b machine.Instance) int { return start(a) - start(b) })
	return order
}

// spread mixes the work ahead evenly into the rest.
// It is on integers, and so takes the slots that multiplications, divisions and their waits leave idle.
func spread(ahead, rest []machine.Instance) (merged []machine.Instance) {
	taken := 0
	for i, in := range rest {
		merged = append(merged, in)
		for ; taken*len(rest) < (i+1)*len(ahead); taken++ {
			merged = append(merged, ahead[taken])
		}
	}
	return merged
}
