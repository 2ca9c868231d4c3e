package joint

import (
	"cmp"
	"slices"

	"github.com/lockstep-mc/lockstep/internal/engine/abi"
	"github.com/lockstep-mc/lockstep/internal/engine/program"
)

// Span is when a step begins and ends.
type Span struct{ From, To float64 }

// Strand is a program that has been compiled as if its ensemble's underlying were one spot.
type Strand struct {
	*Ensemble
	Program *program.Program
	Spans   []Span // of its steps
	// NoHigh and NoLow say that no op heeds that extreme of the underlying, though it may read it.
	NoHigh, NoLow bool

	readings []Reading
	places   map[Reading]int
}

// Read returns the slot that stands for a reading in the strand's ops.
func (s *Strand) Read(r Reading) program.Slot {
	place, known := s.places[r]
	if !known {
		if s.places == nil {
			s.places = map[Reading]int{}
		}
		place, s.places[r], s.readings = len(s.readings), len(s.readings), append(s.readings, r)
	}
	return program.Slot(readingSlots + place)
}

// thread is a strand on its way through a loom.
type thread struct {
	*Strand
	place   int          // among the loom's
	next    int          // step
	frame   program.Slot // is added to its own slots
	own     []assetThread
	seen    extremes
	windows []*window // that have not closed, in the order in which they open
	motions []term    // where each stands, if any op reads that
}

// assetThread is one of its assets.
type assetThread struct {
	process      int // among the loom's
	state        []program.Slot
	shocks       []int // that have the motions from the first on
	firstMotion  int
	readsExtreme bool
}

// window is the extremes of a source since a time.
type window struct {
	source   int
	since    float64
	lastStep int // that reads it
	seen     extremes
}

func (l *loom) newThread(place int, s *Strand) *thread {
	t := &thread{Strand: s, place: place, frame: l.newSlots(s.Program.Slots...) - program.Own}
	motion := len(s.Assets)
	for _, a := range s.Assets {
		own := assetThread{
			process: l.numberOf(a.Process), shocks: ownShocks(a.dynamics), firstMotion: motion, readsExtreme: reads(a.dynamics, abi.ExtremeShock),
		}
		for _, x := range a.dynamics.Start {
			own.state = append(own.state, l.constant(x))
		}
		t.own, motion = append(t.own, own), motion+len(own.shocks)
	}
	if slices.ContainsFunc(s.readings, func(r Reading) bool { return r.Aspect == Brownian }) {
		t.motions = slices.Repeat([]term{plain(l.constant(0))}, motion)
	}
	t.findWindows()
	return t
}

func (t *thread) findWindows() {
	known := map[Reading]*window{}
	for i := 0; i < len(t.Program.Steps) && len(t.readings) > 0; i++ {
		for _, op := range t.Program.Steps[i].Ops {
			for _, slot := range op.In {
				if slot < readingSlots {
					continue
				}
				if r := t.readings[slot-readingSlots]; r.Aspect == High || r.Aspect == Low {
					if r.Aspect = High; known[r] == nil {
						known[r] = &window{source: r.Source, since: r.Time}
						t.windows = append(t.windows, known[r])
					}
					known[r].lastStep = i
				}
			}
		}
	}
	slices.SortStableFunc(t.windows, func(a, b *window) int { return cmp.Compare(a.since, b.since) })
}
