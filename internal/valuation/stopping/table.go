package stopping

import (
	"math"
	"slices"
)

// table is a basis on some paths, and its normal equations. Every sum is taken in one order, so the bits are the same anywhere.
type table struct {
	basis     *Basis
	columns   [][]float64 // by term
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

// dots is dot with four others at once, which reads the first only once.
func dots(x []float64, others [][]float64, into []float64) {
	for ; len(others) >= 4; others, into = others[4:], into[4:] {
		p, q, r, s := others[0][:len(x)], others[1][:len(x)], others[2][:len(x)], others[3][:len(x)]
		var a, b, c, d float64
		for j, v := range x {
			a, b, c, d = a+float64(v*p[j]), b+float64(v*q[j]), c+float64(v*r[j]), d+float64(v*s[j])
		}
		into[0], into[1], into[2], into[3] = a, b, c, d
	}
	for k, y := range others {
		into[k] = dot(x, y)
	}
}

// project returns the products of some numbers with the first columns, through as much of the factor as there is.
func (t *table) project(x []float64, count int) []float64 {
	along := make([]float64, count)
	dots(x, t.columns[:count], along)
	for k, row := range t.lower {
		if row == nil {
			along[k] = 0
		} else {
			along[k] = (along[k] - dot(along[:k], row)) / row[k]
		}
	}
	return along
}

// factor takes the rows' weights, or nil. It leaves out each term that adds next to nothing to the earlier ones, or that
// is not finite.
func (t *table) factor(weights []float64) {
	const leastNew = 1e-9
	t.lower, t.rank = t.lower[:0], 0
	for k, column := range t.columns {
		if weights != nil {
			multiply(column, weights, t.scratch)
			column = t.scratch
		}
		row := t.project(column, k+1)
		if rest := row[k] - dot(row[:k], row); rest > leastNew*row[k] {
			row[k], t.rank = math.Sqrt(rest), t.rank+1
		} else {
			row = nil
		}
		t.lower = append(t.lower, row)
	}
}

// solve returns the weights of the terms that come nearest to a target, which has been multiplied by the rows' weights.
func (t *table) solve(target []float64) []float64 {
	x := t.project(target, len(t.columns))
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
