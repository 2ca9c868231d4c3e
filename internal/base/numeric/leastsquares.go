package numeric

import (
	"math"
	"slices"
)

// Residuals returns the errors at a point, or nil if the point is not allowed.
type Residuals func(x []float64) []float64

// effort says how hard a search tries.
type effort struct {
	firstDamping, mostDamping float64
	tolerance                 float64 // the share of the sum that a step must gain for the search to go on
	sides                     float64 // of the differences
	iterations                int
}

// LeastSquares minimises the sum of squared residuals by Levenberg-Marquardt, for a few unknowns of order one.
// It returns the best point and its sum, which is +Inf if the start is not allowed.
func LeastSquares(f Residuals, start []float64) (x []float64, cost float64) {
	x, cost, _ = effort{1e-3, 1e12, 1e-14, 2, 200}.minimise(f, start)
	return x, cost
}

// RoughLeastSquares is LeastSquares for costly residuals.
func RoughLeastSquares(f Residuals, start []float64) (x []float64, cost float64) {
	x, cost, _ = rough.minimise(f, start)
	return x, cost
}

var rough = effort{1e-6, 1e12, 1e-3, 1, 200}

// SimulatedLeastSquares is LeastSquares for residuals that take a simulation, from a start that is near.
func SimulatedLeastSquares(f Residuals, start []float64) (x []float64, cost float64) {
	x, cost, _ = effort{1e-4, 1, 0.1, 1, 6}.minimise(f, start)
	return x, cost
}

const differenceStep = 1e-6

func (e effort) minimise(f Residuals, start []float64) (x []float64, cost float64, trail Trail) {
	x = slices.Clone(start)
	residuals, damping := f(x), e.firstDamping
	cost = sumOfSquares(residuals)
	for iteration := 0; iteration < e.iterations && cost > 0 && !math.IsInf(cost, 1); iteration++ {
		columns, before := jacobian(f, x, residuals, e.sides, differenceStep), cost
		for ; cost == before && damping < e.mostDamping; damping *= 8 {
			trial := dampedStep(columns, residuals, damping)
			for i := range trial {
				trial[i] = x[i] - trial[i]
			}
			if r := f(trial); sumOfSquares(r) < cost {
				trail = append(trail, damping)
				x, residuals, cost, damping = trial, r, sumOfSquares(r), max(damping/64, 1e-14)
			}
		}
		if before-cost <= e.tolerance*before {
			break
		}
	}
	return x, cost, trail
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
func jacobian(f Residuals, x, here []float64, mostSides, bump float64) [][]float64 {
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
	step, _ := eliminate(rows)
	return step
}

// eliminate solves a symmetric system whose rows end in the right side, and reports whether it is positive definite.
func eliminate(rows [][]float64) (solution []float64, definite bool) {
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
	solution, definite = make([]float64, len(rows)), true
	for i, row := range rows {
		solution[i], definite = row[len(rows)]/row[i], definite && row[i] > 0
	}
	return solution, definite
}
