package derive

import (
	"slices"

	"github.com/lockstep-mc/lockstep/internal/engine/abi"
	"github.com/lockstep-mc/lockstep/internal/kernelgen/ir"
)

// graph is a kernel's linear part.
type graph struct {
	*builder
	primal   []*ir.Node // the kernel's outputs
	outputs  []*vertex  // of each of those; nil for one that nothing moves
	vertices []*vertex  // each after those that it depends on
	rows     []*ir.Node // the index of each row that is read from the table
}

// vertex is a value that some source moves. Its tangent is the sum, over its edges, of slope times tangent.
type vertex struct {
	node  *ir.Node
	own   abi.Sources // if it is one
	edges []edge
}

type edge struct {
	from *vertex
	slope
}

func (v *vertex) isSource() bool { return v.own != abi.Sources{} }

// behind returns some vertices, and all that they depend on.
func behind(vertices ...*vertex) map[*vertex]bool {
	found := map[*vertex]bool{}
	for pending := slices.Clone(vertices); len(pending) > 0; pending = pending[1:] {
		if v := pending[0]; v != nil && !found[v] {
			found[v] = true
			for _, e := range v.edges {
				pending = append(pending, e.from)
			}
		}
	}
	return found
}

func (v *vertex) dependsOn() (s abi.Sources) {
	for w := range behind(v) {
		s = s.With(w.own)
	}
	return s
}

func (v *vertex) edgeFrom(from *vertex) int {
	return slices.IndexFunc(v.edges, func(e edge) bool { return e.from == from })
}

// join adds an edge, to any that is there.
func (g *graph) join(from, to *vertex, s slope) {
	if i := to.edgeFrom(from); i >= 0 {
		to.edges[i].slope = g.sum(to.edges[i].slope, s)
	} else {
		to.edges = append(to.edges, edge{from, s})
	}
}

func (g *graph) readersOf(v *vertex) []*vertex {
	return slices.DeleteFunc(slices.Clone(g.vertices), func(w *vertex) bool { return w.edgeFrom(v) < 0 })
}

// simplify eliminates each inner vertex that some sources move, so that those reach the outputs at once, and any other
// whose going adds no edges. It takes first the one that needs the fewest products, which is Markowitz's rule.
func (g *graph) simplify(direct abi.Sources) {
	for {
		var best *vertex
		least := 0
		for _, v := range g.vertices {
			if v.isSource() || slices.Contains(g.outputs, v) {
				continue
			}
			readers := g.readersOf(v)
			products := len(readers) * len(v.edges)
			if (best == nil || products < least) && (growth(v, readers) <= 0 || v.dependsOn().Meets(direct)) {
				best, least = v, products
			}
		}
		if best == nil {
			return
		}
		g.eliminate(best)
	}
}

// growth is the change in the number of edges if a vertex is eliminated.
func growth(v *vertex, readers []*vertex) int {
	change := -len(v.edges) - len(readers)
	for _, reader := range readers {
		for _, e := range v.edges {
			if reader.edgeFrom(e.from) < 0 {
				change++
			}
		}
	}
	return change
}

func (g *graph) eliminate(v *vertex) {
	for _, reader := range g.readersOf(v) {
		i := reader.edgeFrom(v)
		onward := reader.edges[i].slope
		reader.edges = slices.Delete(reader.edges, i, i+1)
		for _, e := range v.edges {
			g.join(e.from, reader, g.product(e.slope, onward))
		}
	}
	g.vertices = slices.DeleteFunc(g.vertices, func(w *vertex) bool { return w == v })
}
