package numeric

import (
	"math"
	"slices"
)

// Residuals returns the errors at a point, or nil if the point is not allowed.
type Residuals func(x []float64) []float64

// LeastSquares minimises the sum of squared residuals by Levenberg-Marquardt, for a few unknowns of order one.
// It returns the best point and its sum, which is +Inf if the start is not allowed.
func LeastSquares(f Residuals, start []float64) (x []float64, cost float64) {
	return leastSquares(f, start, 1e-3, 1e-14, 2)
}

// RoughLeastSquares is LeastSquares for costly residuals. It stops once a step gains less than a thousandth of the sum.
func RoughLeastSquares(f Residuals, start []float64) (x []float64, cost float64) {
	return leastSquares(f, start, 1e-6, 1e-3, 1)
}

// SimulatedLeastSquares is LeastSquares for residuals that take a simulation. It stops once a step gains less than a
// twentieth of the sum.
func SimulatedLeastSquares(f Residuals, start []float64) (x []float64, cost float64) {
	return leastSquares(f, start, 1e-4, 0.05, 1)
}

func leastSquares(f Residuals, start []float64, damping, tolerance, sides float64) (x []float64, cost float64) {
	x = slices.Clone(start)
	residuals := f(x)
	cost = sumOfSquares(residuals)
	mostDamping := 1e12
	if tolerance > 0.01 {
		mostDamping = 10 // beyond which a step would gain too little to go on
	}
	for iteration := 0; iteration < 200 && cost > 0 && !math.IsInf(cost, 1); iteration++ {
		columns, before := jacobian(f, x, residuals, sides), cost
		for ; cost == before && damping < mostDamping; damping *= 8 {
			trial := dampedStep(columns, residuals, damping)
			for i := range trial {
				trial[i] = x[i] - trial[i]
			}
			if r := f(trial); sumOfSquares(r) < cost {
				x, residuals, cost, damping = trial, r, sumOfSquares(r), max(damping/64, 1e-14)
			}
		}
		if before-cost <= tolerance*before {
			break
		}
	}
	return x, cost
}

func sumOfSquares(r []float64) float64 {
	if sum := dot(r, r); r != nil && !math.IsNaN(sum) {
		return sum
	}
	return math.Inf(1)
}

func dot(a, b []float64) (sum float64) {
	for i := range a {
		sum += float64(a[i] * b[i])
	}
	return sum
}

// jacobian takes differences to one side or to both, as far as the points are allowed.
func jacobian(f Residuals, x, here []float64, mostSides float64) [][]float64 {
	const bump = 1e-6
	columns := make([][]float64, len(x))
	for j := range x {
		columns[j] = make([]float64, len(here))
		sides := 0.0
		for _, h := range []float64{bump, -bump} {
			if sides == mostSides {
				break
			}
			moved := slices.Clone(x)
			moved[j] += h
			if there := f(moved); there != nil {
				sides++
				for i := range there {
					columns[j][i] = Lerp(columns[j][i], (there[i]-here[i])/h, 1/sides)
				}
			}
		}
	}
	return columns
}

// dampedStep solves the normal equations. Damping makes them positive definite, so elimination needs no pivots.
func dampedStep(columns [][]float64, residuals []float64, damping float64) []float64 {
	n, trace := len(columns), 0.0
	for _, column := range columns {
		trace += dot(column, column)
	}
	rows := make([][]float64, n)
	for i := range rows {
		for _, column := range columns {
			rows[i] = append(rows[i], dot(columns[i], column))
		}
		rows[i][i] += float64(damping * trace)
		rows[i] = append(rows[i], dot(columns[i], residuals))
	}
	for i, pivot := range rows {
		for k, row := range rows {
			if k == i {
				continue
			}
			factor := row[i] / pivot[i]
			for j := range row {
				row[j] -= float64(factor * pivot[j])
			}
		}
	}
	step := make([]float64, n)
	for i, row := range rows {
		step[i] = row[n] / row[i]
	}
	return step
}
