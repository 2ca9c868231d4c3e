package numeric

// Tridiagonal is a diagonally dominant matrix, factored as its rows are set.
type Tridiagonal []tridiagonalRow

// tridiagonalRow is divided by its pivot.
type tridiagonalRow struct{ below, inversePivot, above float64 }

// NewTridiagonal returns a matrix whose rows are yet to be set.
func NewTridiagonal(size int) Tridiagonal { return make(Tridiagonal, size) }

// Set sets a row, after those before it. What lies outside the matrix is ignored.
func (t Tridiagonal) Set(row int, below, diagonal, above float64) {
	if row > 0 {
		diagonal -= float64(below * t[row-1].above)
	}
	inverse := 1 / diagonal
	t[row] = tridiagonalRow{below * inverse, inverse, above * inverse}
}

// Solve replaces a right-hand side by the solution. Each sweep is a chain that waits on itself, so it goes two rows at a time.
func (t Tridiagonal) Solve(x []float64) {
	x = x[:len(t)]
	last, i := 0.0, 0
	for ; i+1 < len(t); i += 2 {
		a, b := &t[i], &t[i+1]
		first, second := float64(x[i]*a.inversePivot), float64(x[i+1]*b.inversePivot)
		x[i] = first - float64(a.below*last)
		last = (second - float64(b.below*first)) + float64(b.below*a.below*last)
		x[i+1] = last
	}
	if i < len(t) {
		last = float64(x[i]*t[i].inversePivot) - float64(t[i].below*last)
		x[i] = last
	}
	for i = len(t) - 2; i > 0; i -= 2 {
		first, a, b := x[i], t[i].above, t[i-1].above
		x[i] = first - float64(a*last)
		last = (x[i-1] - float64(b*first)) + float64(b*a*last)
		x[i-1] = last
	}
	if i == 0 {
		x[0] -= float64(t[0].above * last)
	}
}
