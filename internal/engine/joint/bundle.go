package joint

import (
	"cmp"
	"math"

	"github.com/lockstep-mc/lockstep/internal/engine/program"
)

// A bundle is cut at these sizes, so that what moves in every step stays in the cache. The cut changes no result.
const (
	mostMoving = 48
	mostSlots  = 4 << 10
	mostOps    = 1 << 17 // or twice those of the first strand
)

// mostOpsAlone bounds the memory of one trade's program.
const mostOpsAlone = 1 << 21

// opsPerStep is roughly what the ensemble takes, most of it to mix the motions.
func (e *Ensemble) opsPerStep() int { return len(e.Assets) * (len(e.Assets) + 32) / 8 }

// MostSteps bounds those of a trade on the ensemble.
func (e *Ensemble) MostSteps() int { return mostOpsAlone / e.opsPerStep() }

// Bundle is strands that one loom can weave. The zero value is empty.
type Bundle struct {
	Strands          []*Strand
	longest          *Strand
	moving           map[mover]bool
	slots, ops, room int
}

// mover is all that sets an asset's paths apart from another's.
type mover struct {
	process program.Process
	mixing  uint64 // a hash, since a mistake would cost only time
}

func (e *Ensemble) mixingOf(asset int) (hash uint64) {
	for _, weight := range e.rows[asset] {
		hash = (hash ^ hash>>32 + math.Float64bits(weight)) * golden
	}
	return hash + uint64(len(e.Crossings[asset]))
}

// Add takes a strand, unless the bundle is full or has other random numbers.
func (b *Bundle) Add(s *Strand) bool {
	var fresh []mover
	for i, a := range s.Assets {
		if m := (mover{a.Process, s.mixingOf(i)}); !b.moving[m] {
			fresh = append(fresh, m)
		}
	}
	ops := len(s.Spans) * s.opsPerStep() * len(fresh) / len(s.Assets)
	for i := range s.Program.Steps {
		step := &s.Program.Steps[i]
		switch ops += len(step.Ops) + len(step.Payoffs); {
		case step.Watch == program.Bridge && !s.Sources[0].picksOne():
			ops += s.opsPerStep()
		case step.Watch != program.Ignore || len(step.Ops)+len(step.Payoffs)+len(s.readings) > 0:
			ops += 2 * len(s.Assets)
		}
	}
	if len(b.Strands) == 0 {
		b.room = max(mostOps, min(2*ops, mostOpsAlone))
	}
	shorter, longer := s, cmp.Or(b.longest, s)
	if s.end() > longer.end() {
		shorter, longer = longer, s
	}
	full := len(fresh) > 0 && len(b.moving)+len(fresh) > mostMoving+2*len(s.Assets) ||
		b.slots+len(s.Program.Slots) > mostSlots || b.ops+ops > b.room
	if len(b.Strands) > 0 && (full || !hasNoiseOf(shorter, longer)) {
		return false
	}
	if b.moving == nil {
		b.moving = map[mover]bool{}
	}
	for _, m := range fresh {
		b.moving[m] = true
	}
	b.Strands, b.longest, b.slots, b.ops = append(b.Strands, s), longer, b.slots+len(s.Program.Slots), b.ops+ops
	return true
}

func (s *Strand) end() float64 { return s.Spans[len(s.Spans)-1].To }

// firstSteps yields the first from each node.
func (s *Strand) firstSteps() (places []int) {
	for i := range s.Spans {
		if i == 0 || !s.Program.Steps[i-1].Side {
			places = append(places, i)
		}
	}
	return places
}

// hasNoiseOf reports whether a strand would draw the numbers of another, at the same nodes, for as long as it lasts.
func hasNoiseOf(s, longer *Strand) bool {
	own, others := s.firstSteps(), longer.firstSteps()
	if s.Motions() != longer.Motions() || len(own) > len(others) {
		return false
	}
	matched := map[int]int{0: 0}
	var samePoint func(a, b int) bool
	samePoint = func(a, b int) bool {
		if known, met := matched[a]; met || b == 0 {
			return met && known == b
		}
		x, y := s.Program.Knots[a-1], longer.Program.Knots[b-1]
		matched[a] = b
		return x.Knot == y.Knot && x.Rank == y.Rank && samePoint(x.Left, y.Left) && samePoint(x.Right, y.Right)
	}
	for node, i := range own {
		x, y := &s.Program.Steps[i], &longer.Program.Steps[others[node]]
		if s.Spans[i].From != longer.Spans[others[node]].From || x.Draw != y.Draw || x.Fill != y.Fill || !samePoint(x.Point, y.Point) {
			return false
		}
	}
	return true
}
