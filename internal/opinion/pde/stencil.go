package pde

import "math"

// stencil weighs the differences from a node's value to those of its two neighbours.
type stencil struct{ below, above float64 }

// differences returns the central first and second derivatives at a node with cells of these widths beside it.
func differences(left, right float64) (slope, curvature stencil) {
	inverse := 1 / (left * right * (left + right))
	return stencil{-right * right * inverse, left * left * inverse}, stencil{2 * right * inverse, 2 * left * inverse}
}

// logDifferences is differences for a log spot: exact for 1, x and e^x, where that is exact for x². So the spot itself
// has no error from the mesh, however wide the cells far out are.
func logDifferences(left, right float64) (slope, curvature stencil) {
	down, up := left*expRemainder(-left), right*expRemainder(right)
	inverse := 1 / (left * right * (down + up))
	return stencil{-up * right * inverse, down * left * inverse}, stencil{right * inverse, left * inverse}
}

// expRemainder is (e^x - 1 - x) / x².
func expRemainder(x float64) float64 {
	if math.Abs(x) < 0.05 {
		return 1.0/2 + x*(1.0/6+x*(1.0/24+x*(1.0/120+x*(1.0/720))))
	}
	return (math.Expm1(x) - x) / (x * x)
}

// inward is a drift's term at an edge that has no condition. A drift that points out of the grid is dropped, since what
// it would bring is not known; the edge is too far away for that to matter.
func inward(drift, width float64, isFirst bool) stencil {
	if isFirst {
		return stencil{above: max(drift, 0) / width}
	}
	return stencil{below: max(-drift, 0) / width}
}

func (s stencil) times(factor float64) stencil { return stencil{s.below * factor, s.above * factor} }
func (s stencil) plus(t stencil) stencil       { return stencil{s.below + t.below, s.above + t.above} }

func (s stencil) of(below, here, above float64) float64 {
	return s.below*(below-here) + s.above*(above-here)
}

// factoredRow is a row of the identity less a stencil, after elimination. Its weights are over the pivot.
type factoredRow struct{ below, inversePivot, above float64 }

func (s stencil) factoredAfter(last factoredRow) factoredRow {
	inverse := 1 / (1 + s.below + s.above - s.below*last.above)
	return factoredRow{s.below * inverse, inverse, s.above * inverse}
}
