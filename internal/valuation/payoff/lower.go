package payoff

import (
	"cmp"
	"slices"

	"github.com/lockstep-mc/lockstep/internal/engine/joint"
	"github.com/lockstep-mc/lockstep/internal/engine/param"
	"github.com/lockstep-mc/lockstep/internal/engine/program"
)

// Code is the ops that add a graph's payments to the slot [program.Total].
type Code struct {
	Stages  []Stage
	Slots   int // of its own, from [program.Own] on
	Passing int // that it shares
	Ops     int
}

// Stage is ops of one time. Slot -1 and those below it need not outlast that time.
type Stage struct {
	Time float64
	Ops  []program.Op
	// InWindow says that the extremes which the ops read are those since a time.
	InWindow bool
	Since    float64
}

// lowering gives each node a slot from when it is known to its last use.
type lowering struct {
	*Graph
	Code
	logLevel     bool
	order        []int32
	lastUse      []int32 // by node: the node that is
	fused        []bool  // into the one node that reads it
	slots        []program.Slot
	own, passing []program.Slot // that are free
}

// Lower takes a graph that misses no fixing and has no rights left. With logLevel the paths' extremes are logarithms.
func (b *Bound) Lower(logLevel bool) Code {
	l := &lowering{
		Graph: &b.Graph, Code: Code{Slots: 3}, logLevel: logLevel, own: []program.Slot{program.Flag, program.Memory},
		lastUse: make([]int32, len(b.nodes)), slots: make([]program.Slot, len(b.nodes)),
	}
	for i, live := range b.live() {
		if live {
			l.order = append(l.order, int32(i))
		}
	}
	slices.SortStableFunc(l.order, func(i, j int32) int { return cmp.Compare(b.nodes[i].time, b.nodes[j].time) })
	l.fuse()
	for _, i := range l.order {
		for _, v := range l.inputs(i) {
			l.lastUse[v.node] = i
		}
	}
	for _, i := range l.order {
		if n := &b.nodes[i]; n.kind.isLeaf() {
			l.addLeaf(i, n)
		} else {
			l.addOperation(i, n)
		}
	}
	return l.Code
}

// fuse takes out of the order each node that one kernel works out together with its reader.
func (l *lowering) fuse() {
	readers := make([]int32, len(l.nodes))
	for _, i := range l.order {
		for _, v := range l.nodes[i].operands() {
			readers[v.node]++
		}
	}
	l.fused = make([]bool, len(l.nodes))
	for _, i := range l.order {
		n := &l.nodes[i]
		inner := &l.nodes[n.b.node]
		pair := n.kind == payment && inner.kind == branch || n.kind == sum && inner.kind == larger
		if pair && readers[n.b.node] == 1 && inner.time == n.time {
			l.fused[n.b.node] = true
		}
	}
	l.order = slices.DeleteFunc(l.order, func(i int32) bool { return l.fused[i] })
}

// inputs are those of a node's op, and then constants.
func (l *lowering) inputs(i int32) [4]Value {
	n := &l.nodes[i]
	if inner := &l.nodes[n.b.node]; l.fused[n.b.node] {
		return [4]Value{n.a, inner.a, inner.b, inner.c}
	}
	if n.kind == record {
		return [4]Value{n.a, n.a}
	}
	if n.kind == branch && n.b == False {
		return [4]Value{n.a, n.c}
	}
	return [4]Value{n.a, n.b, n.c}
}

func (l *lowering) outlasts(i int32) bool { return l.nodes[l.lastUse[i]].time > l.nodes[i].time }

func (l *lowering) take(i int32) program.Slot {
	free := &l.passing
	if l.outlasts(i) {
		free = &l.own
	}
	switch last := len(*free) - 1; {
	case last >= 0:
		l.slots[i], *free = (*free)[last], (*free)[:last]
	case free == &l.own:
		l.slots[i], l.Slots = program.Own+program.Slot(l.Slots), l.Slots+1
	default:
		l.Passing++
		l.slots[i] = program.Slot(-l.Passing)
	}
	return l.slots[i]
}

// read returns an operand's slot, and frees it if this node is the last to read it.
func (l *lowering) read(v Value, by int32) program.Slot {
	if v.node == 0 {
		return program.Deflator // any finite slot serves a constant
	}
	slot := l.slots[v.node]
	if l.lastUse[v.node] == by {
		l.lastUse[v.node] = 0
		if slot < 0 {
			l.passing = append(l.passing, slot)
		} else if slot >= program.Own && joint.IsReal(slot) {
			l.own = append(l.own, slot)
		}
	}
	return slot
}

func (l *lowering) add(at Stage, op program.Op) {
	last := len(l.Stages) - 1
	if last < 0 || l.Stages[last].Time != at.Time || at.InWindow {
		l.Stages, last = append(l.Stages, at), last+1
	}
	l.Stages[last].Ops, l.Ops = append(l.Stages[last].Ops, op), l.Ops+1
}

func (l *lowering) addLeaf(i int32, n *node) {
	at, source, aspect := Stage{Time: n.time}, program.Spot, joint.Spot
	switch n.kind {
	case highLeaf:
		at.InWindow, at.Since, source, aspect = true, n.other, program.High, joint.High
	case lowLeaf:
		at.InWindow, at.Since, source, aspect = true, n.other, program.Low, joint.Low
	case factorLeaf:
		source = program.RateFactor
	case deflatorLeaf:
		source = program.Deflator
	case readingLeaf:
		aspect = joint.Aspect(n.other)
	default:
	}
	if n.source != 0 || n.kind == readingLeaf {
		source = joint.SlotOf(int(n.source), aspect)
	}
	switch {
	case at.InWindow && l.logLevel && n.source == 0:
		l.add(at, program.Exponentiate(param.Affine{Scale: 1}).On(source, l.take(i)))
	case at.InWindow || l.outlasts(i):
		l.add(at, program.Combine(param.Weights{X: 1}).On(source, source, l.take(i)))
	default:
		l.slots[i] = source
	}
}

func (l *lowering) addOperation(i int32, n *node) {
	op, inputs := n.op(), l.inputs(i)
	if l.fused[n.b.node] {
		op = n.opWith(&l.nodes[n.b.node])
	}
	count, slots := len(op.In), make([]program.Slot, 0, len(op.In)+1)
	if n.kind == payment {
		count -= 2
	}
	for _, v := range inputs[:count] {
		slots = append(slots, l.read(v, i))
	}
	switch n.kind {
	case payment:
		slots = append(slots, program.Deflator, program.Total, program.Total)
	case record:
		slots = append(slots, program.Payment)
	default:
		slots = append(slots, l.take(i))
	}
	l.add(Stage{Time: n.time}, op.On(slots...))
}
