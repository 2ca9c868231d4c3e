package program

import (
	"iter"
	"slices"

	"github.com/lockstep-mc/lockstep/internal/engine/abi"
)

// AllOps yields a step's ops and those of its payoffs, in the order in which they run.
func (s *Step) AllOps() iter.Seq[*Op] {
	return func(yield func(*Op) bool) {
		for i := range s.Ops {
			if !yield(&s.Ops[i]) {
				return
			}
		}
		for i := range s.Payoffs {
			p := &s.Payoffs[i]
			for k := range p.Before {
				if !yield(&p.Before[k]) {
					return
				}
			}
			if !yield(&p.Op) {
				return
			}
		}
	}
}

// NoiseRead returns the motions and the exponentials that a step of a joint program reads, in rising order.
func (p *Program) NoiseRead(s *Step, kernels abi.Set) (motions, exponentials []int) {
	var read []int
	for op := range s.AllOps() {
		for i, slot := range op.In {
			place := op.Place(slot) - int(p.Noise.First)
			if place >= 0 && place < p.Noise.Motions+p.Noise.Exponentials && kernels[op.Kernel.Name()].Reads>>i&1 == 1 {
				read = append(read, place)
			}
		}
	}
	slices.Sort(read)
	read = slices.Clone(slices.Compact(read))
	count, _ := slices.BinarySearch(read, p.Noise.Motions)
	for i := count; i < len(read); i++ {
		read[i] -= p.Noise.Motions
	}
	return read[:count], read[count:]
}
