package payoff

// Extreme is one that a graph reads.
type Extreme struct {
	Name string // of the source, or empty for the underlying
	High bool
}

// Extremes returns those that the payments of a graph depend on, before it is bound.
func (g *Graph) Extremes() map[Extreme]bool {
	sides := map[Extreme]bool{}
	for i, live := range g.live() {
		if n := &g.nodes[i]; live && (n.kind == highLeaf || n.kind == lowLeaf) {
			side := Extreme{High: n.kind == highLeaf}
			if n.source != 0 {
				side.Name = g.names[n.source-1]
			}
			sides[side] = true
		}
	}
	return sides
}
