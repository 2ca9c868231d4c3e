package cpu

import (
	"math"
	"slices"

	"github.com/lockstep-mc/lockstep/internal/engine/abi"
	"github.com/lockstep-mc/lockstep/internal/engine/fuse"
	"github.com/lockstep-mc/lockstep/internal/engine/program"
)

// code is a program's ops, checked once and packed in the order in which they run. All threads share it.
type code struct {
	program  *program.Program // as the kernels of its precision take it
	origin   float64          // of its levels
	steps    []stepCode
	watchers []call
	ladders  []ladder // in their place
	payoffs  []call   // by output
	before   [][]call // each of those, if the program has an inside or is joint
	tables   [][]float64
	widest   int // of the calls, in slots
	params   []float64
	places   []int32
	opening  []float64  // the program's Slots, but for those that a call sets
	noise    *noisePlan // if the program is joint
}

type stepCode struct {
	ops   []call
	fused fuse.Step
	reads slotSet
}

// readsSpan reports whether the ops read what a stride does not leave behind.
func (s *stepCode) readsSpan() bool {
	return s.reads.has(program.LevelBefore) || s.reads.has(program.Variance) || s.reads.has(program.ExtremeShock)
}

// call is an op: its kernel, and where its parameters and the places of its slots lie in the code.
type call struct {
	kernel                         abi.Func
	params, paramsEnd, places, end int32
	table                          int32
}

func (s *simulator) newCode(p *program.Program) *code {
	c := &code{steps: make([]stepCode, len(p.Steps)), payoffs: make([]call, p.Outputs), opening: slices.Clone(p.Slots), ladders: laddersOf(p)}
	c.program, c.origin = p.ForKernels()
	var watchersRead slotSet
	var kernels [program.AllKernels]*abi.Kernel
	for k := range program.OpKernels {
		kernels[k] = s.kernels[k.Name()]
	}
	if c.tables = [][]float64{nil}; p.Inside != 0 {
		c.before = make([][]call, p.Outputs)
		for k := program.OpKernels; k < program.OpScatter; k++ {
			kernels[k] = s.derived()[k.Name()]
		}
		kernels[program.OpScatter], kernels[program.OpLoadTable] = scatterKernel, loadTableKernel
	}
	pack := func(op *program.Op) call {
		k := kernels[op.Kernel]
		if k.State == 0 || len(op.Out) > k.State {
			return c.pack(k, op)
		}
		if bare := s.kernels[abi.Bare(op.Kernel.Name())]; bare != nil {
			return c.pack(bare, op)
		}
		return c.pack(k, new(op.On(slices.Concat(op.In, op.Out, []program.Slot{program.High, program.Low})...))) // which are unused
	}
	met := make([]bool, int(program.Own)+len(p.Slots))
	if p.IsJoint() {
		c.before, c.noise = make([][]call, p.Outputs), s.newNoisePlan(p)
		for k := program.OpJoint; k < program.AllKernels; k++ {
			kernels[k] = s.kernels[k.Name()]
		}
		for i := range program.Slot(p.Noise.Motions + p.Noise.Exponentials) {
			met[p.Noise.First+i], c.opening[p.Noise.First+i-program.Own] = true, math.NaN()
		}
	}
	meet := func(op *program.Op) {
		for _, slot := range op.In {
			met[op.Place(slot)] = true
		}
	}
	for i := range p.Watchers {
		c.watchers = append(c.watchers, pack(&p.Watchers[i].Op))
		meet(&p.Watchers[i].Op)
		watchersRead.addInputs(&p.Watchers[i].Op)
	}
	couplings := fuse.Couplings(p, s.kernels)
	packEach := func(ops []program.Op, reads *slotSet) []call {
		calls := make([]call, 0, len(ops))
		for k := 0; k < len(ops); k++ {
			if coupling := couplings[&ops[k]]; coupling != nil {
				calls = append(c.open(calls, &coupling.Op, met), c.pack(coupling.Kernel, &coupling.Op))
				k += coupling.Count - 1
				continue
			}
			calls = append(c.open(calls, &ops[k], met), pack(&ops[k]))
			reads.addInputs(&ops[k])
		}
		return calls
	}
	for i, fused := range fuse.Payoffs(p) {
		step, packed := &p.Steps[i], &c.steps[i]
		packed.fused, packed.ops = fused, packEach(step.Ops, &packed.reads)
		for k := range step.Payoffs {
			if before := step.Payoffs[k].Before; len(before) > 0 {
				c.before[step.Payoffs[k].Output] = packEach(before, &packed.reads)
			}
			c.payoffs[step.Payoffs[k].Output] = pack(&step.Payoffs[k].Op)
			meet(&step.Payoffs[k].Op)
			packed.reads.addInputs(&step.Payoffs[k].Op)
		}
		if isWatched(p, step) {
			packed.reads |= watchersRead
		}
	}
	return c
}

// open adds the calls that give an op's slots their values today, if nothing has touched them yet. A large book's
// slots do not fit in the cache, so each is best set just before its first use.
func (c *code) open(calls []call, op *program.Op, met []bool) []call {
	for i, slot := range slices.Concat(op.In, op.Out) {
		place := op.Place(slot)
		own := place - int(program.Own)
		if own < 0 || met[place] {
			continue
		}
		if i < len(op.In) && !math.IsNaN(c.opening[own]) {
			params, places := int32(len(c.params)), int32(len(c.places))
			calls = append(calls, call{fillColumn, params, params + 1, places, places + 1, 0})
			c.params, c.places = append(c.params, c.opening[own]), append(c.places, int32(place))
		}
		met[place], c.opening[own] = true, math.NaN()
	}
	return calls
}

func fillColumn(params, _ []float64, columns [][]float64, _ int) { fill(columns[0], params[0]) }

func (c *code) pack(k *abi.Kernel, op *program.Op) call {
	k.Check(len(op.Params), len(op.Table), len(op.In)+len(op.Out))
	c.widest = max(c.widest, len(op.In)+len(op.Out))
	packed := call{kernel: k.Func, params: int32(len(c.params)), places: int32(len(c.places))}
	if op.Table != nil {
		packed.table, c.tables = int32(len(c.tables)), append(c.tables, op.Table)
	}
	c.params = append(c.params, op.Params...)
	for _, slot := range slices.Concat(op.In, op.Out) {
		c.places = append(c.places, int32(op.Place(slot)))
	}
	packed.paramsEnd, packed.end = int32(len(c.params)), int32(len(c.places))
	return packed
}
