package joint

import (
	"cmp"
	"math"
	"slices"

	"github.com/lockstep-mc/lockstep/internal/engine/program"
)

// Output says which of a strand's payoffs one of a woven program is. The place is -1 for another op that writes the payment.
type Output struct {
	Strand, Place int
	noSquares     bool
}

// Woven is a joint program, with what its steps and outputs stand for.
type Woven struct {
	*program.Program
	Ends    []float64 // of each step: the latest time that a strand reaches in it
	Origins []Output
}

type loom struct {
	writer
	noise     program.Noise
	draw      uint64
	passed    program.Slot // stands for program.Sum
	processes []program.Process
	numbers   map[program.Process]int
	steps     map[stepKey]program.Move // from the node in hand
	outputs   []Output
}

type stepKey struct {
	process int
	Span
}

// Weave makes one program of strands that have the same nodes, draws and number of motions. Each gets the bits that it
// would have alone. Neighbours that have their first assets in common share the moves of those.
func Weave(strands []*Strand) Woven {
	l := &loom{numbers: map[program.Process]int{}, steps: map[stepKey]program.Move{}}
	l.constants, l.written = map[uint64]program.Slot{}, map[string][]program.Slot{}
	longest := slices.MaxFunc(strands, func(a, b *Strand) int { return cmp.Compare(a.end(), b.end()) })
	l.noise.Motions = longest.Motions()
	for _, s := range strands {
		l.noise.Exponentials = max(l.noise.Exponentials, 2*len(s.Assets))
	}
	l.noise.First = l.newSlots(slices.Repeat([]float64{math.NaN()}, l.noise.Motions+l.noise.Exponentials)...)
	held := l.newSlots(math.NaN())
	l.passed = l.newSlots(0)
	var threads []*thread
	for i, s := range strands {
		threads = append(threads, l.newThread(i, s))
	}
	w, lead := Woven{Program: &program.Program{Noise: l.noise, Knots: longest.Program.Knots}}, threads[slices.Index(strands, longest)]
	starts := []int{0}
	for lead.next < len(lead.Spans) {
		step := lead.Program.Steps[lead.next]
		w.Steps = append(w.Steps, program.Step{Draw: step.Draw, Point: step.Point, Fill: step.Fill})
		l.passNode(step.Draw, threads)
		w.Ends, starts = append(w.Ends, lead.Spans[lead.next-1].To), append(starts, len(l.ops))
	}
	l.allocate()
	for i := range w.Steps {
		fillStep(&w.Steps[i], l.ops[starts[i]:starts[i+1]], &w.Outputs, held)
		for k, payoff := range w.Steps[i].Payoffs {
			w.Steps[i].Payoffs[k].NoSquares = l.outputs[payoff.Output].noSquares
		}
	}
	w.Slots, w.Origins = l.slots, l.outputs
	return w
}

// passNode takes each thread through its side steps from a node, and then to the next node.
func (l *loom) passNode(draw uint64, threads []*thread) {
	l.draw = draw
	clear(l.written)
	clear(l.steps)
	for _, t := range threads {
		for side := true; side && t.next < len(t.Spans); {
			side = t.Program.Steps[t.next].Side
			l.take(t)
		}
	}
}

func (l *loom) numberOf(p program.Process) int {
	if _, known := l.numbers[p]; !known {
		l.numbers[p], l.processes = len(l.processes), append(l.processes, p)
	}
	return l.numbers[p]
}

func (l *loom) stepOf(process int, s Span) program.Move {
	step, known := l.steps[stepKey{process, s}]
	if !known {
		step, _ = l.processes[process].Move(s.From, s.To) // whose error the strand's compiler has met
		l.steps[stepKey{process, s}] = step
	}
	return step
}

func (l *loom) motion(i int) term { return plain(l.noise.First + program.Slot(i)) }

func (l *loom) exponential(i int) program.Slot {
	return l.noise.First + program.Slot(l.noise.Motions+i)
}
