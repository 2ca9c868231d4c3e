// Package derivative adds to a program the ops that differentiate its payoffs, so that any backend can run them.
//
// A direction is another program of the same structure whose numbers differ a little. The derivative along it is what
// those differences change a payoff by, to first order and on the same path. [Tape.Forward] carries each direction along
// the paths, which suits many payoffs. [Tape.Backward] sweeps back once, which suits one sum of them.
package derivative

import (
	"errors"
	"fmt"
	"slices"

	"github.com/lockstep-mc/lockstep/internal/engine/abi"
	"github.com/lockstep-mc/lockstep/internal/engine/program"
)

// ErrNone is the error of a payoff, or of a direction, that has no derivative along a path.
var ErrNone = errors.New("the paths have no derivative for this figure, which has to be bumped")

// value numbers what a slot or the state holds between two writes. Zero stands for all that no direction can move.
type value int32

type entryKind uint8

const (
	moveEntry    entryKind = iota
	watchEntry             // which follows its move at once
	showEntry              // takes the exponential of some state
	opEntry                // of a step's Ops
	payoffEntry            // of its Payoffs
	watcherEntry           // stands for all that a watcher does, and has no derivative
)

// entry is one application of a kernel.
type entry struct {
	*program.Derivative
	kind        entryKind
	step, place int
	op          program.Op // with no frame. That of a move or a watch has no Kernel, and no Out
	in, out     []value
	needs       abi.Sources // that the wanted payoffs depend on
	read        uint64      // a bit for each output that they depend on
	shifts      []shift     // in order of direction
}

// Tape is all that some of a program's payoffs depend on, with each value written once.
type Tape struct {
	base       *program.Program
	entries    []*entry
	lastReader []*entry // of each value; nil if nothing wanted depends on it
	start      []value  // of the state
	opening    []value  // of the program's Slots
	directions int
	seeds      []seed
	tables     map[[2]*float64][]float64 // the differences of those that have been met
}

// NewTape takes the outputs that are to be differentiated.
func NewTape(p *program.Program, outputs []int) (*Tape, error) {
	r := &recorder{Tape: &Tape{base: p, lastReader: []*entry{nil}, tables: map[[2]*float64][]float64{}}, wanted: make([]bool, p.Outputs)}
	for _, output := range outputs {
		r.wanted[output] = true
	}
	r.record()
	return r.Tape, r.prune()
}

// inside returns a slot that shows a move. They follow all the program's own.
func (t *Tape) inside(place int) program.Slot {
	return program.Own + program.Slot(len(t.base.Slots)+place)
}

type recorder struct {
	*Tape
	wanted []bool
	held   []value // by place among the slots
	state  []value
	seen   []value
}

func (r *recorder) newValues(count int) []value {
	values := make([]value, count)
	for i := range values {
		values[i], r.lastReader = value(len(r.lastReader)), append(r.lastReader, nil)
	}
	return values
}

func (r *recorder) add(e *entry, kernel string, outputs int) []value {
	e.Derivative, e.out = program.DerivativeOf(kernel), r.newValues(outputs)
	r.entries = append(r.entries, e)
	return e.out
}

func (r *recorder) record() {
	p := r.base
	r.start, r.opening = r.newValues(len(p.Start)), r.newValues(len(p.Slots))
	r.state, r.seen, r.held = r.start, []value{0, 0}, append(make([]value, program.Own), r.opening...)
	for _, w := range p.Watchers {
		r.held[w.Place(program.Memory)] = r.add(&entry{kind: watcherEntry}, "", 1)[0]
	}
	for i := range p.Steps {
		step := &p.Steps[i]
		state, seen := r.recordMove(i)
		for k := range step.Ops {
			r.recordOp(&entry{kind: opEntry, step: i, place: k}, &step.Ops[k])
		}
		for k := range step.Payoffs {
			if r.wanted[step.Payoffs[k].Output] {
				r.recordOp(&entry{kind: payoffEntry, step: i, place: k}, &step.Payoffs[k].Op)
			}
		}
		if !step.Side {
			r.state, r.seen = state, seen
		}
		if step.Forget {
			r.seen = []value{0, 0}
		}
	}
}

// recordMove returns the state and the extremes after a step, and shows them.
func (r *recorder) recordMove(index int) (state, seen []value) {
	p, step, size := r.base, &r.base.Steps[index], len(r.state)
	move := &entry{kind: moveEntry, step: index, op: program.Op{Params: step.Params, Table: p.TableFor(step.Move)}}
	move.in = slices.Concat(r.state, make([]value, abi.Shocks))
	for i := range size {
		move.op.In = append(move.op.In, r.inside(program.InsideState+i))
	}
	for i := range abi.Shocks {
		move.op.In = append(move.op.In, r.inside(program.InsideShocks+i))
	}
	moved := r.add(move, p.Kernel, size+2)
	state, seen = moved[:size], r.seen
	before, level, variance, lean := r.state[0], state[0], moved[size], moved[size+1]

	watch := &entry{kind: watchEntry, step: index}
	switch step.Watch {
	case program.Bridge:
		watch.op.Params, watch.in = []float64{step.Floor}, append([]value{before, level, variance, lean, 0}, r.seen...)
		watch.op.In = []program.Slot{program.LevelBefore, program.Level, program.Variance, r.inside(program.InsideLean), program.ExtremeShock}
		seen = r.add(watch, "bridge", 2)
	case program.Observe:
		watch.op.In, watch.in = []program.Slot{program.Level}, append([]value{level}, r.seen...)
		seen = r.add(watch, "observe", 2)
	case program.Ignore:
	}

	held := r.held
	held[program.Spot], held[program.High], held[program.Low] = level, seen[0], seen[1]
	held[program.Level], held[program.LevelBefore], held[program.Variance] = level, before, variance
	held[program.RateFactor] = state[p.RateFactor()]
	if p.LogLevel {
		held[program.Spot] = r.recordExponential(index, program.Level, level)
	}
	if p.Deflated {
		held[program.Deflator] = r.recordExponential(index, r.inside(program.InsideLogDeflator), state[size-1])
	}
	return state, seen
}

var exponential = program.NewOp(program.OpExponentiate, []float64{1, 0})

func (r *recorder) recordExponential(step int, slot program.Slot, of value) value {
	e := &entry{kind: showEntry, step: step, op: exponential.On(slot, program.Payment), in: []value{of}}
	return r.add(e, exponential.Kernel.Name(), 1)[0]
}

func (r *recorder) recordOp(e *entry, op *program.Op) {
	slots := slices.Concat(op.In, op.Out)
	for i, slot := range slots {
		slots[i] = program.Slot(op.Place(slot))
	}
	e.op = op.On(slots...)
	e.op.Frame = 0
	for _, slot := range e.op.In {
		e.in = append(e.in, r.held[slot])
	}
	for i, v := range r.add(e, op.Kernel.Name(), len(op.Out)) {
		r.held[e.op.Out[i]] = v
	}
}

// prune drops the entries that no wanted payoff depends on.
func (r *recorder) prune() error {
	for _, e := range slices.Backward(r.entries) {
		for i, v := range e.out {
			if r.lastReader[v] == nil && e.kind != payoffEntry {
				continue
			}
			if e.Derivative == nil {
				return fmt.Errorf("%w: its payoff jumps", ErrNone)
			}
			e.needs, e.read = e.needs.With(e.DependsOn[i]), e.read|1<<i
		}
		for _, i := range abi.Members(e.needs.Inputs) {
			if v := e.in[i]; v != 0 && r.lastReader[v] == nil {
				r.lastReader[v] = e
			}
		}
	}
	r.entries = slices.DeleteFunc(r.entries, func(e *entry) bool { return e.kind != payoffEntry && e.needs == abi.Sources{} })
	return nil
}

// formFor returns the place of the narrowest that serves some sources.
func (e *entry) formFor(sources abi.Sources) int {
	return slices.IndexFunc(e.Forms, func(f program.Form) bool { return e.serves(&f, sources) })
}

func (e *entry) serves(f *program.Form, sources abi.Sources) bool {
	for i, on := range e.DependsOn {
		if (e.read&^f.Outputs)>>i&1 == 1 && on.Meets(sources) {
			return false
		}
	}
	return f.With(sources) == f.Sources
}

// output is that of a payoff's entry.
func (t *Tape) output(e *entry) int { return t.base.Steps[e.step].Payoffs[e.place].Output }
