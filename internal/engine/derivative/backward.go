package derivative

import (
	"slices"
	"sync"

	"github.com/lockstep-mc/lockstep/internal/engine/abi"
	"github.com/lockstep-mc/lockstep/internal/engine/param"
	"github.com/lockstep-mc/lockstep/internal/engine/program"
	"github.com/lockstep-mc/lockstep/kernels"
)

// mostKept bounds the numbers that a path keeps for the way back: 64 MB for each thread.
const mostKept = 1 << 15

// rowSlots are a row's index and its entries.
const rowSlots = 4

var derivedKernels = sync.OnceValue(func() abi.Set { return kernels.Derived(abi.Go) })

// backward writes the ops of an adjoint sweep.
type backward struct {
	*writer
	moved    []bool         // by value: some direction moves it
	adjoints []program.Slot // by value
	sums     []program.Slot // by direction
	kept     []kept
	state    map[value]program.Slot // copies
	shocks   map[[2]uint64]program.Slot

	tableAdjoint program.Slot // with a node in place of each path
	tableShifts  []shift      // that it is yet to be weighed by
}

// kept is what the way back needs of an entry: its columns, or for a move the inputs that they are worked out from.
type kept struct {
	*entry
	form  int
	slots []program.Slot
}

// Backward is [Tape.Forward] by one sweep back along each path, which costs about the same for any number of
// directions. It returns no program unless all the wants are the same sum, one for each direction in order, and the
// paths are short enough to keep.
func (t *Tape) Backward(wants []Want) (_ *program.Program, outputs []int) {
	for i, want := range wants {
		same := func(a, b Term) bool { return a.Output == b.Output && a.Weight == b.Weight }
		if want.Direction != i || !slices.EqualFunc(want.Terms, wants[0].Terms, same) {
			return nil, nil
		}
	}
	b := &backward{
		writer: newWriter(t), moved: make([]bool, len(t.lastReader)), adjoints: make([]program.Slot, len(t.lastReader)),
		sums: make([]program.Slot, t.directions), state: map[value]program.Slot{}, shocks: map[[2]uint64]program.Slot{},
	}
	terms := make([]int, t.base.Outputs)
	for i, term := range wants[0].Terms {
		terms[term.Output] = i
	}
	for _, s := range t.seeds {
		b.moved[s.value] = true
	}
	for _, e := range t.entries {
		if b.reach(e); e.kind == payoffEntry {
			b.seedWith(e, wants, terms[t.output(e)])
		} else {
			b.keep(e)
		}
		if len(b.program.Slots)-len(t.base.Slots) > mostKept {
			return nil, nil
		}
	}
	b.reachStep(len(t.base.Steps) - 1)
	b.endOps()
	for _, k := range slices.Backward(b.kept) {
		b.sweep(k)
	}
	b.weighTable()
	for _, s := range t.seeds {
		b.addTo(&b.sums[s.direction], s.size, b.adjoints[s.value])
	}
	return b.program, b.payAtEnd(b.sums[:len(wants)], true)
}

// moving returns what any direction moves in an entry, and marks the outputs that this reaches.
func (b *backward) moving(e *entry) (sources abi.Sources) {
	for _, s := range e.shifts {
		sources = sources.With(s.sources)
	}
	for _, i := range abi.Members(e.needs.Inputs) {
		if b.moved[e.in[i]] {
			sources.Inputs |= 1 << i
		}
	}
	for i, v := range e.out {
		b.moved[v] = e.DependsOn[i].Meets(sources)
	}
	return sources
}

func (e *entry) backwardFormFor(sources abi.Sources) int {
	return slices.IndexFunc(e.Forms, func(f program.Form) bool { return f.Backward != 0 && e.serves(&f, sources) })
}

func (b *backward) keep(e *entry) {
	sources := b.moving(e)
	k := kept{entry: e, form: e.backwardFormFor(sources)}
	switch still := sources == (abi.Sources{}); {
	case still && e.kind == opEntry:
		b.emit(e.op)
	case still && e.kind == watchEntry:
		b.emit(b.slopes(e, k.form, slices.Repeat([]program.Slot{b.waste}, e.Forms[k.form].Columns)))
	case still:
	case e.kind == moveEntry:
		k.slots = b.copyInputs(k)
		b.kept = append(b.kept, k)
	default:
		k.slots = b.reserve(e.Forms[k.form].Columns)
		b.emit(b.slopes(e, k.form, k.slots))
		b.kept = append(b.kept, k)
	}
}

// copyInputs shares the copies among the steps from one node.
func (b *backward) copyInputs(k kept) []program.Slot {
	reads, draw := derivedKernels()[k.Forms[k.form].Backward.Name()].Reads&(1<<len(k.in)-1), b.base.Steps[k.step].Draw
	slots := slices.Repeat([]program.Slot{b.zero}, len(k.in))
	for _, i := range abi.Members(reads) {
		if v := k.in[i]; v != 0 {
			slots[i] = copyOnce(b, b.state, v, k.op.In[i])
		} else {
			slots[i] = copyOnce(b, b.shocks, [2]uint64{draw, uint64(i)}, k.op.In[i])
		}
	}
	return slots
}

func copyOnce[Key comparable](b *backward, copies map[Key]program.Slot, key Key, from program.Slot) program.Slot {
	if copies[key] == absent {
		copies[key] = b.take()
		b.emit(program.PayTotal().On(from, copies[key]))
	}
	return copies[key]
}

// seedWith goes back through a payoff at once, since nothing follows it.
func (b *backward) seedWith(e *entry, wants []Want, term int) {
	k := kept{entry: e, form: e.backwardFormFor(b.moving(e))}
	k.slots = b.reserve(e.Forms[k.form].Columns)
	b.emit(b.slopes(e, k.form, k.slots))
	counts, plain := b.inside(program.InsideCounts), param.Affine{Scale: 1}
	b.emit(program.Gate(param.Operands{X: plain, Y: plain}).On(counts, b.paid, b.paid))
	b.notePaid()
	for direction, want := range wants {
		b.addTo(&b.sums[direction], want.Terms[term].WeightShift, b.paid)
	}
	if b.moved[e.out[0]] {
		b.addTo(&b.adjoints[e.out[0]], wants[0].Terms[term].Weight, counts)
	}
	b.sweep(k)
}

// sweep takes the adjoints of an entry's outputs back to its inputs, and adds what its own numbers account for to the sums.
func (b *backward) sweep(k kept) {
	form := &k.Forms[k.form]
	if !slices.ContainsFunc(k.out, func(v value) bool { return b.adjoints[v] != absent }) {
		return
	}
	op := program.Op{Kernel: form.Backward, Params: k.op.Params, Table: k.op.Table, In: slices.Clone(k.slots)}
	inputs := abi.Members(form.Inputs)
	use := func(v value) {
		op.In, b.adjoints[v] = append(op.In, b.orZero(b.adjoints[v])), absent
	}
	for _, i := range abi.Members(form.Outputs) {
		use(k.out[i])
	}
	for _, i := range inputs {
		use(k.in[i])
	}
	params := abi.Members(form.Params)
	op.Out = b.reserve(len(inputs) + len(params) + rowSlots*k.Rows)
	b.emit(op)
	for place, i := range inputs {
		b.credit(k.in[i], op.Out[place])
	}
	own := op.Out[len(inputs):]
	for _, s := range k.shifts {
		b.weighParams(s, params, own)
	}
	for row := range slices.Chunk(own[len(params):], rowSlots) {
		b.scatter(k.entry, row)
	}
	if b.release(own...); k.kind == moveEntry { // whose inputs other steps may share
		b.release(op.In[len(k.slots):]...)
	} else {
		b.release(op.In...)
	}
}

// credit takes over a slot.
func (b *backward) credit(v value, adjoint program.Slot) {
	switch {
	case !b.moved[v]:
		b.release(adjoint)
	case b.adjoints[v] == absent:
		b.adjoints[v] = adjoint
	default: // the op has read the value twice
		b.emit(program.Combine(param.Weights{X: 1, Y: 1}).On(adjoint, b.adjoints[v], b.adjoints[v]))
		b.release(adjoint)
	}
}

// weighParams takes the adjoints of the parameters at some places.
func (b *backward) weighParams(s shift, places []int, adjoints []program.Slot) {
	var moved []int
	for i, place := range places {
		if s.sources.Params>>place&1 == 1 {
			moved = append(moved, i)
		}
	}
	for some := range slices.Chunk(moved, 4) {
		var terms param.FourWeights
		sum, weights, slots := &b.sums[s.direction], param.Words(&terms), []program.Slot{b.zero, b.zero, b.zero, b.zero}
		for k, i := range some {
			weights[k], slots[k] = s.params[places[i]], adjoints[i]
		}
		if len(some) == 1 {
			b.addTo(sum, weights[0], slots[0])
		} else {
			slots = append(slots, b.orZero(*sum))
			b.emit(program.AddWeighted(terms).On(append(slots, b.made(sum))...))
		}
	}
}

// scatter adds the adjoints of a row to those of its table. Steps that read the same table are weighed together.
func (b *backward) scatter(e *entry, row []program.Slot) {
	sameTable := func(a, b shift) bool { return a.direction == b.direction && &a.table[0] == &b.table[0] }
	shifts := slices.DeleteFunc(slices.Clone(e.shifts), func(s shift) bool { return !s.sources.Table })
	if !slices.EqualFunc(shifts, b.tableShifts, sameTable) {
		b.weighTable()
	}
	if b.tableShifts = shifts; len(shifts) > 0 {
		in := append(slices.Clone(row), b.orZero(b.tableAdjoint))
		b.emit(program.Op{Kernel: program.OpScatter, In: in, Out: []program.Slot{b.made(&b.tableAdjoint)}})
	}
}

// weighTable leaves each node's term in the place of a path, and the sum over the chunk then adds them up.
func (b *backward) weighTable() {
	for _, s := range b.tableShifts {
		sum := &b.sums[s.direction]
		b.emit(program.Op{Kernel: program.OpLoadTable, Table: s.table, Out: []program.Slot{b.waste}})
		before := b.orZero(*sum)
		b.emit(program.AddProduct().On(b.waste, b.tableAdjoint, before, b.made(sum)))
	}
	b.release(b.tableAdjoint)
	b.tableAdjoint, b.tableShifts = absent, nil
}
