package pde

import "slices"

// operator is the generator of x and of up to two factors during one step. A plane holds a row of the inner factor's
// nodes for each node of the outer one. A model fills in the coefficients, and prepare turns them into stencils.
//
//	dx     = (drift[i] + push[p] - load[p] variance[i] / 2) dt + sqrt(load[p] variance[i]) dW
//	dinner = (inner.drift[k] + lean vol[i]) dt + ...
//
// Here i, p and k count the nodes of x, of a plane and of the inner factor, and vol is the root of the variance.
type operator struct {
	linear               bool // x has no drift from its variance
	variance, vol, drift []float64
	load, push           []float64
	inner, outer         factor
	lean                 float64
	covariance           float64 // of the two factors

	step           *step
	own, slope     []stencil // of x: the variance's terms, and the first derivative
	innerRows      []stencil // for each node of x, or if there is no lean, once for them all
	outerRows      []stencil
	factored       []factoredRow
	above          []float64 // what eliminating along x leaves of each row
	slopes, across []float64 // planes of first derivatives
}

// factor is one axis of a plane. With a single node it is absent.
type factor struct {
	nodes            []float64
	drift, variance  []float64
	covariance       []float64 // with x, per unit of vol
	slope, curvature []stencil // zero on the edges
}

func newFactor(nodes []float64) factor {
	n := len(nodes)
	f := factor{nodes, make([]float64, n), make([]float64, n), make([]float64, n), make([]stencil, n), make([]stencil, n)}
	for i := 1; i < n-1; i++ {
		f.slope[i], f.curvature[i] = differences(nodes[i]-nodes[i-1], nodes[i+1]-nodes[i])
	}
	return f
}

func (f *factor) rows(out []stencil, extraDrift float64) {
	last := len(f.nodes) - 1
	if last == 0 {
		return
	}
	for i := range out {
		out[i] = f.curvature[i].times(f.variance[i] / 2).plus(f.slope[i].times(f.drift[i] + extraDrift))
	}
	out[0] = inward(f.drift[0]+extraDrift, f.nodes[1]-f.nodes[0], true)
	out[last] = inward(f.drift[last]+extraDrift, f.nodes[last]-f.nodes[last-1], false)
}

func newOperator(count int, inner, outer []float64) *operator {
	plane := len(inner) * len(outer)
	floats := func(n int) []float64 { return make([]float64, n) }
	return &operator{
		variance: floats(count), vol: floats(count), drift: floats(count), load: floats(plane), push: floats(plane),
		inner: newFactor(inner), outer: newFactor(outer),
		own: make([]stencil, count), slope: make([]stencil, count),
		innerRows: make([]stencil, count*len(inner)), outerRows: make([]stencil, len(outer)),
		factored: make([]factoredRow, len(inner)+len(outer)),
		above:    floats(count * plane), slopes: floats(plane), across: floats(plane),
	}
}

func (o *operator) innerRowsAt(i int) []stencil {
	if o.lean == 0 {
		i = 0
	}
	return o.innerRows[i*len(o.inner.nodes):][:len(o.inner.nodes)]
}

func (o *operator) prepare(s *step) {
	o.step = s
	for i := range s.x {
		o.drift[i] -= s.velocity[i]
		if i == 0 || o.lean != 0 {
			o.inner.rows(o.innerRowsAt(i), o.lean*o.vol[i])
		}
		if i == 0 || i == len(s.x)-1 {
			continue
		}
		if left, right := s.x[i]-s.x[i-1], s.x[i+1]-s.x[i]; o.linear {
			o.slope[i], o.own[i] = differences(left, right)
		} else {
			o.slope[i], o.own[i] = logDifferences(left, right)
			o.own[i] = o.own[i].plus(o.slope[i].times(-1))
		}
		o.own[i] = o.own[i].times(o.variance[i] / 2)
	}
	o.outer.rows(o.outerRows, 0)
}

// apply adds the generator of the values, times a weight, to out. What it leaves on a barrier has no meaning.
func (o *operator) apply(out, values []float64, weight float64) {
	plane, last := len(o.push), len(o.vol)-1
	for i := range o.vol {
		sum, here := out[i*plane:][:plane], values[i*plane:][:plane]
		below, above := values[max(i-1, 0)*plane:][:plane], values[min(i+1, last)*plane:][:plane]
		if i == 0 || i == last {
			clear(o.slopes)
			for p, push := range o.push {
				sum[p] += weight * o.step.edgeRow(i, o.drift[i]+push).of(below[p], here[p], above[p])
			}
		} else {
			own, slope, drift, vol := o.own[i], o.slope[i], o.drift[i], o.vol[i]
			load, slopes := o.load[:plane], o.slopes[:plane]
			for p, push := range o.push {
				first := slope.of(below[p], here[p], above[p])
				sum[p] += weight * (load[p]*own.of(below[p], here[p], above[p]) + (drift+push)*first)
				slopes[p] = vol * first
			}
		}
		o.applyFactors(sum, here, i, weight)
	}
}

// applyFactors adds, on one plane, the factors' own terms and all the mixed ones.
func (o *operator) applyFactors(sum, here []float64, i int, weight float64) {
	width, height := len(o.inner.nodes), len(o.outer.nodes)
	rows, slope, covariance := o.innerRowsAt(i)[:width], o.inner.slope[:width], o.inner.covariance[:width]
	for j := range height {
		sum, v, slopes, across := sum[j*width:][:width], here[j*width:][:width], o.slopes[j*width:][:width], o.across[j*width:][:width]
		for k := range v {
			before, after := max(k-1, 0), min(k+1, width-1)
			sum[k] += weight * (rows[k].of(v[before], v[k], v[after]) + covariance[k]*slope[k].of(slopes[before], slopes[k], slopes[after]))
			if height > 1 {
				across[k] = o.outer.covariance[j]*slopes[k] + o.covariance*slope[k].of(v[before], v[k], v[after])
			}
		}
	}
	for j := 0; j < height && height > 1; j++ {
		before, at, after := max(j-1, 0)*width, j*width, min(j+1, height-1)*width
		sum, row, slope := sum[at:][:width], o.outerRows[j].times(weight), o.outer.slope[j].times(weight)
		v0, v1, v2 := here[before:][:width], here[at:][:width], here[after:][:width]
		a0, a1, a2 := o.across[before:][:width], o.across[at:][:width], o.across[after:][:width]
		for k := range sum {
			sum[k] += row.of(v0[k], v1[k], v2[k]) + slope.of(a0[k], a1[k], a2[k])
		}
	}
}

func factorRows(out []factoredRow, rows []stencil, weight float64) {
	var last factoredRow
	for i, row := range rows {
		last = row.times(weight).factoredAfter(last)
		out[i] = last
	}
}

// linesAtOnce is enough to keep the processor busy, and few enough to stay in its first cache.
const linesAtOnce = 16

// solveFactors divides by the identity less the weight times each factor's own terms.
func (o *operator) solveFactors(values []float64, weight float64) {
	width, plane := len(o.inner.nodes), len(o.push)
	inner, outer := o.factored[:width], o.factored[width:]
	if plane == width && o.lean == 0 { // every line has the same matrix
		factorRows(inner, o.innerRowsAt(0), weight)
		for lines := range slices.Chunk(values, linesAtOnce*width) {
			solveLines(inner, lines, 1, width)
		}
		return
	}
	factorRows(outer, o.outerRows, weight)
	for i := range o.vol {
		v := values[i*plane:][:plane]
		factorRows(inner, o.innerRowsAt(i), weight)
		if plane == width {
			solveLine(inner, v)
			continue
		}
		solveLines(outer, v, width, 1)
		solveLines(inner, v, 1, width)
	}
}

// solveLines solves every line of a plane at once, so that no step waits for the one before. Nodes of one line are
// along apart, and lines are across apart.
func solveLines(rows []factoredRow, plane []float64, along, across int) {
	length := len(plane) / len(rows) * across
	for i, row := range rows {
		back := min(i, 1) * along // the first row has no weight below
		for p := i * along; p < i*along+length; p += across {
			plane[p] = plane[p]*row.inversePivot + row.below*plane[p-back]
		}
	}
	for i := len(rows) - 2; i >= 0; i-- {
		above := rows[i].above
		for p := i * along; p < i*along+length; p += across {
			plane[p] += above * plane[p+along]
		}
	}
}

// solveSpot divides by the identity less the weight times the terms in x alone. It leaves a barrier's values as they are.
func (o *operator) solveSpot(values []float64, weight float64) {
	plane, last := len(o.push), len(o.vol)-1
	for i := range o.vol {
		here, above, load := values[i*plane:][:plane], o.above[i*plane:][:plane], o.load[:plane]
		before, aboveBefore := values[max(i-1, 0)*plane:][:plane], o.above[max(i-1, 0)*plane:][:plane]
		own, slope, drift, onEdge := o.own[i].times(weight), o.slope[i].times(weight), o.drift[i], i == 0 || i == last
		for p, push := range o.push {
			row := own.times(load[p]).plus(slope.times(drift + push))
			if onEdge {
				row = o.step.edgeRow(i, drift+push).times(weight)
			}
			f := row.factoredAfter(factoredRow{above: aboveBefore[p]})
			here[p], above[p] = here[p]*f.inversePivot+f.below*before[p], f.above
		}
	}
	for i := last - 1; i >= 0; i-- {
		here, after := values[i*plane:][:plane], values[(i+1)*plane:][:plane]
		for p, above := range o.above[i*plane:][:plane] {
			here[p] += above * after[p]
		}
	}
}
