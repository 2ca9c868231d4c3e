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
// It takes one step even if the search needed none.
func (t Trail) Retrace(f Residuals, start []float64) (x []float64, found bool) {
	const share, least = 0.02, 1e-6 // of the sum: a smaller change of it does not count
	if len(t) == 0 {
		t = Trail{rough.firstDamping}
	}
	x = slices.Clone(start)
	residuals := f(x)
	for _, damping := range t {
		if residuals == nil {
			return nil, false
		}
		for i, step := range dampedStep(jacobian(f, x, residuals, rough.sides, differenceStep), residuals, damping) {
			x[i] -= step
		}
		before := sumOfSquares(residuals)
		residuals = f(x)
		gain, slack := before-sumOfSquares(residuals), float64(share*before)+least
		if !(gain > -slack) {
			return nil, false
		}
		found = gain < slack
	}
	return x, found
}
