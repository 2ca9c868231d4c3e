package numeric

import (
	"math"
	"slices"
)

// Valley is the end of a least-squares search, from which the minimum is followed as the problem changes.
//
// What it holds fixed is the gradient, and not that the gradient is zero. So an unchanged problem gives back the very same
// point, however rough the search was, and a changed one gives a point that is smooth in the change.
type Valley struct {
	x, gradient []float64
	cost        float64
	curvature   [][]float64
	slopes      [][]float64 // the first Jacobian, if it stands for every later one
}

const (
	slopeStep = 1e-4
	// settledStep ends the following. The step after it would be smaller by about the size of the problem's change.
	settledStep = 2e-3
)

// NewChord is for a problem whose residuals are small. Each step then takes them only once.
func NewChord(f Residuals, x []float64) *Valley {
	here := f(x)
	v := &Valley{x: x, cost: sumOfSquares(here), slopes: jacobian(f, x, here, 1, differenceStep)}
	v.gradient, v.curvature = times(v.slopes, here), gaussNewton(v.slopes)
	return v
}

// NewValley is for a problem with large residuals. Its first step is the derivative, by the implicit function theorem.
func NewValley(f Residuals, x []float64) *Valley {
	const step = 1e-3
	here := f(x)
	slopes := jacobian(f, x, here, 2, slopeStep)
	v := &Valley{x: x, cost: sumOfSquares(here), gradient: times(slopes, here), curvature: gaussNewton(slopes)}
	bend := func(i, j int) (sum float64) { // along the sum of two axes
		for _, h := range []float64{step, -step} {
			moved := slices.Clone(x)
			moved[i] += h
			moved[j] += h
			there := f(moved)
			if there == nil {
				return math.NaN()
			}
			for k, r := range here {
				sum += float64(r * (there[k] - r))
			}
		}
		return sum / (step * step)
	}
	whole, own := gaussNewton(slopes), make([]float64, len(x))
	for i := range x {
		own[i] = float64(bend(i, i) / 4)
		whole[i][i] += own[i]
		for j := range i {
			whole[i][j] += float64((bend(i, j) - own[i] - own[j]) / 2)
			whole[j][i] = whole[i][j]
		}
	}
	if _, definite := solve(whole, v.gradient); definite {
		v.curvature = whole
	}
	return v
}

// Follow returns the minimum of a changed problem, from a start near it. It fails if the steps do not settle, or end on a
// far worse fit than the first.
func (v *Valley) Follow(f Residuals, start []float64) (x []float64, found bool) {
	const mostSteps, smallCost = 12, 1e-5
	x, longest := slices.Clone(start), math.Inf(1)
	for taken := range mostSteps {
		here, slopes := f(x), v.slopes
		if here == nil {
			break
		}
		if slopes == nil {
			slopes = jacobian(f, x, here, 2, slopeStep)
		}
		gradient, size := times(slopes, here), 0.0
		for i := range gradient {
			gradient[i] -= v.gradient[i]
		}
		step, _ := solve(v.curvature, gradient)
		for i := range x {
			x[i], size = x[i]-step[i], max(size, math.Abs(step[i]))
		}
		if size < settledStep {
			return x, taken == 0 || v.slopes == nil || sumOfSquares(here) < float64(4*v.cost)+smallCost
		}
		if !(size < longest) {
			break
		}
		longest = size
	}
	return start, false
}

func times(columns [][]float64, residuals []float64) []float64 {
	products := make([]float64, len(columns))
	for i, column := range columns {
		products[i] = dot(column, residuals)
	}
	return products
}

// gaussNewton is damped just enough to hold an unknown that has no effect.
func gaussNewton(columns [][]float64) [][]float64 {
	rows, trace := make([][]float64, len(columns)), 0.0
	for i, column := range columns {
		rows[i] = times(columns, column)
		trace += rows[i][i]
	}
	for i := range rows {
		rows[i][i] += float64(1e-12 * trace)
	}
	return rows
}

func solve(matrix [][]float64, rightSide []float64) (solution []float64, definite bool) {
	rows := make([][]float64, len(matrix))
	for i, row := range matrix {
		rows[i] = append(slices.Clip(row), rightSide[i])
	}
	return eliminate(rows)
}
