package payoff

import (
	"cmp"
	"math"
	"slices"
)

// Ends is the name of the note that a trade has ended early.
const Ends = ""

// note is something that happens at a time, on the paths where each of its conditions is above zero.
// It adds no node, since the order of the nodes sets a price's arithmetic.
type note struct {
	name       string
	time       float64
	first, end int  // among the graph's conditions
	afterRight bool // it follows a right of its own time
}

// Note says that an event happens at a time, where each of some values is above zero. Only a [Bound.Diary] reads it.
func (g *Graph) Note(name string, t float64, conditions ...Value) {
	first := len(g.conditions)
	g.conditions = append(g.conditions, conditions...)
	g.notes = append(g.notes, note{name, t, first, len(g.conditions), g.lastRight != 0 && g.nodes[g.lastRight].time == t})
}

// NamesEvents reports whether the graph has a note other than [Ends].
func (g *Graph) NamesEvents() bool {
	return slices.ContainsFunc(g.notes, func(n note) bool { return n.name != Ends })
}

// bindNotes binds what only the notes read. It returns those up to a time in order, but for any event that needs
// a fixing which the history lacks.
func (b *Bound) bindNotes(until float64) []note {
	g := b.source
	bound, needed := g.live(), make([]bool, max(1, len(g.nodes)))
	for _, v := range g.conditions {
		needed[v.node] = true
	}
	for i := len(g.nodes) - 1; i > 0; i-- {
		if n := &g.nodes[i]; needed[i] {
			needed[n.a.node], needed[n.b.node], needed[n.c.node] = true, true, true
		}
	}
	for i := 1; i < len(g.nodes); i++ {
		switch n := &g.nodes[i]; {
		case bound[i] || !needed[i]:
		case n.kind.isLeaf():
			b.values[i] = b.leaf(n, g.seenBy(n.source, b.with), b.with)
		default:
			b.values[i] = b.operation(n, b.of(n.a), b.of(n.b), b.of(n.c))
		}
	}
	lacks, unknown := make([]bool, max(1, len(b.nodes))), map[string]bool{}
	for i, n := range b.nodes {
		lacks[i] = n.kind == missingLeaf || lacks[n.a.node] || lacks[n.b.node] || lacks[n.c.node]
	}
	for _, n := range g.notes {
		if slices.ContainsFunc(g.conditions[n.first:n.end], func(v Value) bool { return lacks[b.of(v).node] }) {
			unknown[n.name] = true
		}
	}
	notes := slices.DeleteFunc(slices.Clone(g.notes), func(n note) bool { return unknown[n.name] || n.time > until })
	slices.SortStableFunc(notes, func(x, y note) int { return cmp.Compare(x.time, y.time) })
	return notes
}

// flagOf marks the paths on which a note's conditions hold.
func (b *Bound) flagOf(n note) Value {
	flag := True
	for _, condition := range b.source.conditions[n.first:n.end] {
		v := b.of(condition)
		if b.depthOf(v) < 0 {
			v = b.Above(v, False)
		}
		flag = b.Multiply(flag, v)
	}
	return flag
}

// Trigger is a level of a spot that a test sets it against.
type Trigger struct {
	Event    string // that hangs on the test, if the graph names one
	Source   Source
	Level    float64
	Side     float64 // 1 if the event or the extreme is above the level, -1 if below, and 0 if that is not known
	From, To float64 // when, which is one time unless the test is of an extreme
}

// Triggers returns the tests of one spot or one extreme against a constant. If named events hang on some, it returns only those.
func (b *Bound) Triggers() (triggers []Trigger) {
	add := func(event string, test Value, sense float64) {
		leaf := &b.nodes[test.node]
		t := Trigger{Event: event, Source: leaf.source, Level: -test.shift / test.scale, From: leaf.time, To: leaf.time}
		switch leaf.kind {
		case spotLeaf:
			t.Side = sense * math.Copysign(1, test.scale)
		case highLeaf:
			t.From, t.Side = leaf.other, 1
		case lowLeaf:
			t.From, t.Side = leaf.other, -1
		default:
			return
		}
		triggers = append(triggers, t)
	}
	// A running extreme is the larger of the past's and the future's.
	var through func(event string, test Value, sense float64, depth int)
	through = func(event string, test Value, sense float64, depth int) {
		if test.node == 0 {
			return
		}
		if n := b.nodes[test.node]; n.kind == larger && depth > 0 && (n.a.node == 0 || n.b.node == 0) {
			through(event, n.a.affine(test.scale, test.shift), sense, depth-1)
			through(event, n.b.affine(test.scale, test.shift), sense, depth-1)
			return
		}
		add(event, test, sense)
	}
	var within func(n note, flag Value, depth int)
	within = func(n note, flag Value, depth int) {
		if flag.node == 0 || depth == 0 || b.nodes[flag.node].kind != branch || b.KnownAt(flag) < n.time {
			return
		}
		choice, sense := b.nodes[flag.node], 0.0
		if choice.b == True || choice.c == False {
			sense = math.Copysign(1, flag.scale)
		} else if choice.b == False || choice.c == True {
			sense = -math.Copysign(1, flag.scale)
		}
		if !choice.onFlag {
			through(n.name, choice.a, sense, shallow)
		}
		within(n, choice.b.affine(flag.scale, 0), depth-1)
		within(n, choice.c.affine(flag.scale, 0), depth-1)
	}
	live := b.live()
	for _, n := range b.bindNotes(math.Inf(1)) {
		for i := n.first; i < n.end && n.name != Ends; i++ {
			within(n, b.of(b.source.conditions[i]), shallow)
		}
	}
	if triggers != nil {
		return triggers
	}
	for i, counts := range live {
		if n := b.nodes[i]; counts && n.kind == branch && !n.onFlag {
			through("", n.a, 0, shallow)
		}
	}
	return triggers
}
