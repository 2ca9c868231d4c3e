package reference

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/integrate/quad"
)

const (
	panelOrder     = 12
	mostBisections = 400
	// tailDeviations is where a normal density is cut off, losing 1e-15 of it.
	tailDeviations = 8
)

var unitNodes, unitWeights = func() (nodes, weights [panelOrder]float64) {
	quad.Legendre{}.FixedLocations(nodes[:], weights[:], 0, 1)
	slices.Sort(nodes[:]) // the weights are symmetric, so either order suits them
	return nodes, weights
}()

// integrate bisects [from, to] until halving a panel moves its integral by less
// than tolerance. An empty interval gives zero. The hints are where f changes so
// fast that the nodes could miss it; those outside the interval are ignored.
func integrate(f func(float64) float64, from, to, tolerance float64, hints ...float64) float64 {
	value, _ := integrateWithDoubt(f, from, to, tolerance, hints...)
	return value
}

// integrateWithDoubt also estimates its error. That exceeds the tolerance only if
// f is so rough that the panels run out.
func integrateWithDoubt(f func(float64) float64, from, to, tolerance float64, hints ...float64) (value, doubt float64) {
	if !(from < to) {
		return 0, 0
	}
	edges := []float64{from, from + (to-from)/4, (from + to) / 2, to - (to-from)/4, to}
	for _, hint := range hints {
		if from < hint && hint < to {
			edges = append(edges, hint)
		}
	}
	slices.Sort(edges)
	edges = slices.Compact(edges)

	type panel struct{ from, to, left, right, doubt float64 }
	halve := func(a, b, whole float64) panel {
		left, right := gaussLegendre(f, a, (a+b)/2), gaussLegendre(f, (a+b)/2, b)
		return panel{a, b, left, right, math.Abs(left + right - whole)}
	}
	var panels []panel
	for i, b := range edges[1:] {
		panels = append(panels, halve(edges[i], b, gaussLegendre(f, edges[i], b)))
	}
	for range mostBisections {
		worst := 0
		for i, p := range panels {
			if p.doubt > panels[worst].doubt {
				worst = i
			}
		}
		p := panels[worst]
		if !(p.doubt > tolerance) {
			break
		}
		middle := (p.from + p.to) / 2
		panels[worst] = halve(p.from, middle, p.left)
		panels = append(panels, halve(middle, p.to, p.right))
	}
	for _, p := range panels {
		value, doubt = value+p.left+p.right, doubt+p.doubt
	}
	return value, doubt
}

func gaussLegendre(f func(float64) float64, from, to float64) (sum float64) {
	for i, node := range unitNodes {
		sum += unitWeights[i] * f(from+node*(to-from))
	}
	return sum * (to - from)
}

// around returns the hints for a step or a kink that is smoothed over width.
func around(x, width float64) []float64 {
	return []float64{x - tailDeviations*width, x, x + tailDeviations*width}
}

// spreading returns the hints for a function that changes on every scale from
// least to most.
func spreading(least, most float64) (hints []float64) {
	for x := least; x > 0 && x < most; x *= 4 {
		hints = append(hints, x)
	}
	return hints
}
