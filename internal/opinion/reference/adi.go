package reference

import "gonum.org/v1/gonum/floats"

// adi advances du/dt = (A0 + A1 + A2) u by alternating directions. A0 is the
// mixed derivative, A1 acts along the spot and A2 along the factor. Values are
// stored as one row of spots for each factor node.
type adi struct {
	columns, rows          int
	mixedSpot, mixedFactor []stencil // A0 is their tensor product
	alongSpot              []stencil // A1, for each node
	alongFactor            []stencil // A2, for each row
	predicted, corrected   []float64
	eliminated             []float64 // the upper diagonal in the Thomas algorithm
}

func newADI(columns, rows int) *adi {
	nodes := columns * rows
	return &adi{
		columns: columns, rows: rows,
		mixedSpot: make([]stencil, columns), mixedFactor: make([]stencil, rows),
		alongSpot: make([]stencil, nodes), alongFactor: make([]stencil, rows),
		predicted: make([]float64, nodes), corrected: make([]float64, nodes),
		eliminated: make([]float64, max(columns, rows)),
	}
}

// step is the modified Craig-Sneyd scheme of in 't Hout and Welfert (2009),
// written for increments. It is of second order.
func (a *adi) step(u []float64, dt float64) {
	const theta = 1.0 / 3
	clear(a.predicted)
	a.addGenerator(a.predicted, u, dt, dt)
	copy(a.corrected, a.predicted)
	a.solveImplicit(a.predicted, theta*dt)
	a.addGenerator(a.corrected, a.predicted, dt/2, (0.5-theta)*dt)
	a.solveImplicit(a.corrected, theta*dt)
	floats.Add(u, a.corrected)
}

// dampedStep is the fully implicit Douglas scheme. It is of first order, but
// smooths rough data (Rannacher 1984).
func (a *adi) dampedStep(u []float64, dt float64) {
	clear(a.predicted)
	a.addGenerator(a.predicted, u, dt, dt)
	a.solveImplicit(a.predicted, dt)
	floats.Add(u, a.predicted)
}

// row returns row j of u, or the nearest one: stencils give no weight to nodes
// off the grid.
func (a *adi) row(u []float64, j int) []float64 {
	return u[min(max(j, 0), a.rows-1)*a.columns:][:a.columns]
}

func (s stencil) apply(below, at, above float64) float64 {
	return s.below*below + s.at*at + s.above*above
}

// addGenerator adds (mixed A0 + axial (A1 + A2)) u to sum.
func (a *adi) addGenerator(sum, u []float64, mixed, axial float64) {
	for j := range a.rows {
		below, at, above, out := a.row(u, j-1), a.row(u, j), a.row(u, j+1), a.row(sum, j)
		alongSpot, alongFactor, mixedFactor := a.alongSpot[j*a.columns:], a.alongFactor[j], a.mixedFactor[j]
		previousSlope, slope := 0.0, mixedFactor.apply(below[0], at[0], above[0])
		for i := range out {
			previous, next := max(i-1, 0), min(i+1, len(out)-1)
			nextSlope := mixedFactor.apply(below[next], at[next], above[next])
			out[i] += mixed*a.mixedSpot[i].apply(previousSlope, slope, nextSlope) +
				axial*(alongSpot[i].apply(at[previous], at[i], at[next])+alongFactor.apply(below[i], at[i], above[i]))
			previousSlope, slope = slope, nextSlope
		}
	}
}

// solveImplicit overwrites u with (1 - weight A2)⁻¹ (1 - weight A1)⁻¹ u.
func (a *adi) solveImplicit(u []float64, weight float64) {
	for j := range a.rows {
		row := a.row(u, j)
		var upper, value float64
		for i, s := range a.alongSpot[j*a.columns:][:a.columns] {
			scale := 1 / (1 - weight*s.at - weight*s.below*upper)
			upper, value = weight*s.above*scale, (row[i]+weight*s.below*value)*scale
			a.eliminated[i], row[i] = upper, value
		}
		for i := a.columns - 2; i >= 0; i-- {
			row[i] += a.eliminated[i] * row[i+1]
		}
	}
	// All columns share one matrix, so whole rows are eliminated at once.
	var upper float64
	for j, s := range a.alongFactor {
		scale := 1 / (1 - weight*s.at - weight*s.below*upper)
		upper = weight * s.above * scale
		a.eliminated[j] = upper
		floats.AddScaled(a.row(u, j), weight*s.below, a.row(u, j-1))
		floats.Scale(scale, a.row(u, j))
	}
	for j := a.rows - 2; j >= 0; j-- {
		floats.AddScaled(a.row(u, j), a.eliminated[j], a.row(u, j+1))
	}
}
