package series

import (
	"math"

	"github.com/lockstep-mc/lockstep/internal/base/fault"
)

// Quote is a vol at a moneyness and an expiry.
type Quote struct{ X, Expiry, Vol float64 }

// Regress fits a polynomial to the vols by least squares. The first degree is that in moneyness of the terms without
// the expiry, and a second is that of the terms in the expiry.
func Regress(quotes []Quote, degrees ...int) (Terms, error) {
	var powers [][2]int
	for j, degree := range degrees {
		for i := range degree + 1 {
			powers = append(powers, [2]int{i, j})
		}
	}
	n := len(powers)
	if len(quotes) < n {
		return Terms{}, fault.In("vols", "this estimate needs at least %d quotes, not %d", n, len(quotes))
	}
	columns := make([][]float64, n+1)
	for _, q := range quotes {
		for k, p := range powers {
			columns[k] = append(columns[k], power(q.X, p[0])*power(q.Expiry, p[1]))
		}
		columns[n] = append(columns[n], q.Vol-quotes[0].Vol) // so that flat vols have no slope, even from rounding
	}
	solution, ok := solve(columns)
	if !ok {
		return Terms{}, fault.In("vols", "the strikes and expiries are too few or too close to tell the terms of the series apart")
	}
	var terms Terms
	for k, p := range powers {
		terms[p[1]][p[0]] = solution[k]
	}
	terms[0][0] += quotes[0].Vol
	return terms, nil
}

// solve finds the mix of the other columns that is nearest the last. It uses modified Gram-Schmidt, since the normal
// equations would square the poor conditioning of powers.
func solve(columns [][]float64) (mix []float64, ok bool) {
	n := len(columns) - 1
	sizes, shares := make([]float64, n), make([][]float64, n)
	for k := range n {
		sizes[k] = dot(columns[k], columns[k])
	}
	for k := range n {
		left := dot(columns[k], columns[k])
		if !(left > 1e-20*sizes[k]) {
			return nil, false
		}
		shares[k] = make([]float64, n+1)
		for l := k + 1; l <= n; l++ {
			shares[k][l] = dot(columns[k], columns[l]) / left
			for row, value := range columns[k] {
				columns[l][row] -= float64(shares[k][l] * value)
			}
		}
	}
	mix = make([]float64, n)
	for k := n - 1; k >= 0; k-- {
		mix[k] = shares[k][n] - dot(shares[k][k+1:n], mix[k+1:])
		if math.IsNaN(mix[k]) || math.IsInf(mix[k], 0) {
			return nil, false
		}
	}
	return mix, true
}

func dot(a, b []float64) (sum float64) {
	for i := range a {
		sum += float64(a[i] * b[i])
	}
	return sum
}

func power(x float64, n int) float64 {
	product := 1.0
	for range n {
		product *= x
	}
	return product
}
