package joint

import (
	"math"
	"slices"

	"github.com/lockstep-mc/lockstep/internal/engine/param"
	"github.com/lockstep-mc/lockstep/internal/engine/program"
	"github.com/lockstep-mc/lockstep/internal/engine/timegrid"
)

// stride is one step of a thread.
type stride struct {
	*loom
	*thread
	Span
	step      *program.Step
	assets    []moved
	seenSoFar extremes
	inWindows map[Reading]extremes
	standing  []term // the motions
	shown     map[program.Slot]program.Slot
}

// take writes the ops of a thread's next step. Unless that is a side step, the thread then goes on from its end.
func (l *loom) take(t *thread) {
	s := &stride{loom: l, thread: t, Span: t.Spans[t.next], step: &t.Program.Steps[t.next], seenSoFar: t.seen}
	s.moveAssets()
	s.watch()
	for i, at := range t.motions {
		s.standing = append(s.standing, s.result(program.Combine(param.Weights{X: 1, Y: math.Sqrt(s.To - s.From)}), at.slot, s.motion(i).slot))
	}
	for _, w := range t.Program.Watchers {
		if s.step.Watch != program.Ignore && !s.step.Side && t.next < w.EndStep {
			s.add(w.Op)
		}
	}
	for _, op := range s.step.Ops {
		if s.add(op); op.Out[0] == program.Payment {
			l.outputs = append(l.outputs, Output{Strand: t.place, Place: -1})
		}
	}
	for _, payoff := range s.step.Payoffs {
		s.add(payoff.Op)
		l.outputs = append(l.outputs, Output{t.place, payoff.Output, payoff.NoSquares})
	}
	if t.next++; s.step.Side {
		return
	}
	for i := range t.own {
		t.own[i].state = s.assets[i].after
	}
	if t.seen, t.motions = s.seenSoFar, s.standing; s.step.Forget {
		t.seen = extremes{}
	}
}

func (s *stride) watch() {
	switch underlying := s.Sources[0]; s.step.Watch {
	case program.Bridge:
		s.seenSoFar = s.widened(underlying, s.seen)
	case program.Observe:
		level := s.levelAtEnd(underlying)
		s.seenSoFar = s.joined(s.seen, extremes{level, level})
	case program.Ignore:
	}
	open := 0
	for ; open < len(s.windows) && s.windows[open].since <= s.From+2*timegrid.Tolerance; open++ {
		w := s.windows[open]
		seen := s.widened(s.Sources[w.source], w.seen)
		if s.inWindows == nil {
			s.inWindows = map[Reading]extremes{}
		}
		if s.inWindows[Reading{Source: w.source, Time: w.since}] = seen; !s.step.Side {
			w.seen = seen
		}
	}
	left := slices.DeleteFunc(slices.Clone(s.windows[:open]), func(w *window) bool { return w.lastStep <= s.next })
	s.windows = s.windows[open-len(left):]
	copy(s.windows, left)
}

// add takes one of the strand's own ops.
func (s *stride) add(op program.Op) {
	slots := slices.Concat(op.In, op.Out)
	for i, slot := range slots {
		switch {
		case slot >= program.Own && IsReal(slot):
			slots[i] = program.Slot(op.Place(slot)) + s.frame
		case slot == program.Sum:
			slots[i] = s.passed
		case slot != program.Payment:
			if s.shown == nil {
				s.shown = map[program.Slot]program.Slot{}
			}
			if s.shown[slot] == 0 {
				s.shown[slot] = s.slotOf(s.show(slot))
			}
			slots[i] = s.shown[slot]
		}
	}
	op.Frame = 0
	s.ops = append(s.ops, op.On(slots...))
}

// show works out what a backend would have put in a slot, or a reading.
func (s *stride) show(slot program.Slot) term {
	first, state := s.Assets[0].dynamics, s.assets[0].after
	switch {
	case slot >= readingSlots:
		return s.read(s.readings[slot-readingSlots])
	case slot == program.Spot:
		return s.read(Reading{})
	case slot == program.Level:
		return s.read(Reading{Aspect: Level})
	case slot == program.High && !s.NoHigh:
		return s.orNone(s.seenSoFar).high
	case slot == program.High:
		return s.orNone(extremes{}).high
	case slot == program.Low && !s.NoLow:
		return s.orNone(s.seenSoFar).low
	case slot == program.Low:
		return s.orNone(extremes{}).low
	case slot == program.HitDiscount:
		return plain(one).times(s.step.Discount)
	case slot == program.RateFactor:
		return plain(state[first.RateFactor()])
	case slot == program.Deflator && first.Deflated:
		return s.unary(program.Exponentiate, plain(state[len(state)-1]))
	case slot == program.Deflator:
		return plain(one)
	}
	panic("joint: a strand reads the span of a step")
}

func (s *stride) read(r Reading) (level term) {
	if r.Aspect == Brownian {
		return s.standing[r.Source]
	}
	b := s.Sources[r.Source]
	switch {
	case r.Aspect >= State:
		return plain(s.assets[b.Parts[0].Asset].after[r.Aspect-State])
	case r.Aspect == High || r.Aspect == Low:
		seen, open := s.inWindows[Reading{Source: r.Source, Time: r.Time}]
		if level = seen.high; !open { // a roll has left the window no length
			level = s.levelAtEnd(b)
		} else if r.Aspect == Low {
			level = seen.low
		}
	case r.Time == 0:
		level = s.levelAtEnd(b)
	default:
		levels := s.bridged(r.Time)
		level = s.levelOf(b, r.Time, func(p Part) term { return s.weigh(b, p, levels[p.Asset]) })
	}
	if s.isLog(b) && r.Aspect != Level {
		return s.unary(program.Exponentiate, level)
	}
	return level
}
