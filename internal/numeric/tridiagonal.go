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

// Solve replaces a right-hand side by the solution.
func (t Tridiagonal) Solve(x []float64) {
	last := 0.0
	for i, row := range t {
		last = float64(x[i]*row.inversePivot) - float64(row.below*last)
		x[i] = last
	}
	for i := len(t) - 2; i >= 0; i-- {
		last = x[i] - float64(t[i].above*last)
		x[i] = last
	}
}
