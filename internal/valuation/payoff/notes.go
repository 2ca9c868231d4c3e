package payoff

import (
	"cmp"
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

// Repeat makes an event count afresh on each of its dates, and not only the first time.
func (g *Graph) Repeat(name string) {
	if g.repeating == nil {
		g.repeating = map[string]bool{}
	}
	g.repeating[name] = true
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
