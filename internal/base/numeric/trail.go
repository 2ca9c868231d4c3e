package numeric

import "slices"

// Trail is the damping of each step that a rough search took.
//
// Where such a search ends, in a flat valley, depends on how many steps it takes, and so jumps as the problem changes.
// The same steps on a changed problem end at a point that is smooth in the change, and is the search's own if that is small.
type Trail []float64

// TracedLeastSquares is [RoughLeastSquares], and also returns its trail.
func TracedLeastSquares(f Residuals, start []float64) (x []float64, cost float64, trail Trail) {
	return rough.minimise(f, start)
}

// Retrace fails if a step loses ground, or if the last still gains so much that the search is far from its end.
func (t Trail) Retrace(f Residuals, start []float64) (x []float64, found bool) {
	const slack = 0.02 // as a share of the sum
	x = slices.Clone(start)
	residuals := f(x)
	cost, gain := sumOfSquares(residuals), 0.0
	for _, damping := range t {
		if residuals == nil {
			return nil, false
		}
		for i, step := range dampedStep(jacobian(f, x, residuals, rough.sides, differenceStep), residuals, damping) {
			x[i] -= step
		}
		residuals = f(x)
		before := cost
		cost = sumOfSquares(residuals)
		if gain = 1 - cost/before; !(gain > -slack) {
			return nil, false
		}
	}
	return x, len(t) > 0 && gain < slack
}
