package derivative

import (
	"fmt"
	"math"
	"slices"

	"github.com/lockstep-mc/lockstep/internal/engine/abi"
	"github.com/lockstep-mc/lockstep/internal/engine/program"
)

// shift is what one direction changes in an entry.
type shift struct {
	direction     int
	sources       abi.Sources
	params, table []float64
}

// seed is what one direction changes in a value today.
type seed struct {
	direction int
	value     value
	size      float64
}

var errUnlike = fmt.Errorf("%w: the move changes the steps or the ops", ErrNone)

// AddDirection returns the number of the direction towards another program. That need not have any knots.
func (t *Tape) AddDirection(moved *program.Program) (direction int, err error) {
	if !sameStructure(t.base, moved) {
		return 0, errUnlike
	}
	shifts := make([]shift, len(t.entries))
	for i, e := range t.entries {
		if shifts[i], err = t.shiftOf(e, moved); err != nil {
			return 0, err
		}
	}
	direction, t.directions = t.directions, t.directions+1
	for i, s := range shifts {
		if s.direction = direction; s.sources != (abi.Sources{}) {
			t.entries[i].shifts = append(t.entries[i].shifts, s)
		}
	}
	from, to := slices.Concat(t.base.Start, t.base.Slots), slices.Concat(moved.Start, moved.Slots)
	for i, v := range slices.Concat(t.start, t.opening) {
		if size := change(from[i], to[i]); size != 0 && t.lastReader[v] != nil {
			t.seeds = append(t.seeds, seed{direction, v, size})
		}
	}
	return direction, nil
}

// change is zero between two infinities, or two NaNs.
func change(from, to float64) float64 {
	if math.Float64bits(from) == math.Float64bits(to) {
		return 0
	}
	return to - from
}

func sameStructure(p, q *program.Program) bool {
	sameOp := func(a, b program.Op) bool {
		return a.Kernel == b.Kernel && a.Frame == b.Frame && slices.Equal(a.In, b.In) && slices.Equal(a.Out, b.Out)
	}
	samePayoff := func(a, b program.Payoff) bool { return a.Output == b.Output && sameOp(a.Op, b.Op) }
	return p.Kernel == q.Kernel && len(p.Slots) == len(q.Slots) && slices.EqualFunc(p.Steps, q.Steps, func(a, b program.Step) bool {
		return a.Side == b.Side && a.Watch == b.Watch &&
			slices.EqualFunc(a.Ops, b.Ops, sameOp) && slices.EqualFunc(a.Payoffs, b.Payoffs, samePayoff)
	})
}

func (t *Tape) shiftOf(e *entry, moved *program.Program) (s shift, err error) {
	step, params := &moved.Steps[e.step], e.op.Params
	switch e.kind {
	case moveEntry:
		params, s.table = step.Params, t.tableShift(e.op.Table, moved.TableFor(step.Move))
		s.sources.Table = s.table != nil && e.needs.Table
	case watchEntry:
		params = []float64{step.Floor}[:len(params)]
	case opEntry:
		params = step.Ops[e.place].Params
	case payoffEntry:
		params = step.Payoffs[e.place].Params
	default:
	}
	for i, to := range params {
		size := change(e.op.Params[i], to)
		if size != 0 && e.Fixed>>i&1 == 1 {
			return s, fmt.Errorf("%w: it moves a term that is taken to be fixed", ErrNone)
		}
		if size != 0 && e.needs.Params>>i&1 == 1 {
			if s.params == nil {
				s.params = make([]float64, len(params))
			}
			s.params[i], s.sources.Params = size, s.sources.Params|1<<i
		}
	}
	if s.table != nil && e.Rows == 0 {
		return s, fmt.Errorf("%w: it moves a table that is taken to be fixed", ErrNone)
	}
	return s, nil
}

// tableShift is nil if the two are equal.
func (t *Tape) tableShift(from, to []float64) []float64 {
	if len(from) == 0 || &from[0] == &to[0] {
		return nil
	}
	key := [2]*float64{&from[0], &to[0]}
	gaps, known := t.tables[key]
	if !known && !slices.Equal(from, to) {
		for i := range from {
			gaps = append(gaps, to[i]-from[i])
		}
	}
	t.tables[key] = gaps
	return gaps
}

// shiftIn returns a zero one if the direction changes nothing in the entry.
func (e *entry) shiftIn(direction int) shift {
	if i, found := slices.BinarySearchFunc(e.shifts, direction, func(s shift, d int) int { return s.direction - d }); found {
		return e.shifts[i]
	}
	return shift{}
}

// Want is a sum over payoffs that is to be differentiated in one direction.
type Want struct {
	Direction int
	Terms     []Term
}

// Term is an output times a weight. The direction changes that weight too.
type Term struct {
	Output              int
	Weight, WeightShift float64
}

// Nothing is the output of a [Want] that is zero on every path.
const Nothing = -1
