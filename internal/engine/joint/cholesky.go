package joint

import "math"

// Factorise returns the rows of a correlation matrix's Cholesky factor, each up to its diagonal. A row depends on no
// later asset. The matrix may be singular, and is sound unless it misses being positive semi-definite by more than rounding.
func Factorise(correlations [][]float64) (rows [][]float64, sound bool) {
	const rounding = 1e-12
	sound = true
	for i, given := range correlations {
		row, left := make([]float64, i+1), 1.0
		for k, above := range rows {
			rest := given[k]
			for m := range k {
				rest -= float64(row[m] * above[m])
			}
			if above[k] > 0 {
				row[k] = rest / above[k]
			} else if !(math.Abs(rest) <= 2*math.Sqrt(rounding)) {
				sound = false
			}
			left -= float64(row[k] * row[k])
		}
		if sound = sound && left >= -1e3*rounding; left > rounding {
			row[i] = math.Sqrt(left)
		}
		rows = append(rows, row)
	}
	return rows, sound
}
