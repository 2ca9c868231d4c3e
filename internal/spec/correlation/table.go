// Package correlation finds where a table of correlations is not positive semi-definite, and the nearest table that is.
//
// Pairs may be missing, and a missing pair is never taken for zero. A table is valid if the matrix of every set of
// assets whose pairs are all given is positive semi-definite, since those are the sets that a trade can use.
package correlation

import (
	"math"
	"slices"
)

// Table has a row for each asset, up to and with its diagonal. A missing pair is a NaN.
type Table [][]float64

// New returns a table with every pair missing.
func New(assets int) Table {
	t := make(Table, assets)
	for i := range t {
		t[i] = append(slices.Repeat([]float64{math.NaN()}, i), 1)
	}
	return t
}

// At takes the assets in either order.
func (t Table) At(i, k int) float64 { return t[max(i, k)][min(i, k)] }

// Has reports whether a pair is given.
func (t Table) Has(i, k int) bool { return !math.IsNaN(t.At(i, k)) }

// Set takes the assets in either order.
func (t Table) Set(i, k int, value float64) { t[max(i, k)][min(i, k)] = value }

// of returns the table of some assets alone.
func (t Table) of(assets []int) Table {
	part := New(len(assets))
	for i, row := range part {
		for k := range row {
			row[k] = t.At(assets[i], assets[k])
		}
	}
	return part
}

func (t Table) clone() Table {
	copied := make(Table, len(t))
	for i := range t {
		copied[i] = slices.Clone(t[i])
	}
	return copied
}

func dot(a, b []float64) (sum float64) {
	b = b[:len(a)]
	for i, x := range a {
		sum += float64(x * b[i])
	}
	return sum
}

// addTo adds a multiple of one vector to another, as far as that one goes.
func addTo(sum []float64, multiple float64, x []float64) {
	x = x[:len(sum)]
	for i := range sum {
		sum[i] += float64(multiple * x[i])
	}
}

// nextRow extends a Cholesky factor by a row of the matrix. It returns nil unless that leaves it positive definite.
func nextRow(factor [][]float64, given func(column int) float64, diagonal float64) []float64 {
	row := make([]float64, len(factor)+1)
	for k, above := range factor {
		row[k] = (given(k) - dot(row[:k], above)) / above[k]
	}
	left := diagonal - dot(row, row)
	if !(left > 0) {
		return nil
	}
	row[len(factor)] = math.Sqrt(left)
	return row
}
