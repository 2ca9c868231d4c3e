package payoff

import "math"

// Later brings a finished graph's times nearer by some years. It can then be bound, but not added to.
// A bond that is read in those years is read today, at the same tenor.
func (g *Graph) Later(years float64) {
	for i := range g.notes {
		g.notes[i].time = Nearer(g.notes[i].time, years)
	}
	for i := range g.nodes {
		switch n := &g.nodes[i]; {
		case n.kind == bondLeaf && n.time >= 0 && n.time <= years+tolerance:
			n.time, n.other = 0, n.other-n.time
		case n.kind == bondLeaf || n.kind == highLeaf || n.kind == lowLeaf:
			n.time, n.other = Nearer(n.time, years), Nearer(n.other, years)
		default:
			n.time = Nearer(n.time, years)
		}
	}
}

// Nearer returns a time as it is seen after some years. One that is as good as today is exactly zero.
func Nearer(t, years float64) float64 {
	if math.Abs(t-years) <= tolerance {
		return 0
	}
	return t - years
}
