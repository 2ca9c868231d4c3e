//go:build cuda && linux && cgo

package gpu

import (
	"math"
	"slices"
	"unsafe"

	"github.com/lockstep-mc/lockstep/gpu/internal/wire"
	"github.com/lockstep-mc/lockstep/internal/engine/param"
	"github.com/lockstep-mc/lockstep/internal/engine/program"
	"github.com/lockstep-mc/lockstep/internal/engine/sobol"
)

// These are the structs of kernels/program.cuh.
type (
	deviceStep struct {
		draw, side, watch, forget   uint64
		firstOp, firstPayoff, endOp uint64
		record, table               uint64
		floor, discount             float64
		point                       uint64
		_                           uint64 // firstSlot, which is always zero
		inside                      uint64
		fill                        param.Fill
	}
	deviceOp struct {
		kernel, endStep       uint64
		outputLead, noSquares uint64
	}
	devicePace struct {
		params   param.Pace
		from, to uint64
	}
	deviceKnot struct {
		params            param.Knot
		left, right, rank uint64
	}
)

const (
	mostMotions = 3
	stepWords   = int(unsafe.Sizeof(deviceStep{}) / 8)
	opWords     = int(unsafe.Sizeof(deviceOp{}) / 8)
)

// slotCount spares the memory of a program that has no ops, as a swarm's has not.
func slotCount(p *program.Program) int {
	hasOps := func(s program.Step) bool { return len(s.Ops)+len(s.Payoffs) > 0 }
	if len(p.Watchers) == 0 && !slices.ContainsFunc(p.Steps, hasOps) {
		return 0
	}
	return int(program.Own) + len(p.Slots)
}

// parkedWords is the number of a path's words in the workspace.
func parkedWords(p *program.Program) int {
	words := len(p.Start) + 2 + slotCount(p)
	if len(p.Knots) > 0 {
		words += mostMotions * (len(p.Knots) + 2)
	}
	return words
}

// image is a program in the parts that the device reads.
type image struct {
	start, params, knots, paces, directions []float64
	tables                                  [][]float64
	steps                                   []deviceStep // with the index of each one's table, since its word depends on the device
	ops                                     wire.Packed
	calls                                   *callList // in place of the ops, if the program has derivatives or is joint
	packedCalls                             []wire.Packed
	origin                                  float64 // of the levels
	swarm                                   bool    // its Sobol points are all of one scramble
}

// mostWords bounds what it takes of a shelf. Packing never adds more than two words to each of a table's.
func (m *image) mostWords() int {
	words := 3 * (len(m.steps)*stepWords + len(m.params))
	for _, part := range append([][]float64{m.start, m.knots, m.paces, m.directions, m.ops.Words}, m.tables...) {
		words += len(part)
	}
	for _, part := range m.packedCalls {
		words += len(part.Words)
	}
	for i := 0; m.calls != nil && i < len(m.calls.tables); i++ {
		words += len(m.calls.tables[i]) + 1
	}
	return words
}

// opList is a program's ops as the device reads them: a row for each, as wide as the widest.
type opList struct {
	*wire.Table
	op  deviceOp // the last; what does not apply to the next is left as it is, since only changes are sent
	row []float64
}

func newOpList(p *program.Program) *opList {
	widest := 0
	meet := func(op *program.Op) { widest = max(widest, len(op.Params)+len(op.In)+len(op.Out)) }
	for i := range p.Watchers {
		meet(&p.Watchers[i].Op)
	}
	for _, s := range p.Steps {
		for i := range s.Ops {
			meet(&s.Ops[i])
		}
		for i := range s.Payoffs {
			meet(&s.Payoffs[i].Op)
		}
	}
	return &opList{Table: wire.NewTable(opWords + widest)}
}

func (l *opList) add(op *program.Op, endStep uint64) {
	l.op.kernel, l.op.endStep = uint64(op.Kernel), endStep
	l.row = appendOperands(append(l.row[:0], param.Words(&l.op)...), op)
	l.Add(l.row)
}

func appendOperands(row []float64, op *program.Op) []float64 {
	row = append(row, op.Params...)
	for _, slots := range [...][]program.Slot{op.In, op.Out} {
		for _, slot := range slots {
			row = append(row, math.Float64frombits(uint64(op.Place(slot))))
		}
	}
	return row
}

// addStep notes in the step where its ops are.
func (l *opList) addStep(s *program.Step, step *deviceStep) {
	step.firstOp = uint64(l.Rows)
	for i := range s.Ops {
		l.add(&s.Ops[i], math.MaxUint64)
	}
	step.firstPayoff = uint64(l.Rows)
	for i := range s.Payoffs {
		p := &s.Payoffs[i]
		l.op.outputLead, l.op.noSquares = uint64(p.Output-l.Rows), flag(p.NoSquares)
		l.add(&p.Op, math.MaxUint64)
	}
	step.endOp = uint64(l.Rows)
}

func newImage(p *program.Program) *image {
	if p.IsJoint() {
		return newJointImage(p)
	}
	m := &image{}
	if p.Inside != 0 {
		m.calls = newCallList(p)
		m.packedCalls, p = m.calls.pack(), movesOf(p)
	}
	list := newOpList(p)
	p, m.origin = p.ForKernels()
	// narrow leaves some parameters in the room that they had.
	narrow := func(words []float64) []float64 {
		if p.Single {
			copy(words, param.Narrow(nil, words))
		}
		return words
	}
	for _, w := range p.Watchers {
		list.add(&w.Op, uint64(w.EndStep))
	}
	var recorded uint64
	for _, s := range p.Steps {
		step := deviceStep{
			draw: s.Draw, side: flag(s.Side), watch: uint64(s.Watch), floor: s.Floor, discount: s.Discount,
			forget: flag(s.Forget), point: uint64(s.Point), inside: uint64(p.Inside), fill: s.Fill,
		}
		narrow(param.Words(&step.floor))
		narrow(param.Words(&step.fill))
		if table := p.TableFor(s.Move); len(m.tables) == 0 || !slices.EqualFunc(table, m.tables[len(m.tables)-1], sameBits) {
			m.tables = append(m.tables, table)
		}
		step.table = uint64(len(m.tables) - 1)
		list.addStep(&s, &step)
		if s.Record {
			recorded++
			step.record = recorded
		}
		m.params, m.steps = append(m.params, s.Params...), append(m.steps, step)
	}
	for _, pace := range p.Paces {
		narrow(param.Words(&pace.Pace))
		m.paces = append(m.paces, param.Words(&devicePace{pace.Pace, uint64(pace.From), uint64(pace.To)})...)
	}
	ranks := 0
	for _, k := range p.Knots {
		narrow(param.Words(&k.Knot))
		m.knots = append(m.knots, param.Words(&deviceKnot{k.Knot, uint64(k.Left), uint64(k.Right), uint64(k.Rank)})...)
		ranks = max(ranks, k.Rank+1)
	}
	m.directions = sobol.Tables(0, mostMotions*ranks, p.Single)
	m.start, m.ops = slices.Concat(narrow(slices.Clone(p.Start)), make([]float64, program.Own), p.Slots), list.Pack()
	return m
}

// movesOf returns a program without its ops.
func movesOf(p *program.Program) *program.Program {
	bare := new(*p)
	bare.Steps, bare.Watchers = slices.Clone(p.Steps), nil
	for i := range bare.Steps {
		bare.Steps[i].Ops, bare.Steps[i].Payoffs = nil, nil
	}
	return bare
}

func sameBits(a, b float64) bool { return math.Float64bits(a) == math.Float64bits(b) }

func flag(set bool) uint64 {
	if set {
		return 1
	}
	return 0
}
