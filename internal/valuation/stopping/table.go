package stopping

import (
	"math"
	"slices"

	"github.com/lockstep-mc/lockstep/internal/engine/vector"
)

// table is a basis on some paths, and its normal equations. Every sum is taken in one order, so the bits are the same anywhere.
type table struct {
	basis     *Basis
	columns   [][]float64 // by term
	lower     [][]float64 // Cholesky's factor. The row of a term that the earlier ones span is nil
	rank      int
	explained float64 // the sum of squares of the latest solution

	memory, scratch []float64
	vector.Unit
}

// fill works a basis out on some rows of the state, and multiplies each row by its scale, if there are any.
func (t *table) fill(b *Basis, state [][]float64, rows []int32, scales []float64) {
	const line = 8 // a vector that straddles two lines of the cache loads at half the speed
	n, room, used := len(rows), (len(rows)+line-1)/line*line, 0
	t.memory = slices.Grow(t.memory[:0], room*(len(b.Factors)+len(b.Terms)+1))
	take := func() []float64 {
		used += room
		return t.memory[used-room : used][:n:n]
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
			t.Multiply(factor(term[0]), factor(term[1]), column)
		}
		if unscaled := column; scales != nil {
			if term[0] != one && term[1] == one { // since products share the factor
				column = take()
			}
			t.Multiply(unscaled, scales, column)
		}
		t.columns = append(t.columns, column)
	}
}

func (f Factor) on(x []float64, rows []int32, into []float64) {
	into = into[:len(rows)]
	switch low, high := !math.IsInf(f.Low, 0), !math.IsInf(f.High, 0); {
	case low && high:
		for j, i := range rows {
			into[j] = (min(max(x[i], f.Low), f.High) - f.Centre) * f.Scale
		}
	case low:
		for j, i := range rows {
			into[j] = (max(x[i], f.Low) - f.Centre) * f.Scale
		}
	case high:
		for j, i := range rows {
			into[j] = (min(x[i], f.High) - f.Centre) * f.Scale
		}
	default:
		for j, i := range rows {
			into[j] = (x[i] - f.Centre) * f.Scale
		}
	}
}

// forward takes the products of some numbers with the first columns through as much of the factor as there is.
func (t *table) forward(along []float64) []float64 {
	for k, row := range t.lower {
		if row == nil {
			along[k] = 0
		} else {
			along[k] = (along[k] - vector.ShortDot(along[:k], row)) / row[k]
		}
	}
	return along
}

// products returns the weighted ones of each column with itself and those before it.
func (t *table) products(weights []float64) [][]float64 {
	products := make([][]float64, len(t.columns))
	for k := range products {
		products[k] = make([]float64, k+1)
	}
	for first := 0; first < len(t.scratch); first += vector.Block {
		weighted := t.scratch[:min(vector.Block, len(t.scratch)-first)]
		for k, column := range t.columns {
			if column = column[first:][:len(weighted)]; weights != nil {
				t.Multiply(column, weights[first:], weighted)
				column = weighted
			}
			for m, earlier := range t.columns[:k+1] {
				products[k][m] += t.Dot(column, earlier[first:])
			}
		}
	}
	return products
}

// factor takes the rows' weights, or nil. It leaves out each term that adds next to nothing to the earlier ones, or that
// is not finite.
func (t *table) factor(weights []float64) {
	const leastNew = 1e-9
	t.lower, t.rank = t.lower[:0], 0
	for k, products := range t.products(weights) {
		row := t.forward(products)
		if rest := row[k] - vector.ShortDot(row[:k], row); rest > leastNew*row[k] {
			row[k], t.rank = math.Sqrt(rest), t.rank+1
		} else {
			row = nil
		}
		t.lower = append(t.lower, row)
	}
}

// solve returns the weights of the terms that come nearest to a target, which has been multiplied by the rows' weights.
func (t *table) solve(target []float64) []float64 {
	x := make([]float64, len(t.columns))
	for k, column := range t.columns {
		x[k] = t.Dot(target, column)
	}
	t.explained = vector.ShortDot(t.forward(x), x)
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

func (t *table) evaluate(weights, into []float64) { t.Weigh(weights, t.columns, into) }
