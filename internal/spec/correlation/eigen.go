package correlation

import (
	"math"
	"slices"
)

// semiDefinitePart returns a symmetric matrix with its negative eigenvalues made zero. It finds only their eigenvectors.
// The method is the symmetric QR algorithm (Golub and Van Loan, section 8.3).
func semiDefinitePart(t Table) Table {
	mirrors := t.clone()
	values, beside := tridiagonalise(mirrors)
	turns := diagonalise(values, beside)
	var negative []int
	for place, value := range values {
		if value < 0 {
			negative = append(negative, place)
		}
	}
	// The columns are the eigenvectors, each times the root of its eigenvalue's size.
	roots := make([][]float64, len(t))
	for i := range roots {
		roots[i] = make([]float64, len(negative))
	}
	for column, place := range negative {
		roots[place][column] = math.Sqrt(-values[place])
	}
	for _, g := range slices.Backward(turns) {
		first, second := roots[g.at], roots[g.at+1][:len(negative)]
		for k, b := range second {
			a := first[k]
			first[k], second[k] = float64(g.cos*a)-float64(g.sin*b), float64(g.sin*a)+float64(g.cos*b)
		}
	}
	along := make([]float64, len(negative))
	for i, mirror := range mirrors {
		clear(along)
		for k, v := range mirror[:i] {
			addTo(along, v, roots[k])
		}
		for k, v := range mirror[:i] {
			addTo(roots[k], -v, along)
		}
	}
	x := t.clone()
	for i, row := range x {
		for k := range row {
			row[k] += dot(roots[i], roots[k])
		}
	}
	return x
}

// tridiagonalise leaves in each row, before its diagonal, the v of the Householder reflection I - vv' that cleared it.
func tridiagonalise(a Table) (diagonal, beside []float64) {
	diagonal, beside = make([]float64, len(a)), make([]float64, len(a))
	for i := len(a) - 1; i > 0; i-- {
		v := a[i][:i]
		norm := math.Sqrt(dot(v, v))
		if diagonal[i] = a[i][i]; norm < 1e-100 {
			clear(v)
			continue
		}
		beside[i-1] = -math.Copysign(norm, v[i-1])
		v[i-1] -= beside[i-1]
		scale, w := math.Sqrt(norm*math.Abs(v[i-1])), make([]float64, i)
		for k := range v {
			v[k] /= scale
		}
		for k, row := range a[:i] {
			w[k] = dot(row, v)
			addTo(w[:k], v[k], row)
		}
		addTo(w, -dot(v, w)/2, v)
		for k, row := range a[:i] {
			addTo(row, -v[k], w)
			addTo(row, -w[k], v)
		}
	}
	diagonal[0] = a[0][0]
	return diagonal, beside
}

// turn is a Givens rotation of one coordinate and the next.
type turn struct {
	at       int
	cos, sin float64
}

// diagonalise leaves the eigenvalues on the diagonal, by implicit steps with Wilkinson's shift.
func diagonalise(diagonal, beside []float64) (turns []turn) {
	size := 1.0
	for i := range diagonal {
		size = max(size, math.Abs(diagonal[i]), math.Abs(beside[i]))
	}
	for end := len(diagonal) - 1; end > 0; {
		start := end
		for start > 0 && math.Abs(beside[start-1]) > 0x1p-52*size {
			start--
		}
		if start == end {
			end--
			continue
		}
		half, square := float64((diagonal[end-1]-diagonal[end])/2), float64(beside[end-1]*beside[end-1])
		shift := diagonal[end] - square/(half+math.Copysign(math.Sqrt(float64(half*half)+square), half))
		x, z := diagonal[start]-shift, beside[start]
		for k := start; k < end; k++ {
			c, s, r := 1.0, 0.0, math.Sqrt(float64(x*x)+float64(z*z))
			if r > 0 {
				c, s = x/r, z/r
			}
			if k > start {
				beside[k-1] = r
			}
			both := float64(s*(diagonal[k+1]-diagonal[k])) + float64(2*c*beside[k])
			diagonal[k], diagonal[k+1] = diagonal[k]+float64(s*both), diagonal[k+1]-float64(s*both)
			beside[k] = float64(c*both) - beside[k]
			if turns = append(turns, turn{k, c, s}); k+1 < end {
				x, z, beside[k+1] = beside[k], s*beside[k+1], c*beside[k+1]
			}
		}
	}
	return turns
}
