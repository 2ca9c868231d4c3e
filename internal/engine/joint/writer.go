package joint

import (
	"encoding/binary"
	"math"

	"github.com/lockstep-mc/lockstep/internal/engine/param"
	"github.com/lockstep-mc/lockstep/internal/engine/program"
)

// one is a slot that is always 1.
const one = program.Deflator

// firstValue numbers the values, each of which one op writes. They get their slots once all the ops are known.
const firstValue = 1 << 28

func isValue(s program.Slot) bool { return s >= firstValue }

// writer lists a joint program's ops. Within a step it writes no op twice, which is all that sharing needs.
type writer struct {
	ops       []program.Op
	slots     []float64 // the program's
	values    int
	constants map[uint64]program.Slot
	written   map[string][]program.Slot // in this step
	key       []byte
}

func (w *writer) newSlots(today ...float64) program.Slot {
	w.slots = append(w.slots, today...)
	return program.Own + program.Slot(len(w.slots)-len(today))
}

func (w *writer) constant(x float64) program.Slot {
	if w.constants[math.Float64bits(x)] == 0 {
		w.constants[math.Float64bits(x)] = w.newSlots(x)
	}
	return w.constants[math.Float64bits(x)]
}

// results returns the values of an op on some slots. The tag tells apart ops that differ only in their table.
func (w *writer) results(op program.Op, tag, count int, in ...program.Slot) []program.Slot {
	w.key = binary.AppendUvarint(binary.AppendUvarint(w.key[:0], uint64(op.Kernel)), uint64(tag))
	for _, x := range op.Params {
		w.key = binary.LittleEndian.AppendUint64(w.key, math.Float64bits(x))
	}
	for _, s := range in {
		w.key = binary.LittleEndian.AppendUint32(w.key, uint32(s))
	}
	if known := w.written[string(w.key)]; known != nil {
		return known
	}
	slots := append(make([]program.Slot, 0, len(in)+count), in...)
	for range count {
		slots, w.values = append(slots, program.Slot(firstValue+w.values)), w.values+1
	}
	op.In, op.Out = slots[:len(in):len(in)], slots[len(in):]
	w.ops, w.written[string(w.key)] = append(w.ops, op), op.Out
	return op.Out
}

// term is a multiple of a slot plus a constant, which most ops can read at no cost.
type term struct {
	slot         program.Slot
	scale, shift float64
}

func plain(s program.Slot) term { return term{s, 1, 0} }

func (t term) times(x float64) term { return term{t.slot, float64(t.scale * x), float64(t.shift * x)} }

func (t term) plus(x float64) term { return term{t.slot, t.scale, t.shift + x} }

func (t term) operand() param.Affine { return param.Affine{Scale: t.scale, Shift: t.shift} }

func (w *writer) result(op program.Op, in ...program.Slot) term {
	return plain(w.results(op, 0, 1, in...)[0])
}

// slotOf works a term out.
func (w *writer) slotOf(t term) program.Slot {
	if t == plain(t.slot) {
		return t.slot
	}
	return w.result(program.Combine(param.Weights{X: t.scale, Y: t.shift}), t.slot, one).slot
}

// sum takes at least one term.
func (w *writer) sum(terms ...term) term {
	total, shift := terms[0], terms[0].shift
	for rest := terms[1:]; len(rest) > 0; {
		if len(rest) == 1 {
			total, shift = w.result(program.Combine(param.Weights{X: total.scale, Y: rest[0].scale}), total.slot, rest[0].slot), shift+rest[0].shift
			break
		}
		var weights param.FourWeights
		in, taken := []program.Slot{one, one, one, one, total.slot}, 0
		if total.scale != 1 {
			in[3], in[4], weights.Fourth = total.slot, w.constant(0), total.scale
		}
		for ; taken < min(4, len(rest)) && in[taken] == one; taken++ {
			in[taken], param.Words(&weights)[taken], shift = rest[taken].slot, rest[taken].scale, shift+rest[taken].shift
		}
		total, rest = w.result(program.AddWeighted(weights), in...), rest[taken:]
	}
	total.shift = shift
	return total
}

// weighted adds up some slots, and passes over those that have no weight.
func (w *writer) weighted(weights []float64, of func(i int) term) term {
	var terms []term
	for i, weight := range weights {
		if weight != 0 {
			terms = append(terms, of(i).times(weight))
		}
	}
	if terms == nil {
		return plain(w.constant(0))
	}
	return w.sum(terms...)
}

func (w *writer) binary(op func(param.Operands) program.Op, x, y term) term {
	return w.result(op(param.Operands{X: x.operand(), Y: y.operand()}), x.slot, y.slot)
}

func (w *writer) unary(op func(param.Affine) program.Op, x term) term {
	return w.result(op(x.operand()), x.slot)
}

// further returns the larger of two terms, or with a side of -1 the smaller. The zero term is none.
func (w *writer) further(side float64, x, y term) term {
	if x == (term{}) {
		return y
	}
	return w.binary(program.Larger, x.times(side), y.times(side)).times(side)
}

// root takes a variance that rounding may have left below zero.
func (w *writer) root(x term) term { return w.unary(program.Root, w.further(1, x, term{slot: one})) }
