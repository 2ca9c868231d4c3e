package cpu

import (
	"github.com/lockstep-mc/lockstep/internal/engine/abi"
	"github.com/lockstep-mc/lockstep/internal/engine/program"
)

// showing turns the columns of a step into the slots that describe it, which are always in double precision.
type showing struct {
	wide        []column // by slot; only in single precision, since otherwise a slot is the step's own column
	widen       func(to, from column, shift float64)
	spot        column // if the level is its logarithm
	spotFromLog *abi.Kernel
	pair        [2]column // its arguments
}

func newShowing(set abi.Set, vectors, single bool) showing {
	s := showing{widen: widenEach, spot: newColumn(), spotFromLog: set["spotFromLog"]}
	if vectors {
		s.widen = widenVectors
	}
	if single {
		s.wide = newColumns(int(program.Own))
	}
	return s
}

func (s *showing) widened(slot program.Slot, c column, shift float64) column {
	if s.wide == nil {
		return c
	}
	s.widen(s.wide[slot], c, shift)
	return s.wide[slot]
}

func (s *showing) exponentiate(from, to column) {
	s.pair = [2]column{from, to}
	call := s.spotFromLog.Bind(nil, s.pair[:]...)
	call.Run(nil)
}

// slotSet has a bit for each slot that describes a step.
type slotSet uint16

func (set slotSet) has(slot program.Slot) bool { return set>>slot&1 == 1 }

func (set *slotSet) addInputs(op *program.Op) {
	for _, slot := range op.In {
		if slot < program.Own {
			*set |= 1 << slot
		}
	}
}

// show fills some slots from the step just taken.
func (t *tile) show(read slotSet, seen []column) {
	columns, state, origin := t.slots.columns, t.move.to, t.slots.origin
	show := func(slot program.Slot, c column, shift float64) {
		if read.has(slot) {
			columns[slot] = t.widened(slot, c, shift)
		}
	}
	show(program.High, seen[0], origin)
	show(program.Low, seen[1], origin)
	show(program.Level, state[0], origin)
	show(program.LevelBefore, t.move.from[0], origin)
	show(program.Variance, t.span[0], program.NoShift)
	show(program.ExtremeShock, t.shocks.columns[abi.ExtremeShock], program.NoShift)
	show(program.RateFactor, state[t.program.RateFactor()], program.NoShift)
	if t.program.Inside != 0 {
		t.showInside()
	}
	if read.has(program.Spot) {
		columns[program.Spot] = t.spots()
	}
	if read.has(program.Deflator) && t.program.Deflated {
		t.exponentiate(t.widened(program.Deflator, state[len(state)-1], program.NoShift), columns[program.Deflator])
	}
}

func (t *tile) showInside() {
	inside, state := t.slots.columns[t.program.Inside:], t.move.to
	inside[program.InsideLean], inside[program.InsideLogDeflator] = t.span[1], state[len(state)-1]
	copy(inside[program.InsideShocks:], t.shocks.columns)
	copy(inside[program.InsideState:], t.move.from)
}

// spots returns those at the end of the step just taken.
func (t *tile) spots() column {
	levels := t.widened(program.Spot, t.move.to[0], t.slots.origin)
	if !t.program.LogLevel {
		return levels
	}
	t.exponentiate(levels, t.spot)
	return t.spot
}
