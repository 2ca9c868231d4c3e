package stopping

import (
	"math"
	"slices"
)

// table is a basis on some paths, and its normal equations. Every sum is taken in one order, so the bits are the same anywhere.
type table struct {
	basis     *Basis
	columns   [][]float64 // by term
	weights   []float64   // of the rows, or nil
	lower     [][]float64 // Cholesky's factor. The row of a term that the earlier ones span is nil
	rank      int
	explained float64 // the sum of squares of the latest solution

	memory, scratch []float64
}

// fill works a basis out on some rows of the state.
func (t *table) fill(b *Basis, state [][]float64, rows []int32) {
	n, used := len(rows), 0
	t.memory = slices.Grow(t.memory[:0], n*(len(b.Factors)+len(b.Terms)+1))
	take := func() []float64 {
		used += n
		return t.memory[used-n : used : used]
	}
	factors := make([][]float64, len(b.Factors))
	factor := func(k int16) []float64 {
		if factors[k] == nil {
			factors[k] = take()
			b.Factors[k].on(state[b.Factors[k].Of], rows, factors[k])
		}
		return factors[k]
	}
	t.basis, t.columns, t.scratch = b, t.columns[:0], take()
	for _, term := range b.Terms {
		var column []float64
		switch {
		case term[0] == one:
			column = take()
			for j := range column {
				column[j] = 1
			}
		case term[1] == one:
			column = factor(term[0])
		default:
			column = take()
			multiply(factor(term[0]), factor(term[1]), column)
		}
		t.columns = append(t.columns, column)
	}
}

func (f Factor) on(x []float64, rows []int32, into []float64) {
	into = into[:len(rows)]
	for j, i := range rows {
		into[j] = (min(max(x[i], f.Low), f.High) - f.Centre) * f.Scale
	}
}

func multiply(x, y, into []float64) {
	x, y = x[:len(into)], y[:len(into)]
	for j := range into {
		into[j] = x[j] * y[j]
	}
}

func dot(x, y []float64) float64 {
	var a, b, c, d float64
	for y = y[:len(x)]; len(x) >= 4 && len(y) >= 4; x, y = x[4:], y[4:] {
		a, b, c, d = a+float64(x[0]*y[0]), b+float64(x[1]*y[1]), c+float64(x[2]*y[2]), d+float64(x[3]*y[3])
	}
	for j := range x {
		a += float64(x[j] * y[j])
	}
	return (a + b) + (c + d)
}

// project returns the weighted products of some numbers with the columns that have been kept, through the factor so far.
func (t *table) project(x []float64) (along []float64, square float64) {
	weighted := x
	if t.weights != nil {
		weighted = t.scratch
		multiply(x, t.weights, weighted)
	}
	along = make([]float64, len(t.lower), len(t.lower)+1)
	for k, row := range t.lower {
		if row != nil {
			along[k] = (dot(weighted, t.columns[k]) - dot(along[:k], row)) / row[k]
		}
	}
	return along, dot(weighted, x)
}

// factor leaves out each term that adds next to nothing to the earlier ones, or that is not finite.
func (t *table) factor(weights []float64) {
	const leastNew = 1e-9
	t.weights, t.lower, t.rank = weights, t.lower[:0], 0
	for _, column := range t.columns {
		row, square := t.project(column)
		if rest := square - dot(row, row); rest > leastNew*square {
			t.lower, t.rank = append(t.lower, append(row, math.Sqrt(rest))), t.rank+1
		} else {
			t.lower = append(t.lower, nil)
		}
	}
}

// solve returns the weights of the terms that come nearest to a target.
func (t *table) solve(target []float64) []float64 {
	x, _ := t.project(target)
	t.explained = dot(x, x)
	for k, row := range slices.Backward(t.lower) {
		if row != nil {
			x[k] /= row[k]
			for j, l := range row[:k] {
				x[j] -= float64(l * x[k])
			}
		}
	}
	return x
}

func (t *table) evaluate(weights, into []float64) {
	clear(into)
	for k, w := range weights {
		if w != 0 {
			for j, x := range t.columns[k][:len(into)] {
				into[j] += float64(w * x)
			}
		}
	}
}
