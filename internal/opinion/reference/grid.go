package reference

import (
	"math"
	"slices"
)

// cluster draws grid nodes to within about width of a point.
type cluster struct{ at, width, weight float64 }

// grid is a set of ascending nodes.
type grid []float64

// newGrid spaces nodes evenly in a smooth coordinate that does not depend on
// their number, which Richardson extrapolation requires. Far from the clusters
// the spacing is geometric.
func newGrid(from, to float64, intervals int, clusters ...cluster) grid {
	coordinate := func(x float64) (sum float64) {
		for _, c := range clusters {
			sum += c.weight * math.Asinh((x-c.at)/c.width)
		}
		return sum
	}
	nodes := make(grid, intervals+1)
	nodes[0], nodes[intervals] = from, to
	step := (coordinate(to) - coordinate(from)) / float64(intervals)
	for i := 1; i < intervals; i++ {
		target := coordinate(from) + float64(i)*step
		low, high := nodes[i-1], to
		for high-low > 1e-14*high {
			if middle := (low + high) / 2; coordinate(middle) < target {
				low = middle
			} else {
				high = middle
			}
		}
		nodes[i] = high
	}
	return nodes
}

// stencil weighs the values at the previous, the current and the next node.
type stencil struct{ below, at, above float64 }

// derivatives returns the central stencil of first d/dx + second d²/dx² at the
// interior node i.
func (g grid) derivatives(i int, first, second float64) stencil {
	left, right := g[i]-g[i-1], g[i+1]-g[i]
	below := (2*second - first*right) / (left * (left + right))
	above := (2*second + first*left) / (right * (left + right))
	return stencil{below, -below - above, above}
}

// interpolate evaluates at x the cubic through the four nodes around it.
func (g grid) interpolate(x float64, valueAt func(node int) float64) (sum float64) {
	next, _ := slices.BinarySearch(g, x)
	first := min(max(next-2, 0), len(g)-4)
	for i := first; i < first+4; i++ {
		term := valueAt(i)
		for k := first; k < first+4; k++ {
			if k != i {
				term *= (x - g[k]) / (g[i] - g[k])
			}
		}
		sum += term
	}
	return sum
}
