package pde

// adi steps by alternating directions: implicitly along each axis, and explicitly in the mixed terms. Xiong's splitting
// (2024, section 6.6) is of first order in time, so this is the second-order scheme of Hundsdorfer and Verwer.
type adi struct {
	*operator
	change, correction []float64
}

func newADI(count int, inner, outer []float64) adi {
	size := count * len(inner) * len(outer)
	return adi{newOperator(count, inner, outer), make([]float64, size), make([]float64, size)}
}

// advance takes a step, once the model has filled in the coefficients.
func (a adi) advance(values []float64, s *step) {
	const theta = 0.7886751345948129 // 1/2 + √3/6, which is stable with drifts and mixed terms
	a.prepare(s)
	dt := s.to - s.from
	s.setBarriers(values, 0)
	if s.rough {
		// The scheme damps little, so it starts with two half steps that are fully implicit (Rannacher).
		for _, share := range [...]float64{0.5, 1} {
			clear(a.change)
			a.apply(a.change, values, dt/2)
			a.relax(values, a.change, dt/2, share)
		}
		return
	}
	clear(a.change)
	a.apply(a.change, values, dt)
	copy(a.correction, a.change)
	a.relax(values, a.change, theta*dt, 1)
	for i, change := range a.change {
		a.correction[i] = a.correction[i]/2 - change
	}
	a.apply(a.correction, values, dt/2)
	a.relax(values, a.correction, theta*dt, 1)
}

// relax makes an explicit change implicit in each direction, and adds it to the values. The barriers end up as they are
// after a share of the step.
//
// The order matters. Were a factor first, it would carry the large changes of a high variance to where the variance is
// too low for x to damp them, and a fast reversion would make the scheme unstable.
func (a adi) relax(values, change []float64, weight, share float64) {
	a.step.eachBarrier(func(first int) {
		for p := range a.push {
			change[first+p] = a.step.rebate(p, share) - values[first+p]
		}
	})
	a.solveSpot(change, weight)
	a.solveFactors(change, weight)
	addScaled(values, change, 1)
	a.step.setBarriers(values, share)
}
