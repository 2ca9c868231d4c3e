package derivative

import (
	"math"
	"slices"

	"github.com/lockstep-mc/lockstep/internal/engine/param"
	"github.com/lockstep-mc/lockstep/internal/engine/program"
)

// writer makes the program that has the derivatives. It keeps the base's outputs, with their bits.
type writer struct {
	*Tape
	program *program.Program
	step    *program.Step // in hand
	index   int           // of that
	copied  int           // of the base's ops in it
	pending []program.Op  // that come next
	free    []program.Slot

	zero, waste, paid, broken program.Slot
	unseen, seen              [2]program.Slot // the extremes at their start, and before the step in hand
}

func newWriter(t *Tape) *writer {
	p := new(*t.base)
	p.Steps, p.Slots, p.Inside = slices.Clone(p.Steps), slices.Clone(p.Slots), t.inside(0)
	w := &writer{Tape: t, program: p, index: -1}
	w.reserve(program.InsideState + len(p.Start))
	w.zero, w.waste, w.paid, w.broken = w.constant(0), w.take(), w.take(), w.constant(0)
	w.unseen, w.seen = [2]program.Slot{w.constant(math.Inf(-1)), w.constant(math.Inf(1))}, [2]program.Slot(w.reserve(2))
	return w
}

// constant returns a slot that has a number from the start.
func (w *writer) constant(x float64) program.Slot {
	w.program.Slots = append(w.program.Slots, x)
	return program.Own + program.Slot(len(w.program.Slots)-1)
}

func (w *writer) reserve(count int) []program.Slot {
	slots := make([]program.Slot, count)
	for i := range slots {
		slots[i] = w.take()
	}
	return slots
}

// take returns the slot that was released last, which is likely still in the cache.
func (w *writer) take() program.Slot {
	last := len(w.free) - 1
	if last < 0 {
		return w.constant(unset)
	}
	slot := w.free[last]
	w.free = w.free[:last]
	return slot
}

// unset is the value today of a slot that is written before it is read.
var unset = math.NaN()

// absent stands for a tangent or an adjoint of zero, which has no slot.
const absent program.Slot = 0

func (w *writer) release(slots ...program.Slot) {
	for _, slot := range slots {
		if slot != absent && slot != w.zero && slot != w.waste {
			w.free = append(w.free, slot)
		}
	}
}

func (w *writer) orZero(slot program.Slot) program.Slot {
	if slot == absent {
		return w.zero
	}
	return slot
}

func (w *writer) emit(op program.Op) { w.pending = append(w.pending, op) }

// reach copies the base's ops up to an entry, and passes over the entry's own.
func (w *writer) reach(e *entry) {
	w.reachStep(e.step)
	ops := w.base.Steps[e.step].Ops
	switch e.kind {
	case opEntry:
		w.pending, w.copied = append(w.pending, ops[w.copied:e.place]...), e.place+1
	case payoffEntry:
		w.endOps()
	default:
	}
}

func (w *writer) reachStep(index int) {
	if index == w.index {
		return
	}
	w.endStep()
	w.index, w.step, w.copied = index, &w.program.Steps[index], 0
	w.step.Ops, w.step.Payoffs = nil, slices.Clip(w.step.Payoffs)
}

// endOps leaves nothing pending.
func (w *writer) endOps() {
	ops := w.base.Steps[w.index].Ops
	w.step.Ops = append(append(w.step.Ops, w.pending...), ops[w.copied:]...)
	w.pending, w.copied = w.pending[:0], len(ops)
}

func (w *writer) endStep() {
	if w.step != nil {
		w.endOps()
	}
}

// pay adds an output, before which the pending ops run.
func (w *writer) pay(op program.Op) (output int) {
	output, w.program.Outputs = w.program.Outputs, w.program.Outputs+1
	w.step.Payoffs = append(w.step.Payoffs, program.Payoff{Op: op, Before: slices.Clone(w.pending), Output: output, NoSquares: true})
	w.pending = w.pending[:0]
	return output
}

// notePaid passes a NaN in the payment in hand on to every sum. A slope that is not finite counts as zero, and would hide it.
func (w *writer) notePaid() {
	w.emit(program.Combine(param.Weights{Y: 1}).On(w.paid, w.broken, w.broken))
}

// payAtEnd makes outputs of some sums, once all else has been written.
func (w *writer) payAtEnd(sums []program.Slot, wholeChunk bool) (outputs []int) {
	w.reachStep(len(w.base.Steps) - 1)
	w.endOps()
	for _, sum := range sums {
		output := Nothing
		if sum != absent {
			output = w.pay(program.Combine(param.Weights{X: 1, Y: 1}).On(sum, w.broken, program.Payment))
			w.step.Payoffs[len(w.step.Payoffs)-1].WholeChunk = wholeChunk
		}
		outputs = append(outputs, output)
	}
	return outputs
}

// addTo adds a multiple of a slot to a sum, which may be absent.
func (w *writer) addTo(sum *program.Slot, weight float64, slot program.Slot) {
	if weight == 0 || slot == absent {
		return
	}
	before := w.orZero(*sum)
	w.emit(program.Combine(param.Weights{X: weight, Y: 1}).On(slot, before, w.made(sum)))
}

// made gives a sum a slot, if it is absent.
func (w *writer) made(sum *program.Slot) program.Slot {
	if *sum == absent {
		*sum = w.take()
	}
	return *sum
}

// slopes returns the op that gives an entry's results, and then its columns in one form.
func (w *writer) slopes(e *entry, form int, columns []program.Slot) program.Op {
	op := e.op
	op.Kernel = e.Forms[form].Slopes
	switch e.kind {
	case watchEntry: // a backend keeps only the extremes after the step, so these are worked out a second time
		before := w.seen
		if e.in[len(e.in)-1] == 0 {
			before = w.unseen
		}
		op.In, op.Out = slices.Concat(op.In, before[:]), w.seen[:]
		if w.base.Steps[e.step].Side {
			op.Out = []program.Slot{w.waste, w.waste}
		}
	case showEntry, payoffEntry:
		op.Out = []program.Slot{w.paid}
	default:
	}
	op.Out = slices.Concat(op.Out, columns[:e.Forms[form].Columns])
	return op
}
