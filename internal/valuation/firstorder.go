package valuation

import "math"

// firstOrder returns the terms of a derivative in one input: along the paths if it can, and otherwise by bumps.
func (w *worksheet) firstOrder(m measure, nudges func() ([]nudged, error), bumps func() []term) ([]term, error) {
	scalesPaths := w.proportional && (m.kind == tenorMeasure || m.kind == greekMeasure && Greek(m.index) != Vega)
	if m.method == ByDerivative && w.derive() != nil && (scalesPaths || !w.derivation.isRough) {
		worlds, err := nudges()
		if err != nil {
			return nil, err
		}
		if terms, err := w.derivative(m, worlds); terms != nil || err != nil {
			return terms, err
		}
	}
	w.delicate = w.isDelicate(m)
	return bumps(), nil
}

// inModel is the derivative in a quote, in every vol or in a parameter. The shift has the size of a bump.
func (w *worksheet) inModel(m measure, shift volShift) ([]term, error) {
	return w.firstOrder(m, func() ([]nudged, error) { return w.nudgedModels(shift) }, func() []term {
		lower, higher := move{vol: shift}, move{vol: shift}
		lower.vol.size = -shift.size
		return w.withinBounds(shift.size, lower, higher, shift.isParameter)
	})
}

// withinBounds is a central difference, or for what may stand at one of its bounds, one to the side that it can move to.
func (w *worksheet) withinBounds(step float64, lower, higher move, bounded bool) []term {
	switch {
	case bounded && w.world(lower).err != nil:
		return w.across(step, move{}, higher)
	case bounded && w.world(higher).err != nil:
		return w.across(step, lower, move{})
	}
	return w.across(2*step, lower, higher)
}

// inRate is the derivative in an input of the curves, which moves by so much for a unit of the zero rate.
func (w *worksheet) inRate(m measure, perRate float64, foreign bool, by func(size float64) move) ([]term, error) {
	nudges := func() ([]nudged, error) {
		size := nudgeSize * perRate
		return []nudged{{w.world(by(size)), 1 / size}}, nil
	}
	return w.firstOrder(m, nudges, func() []term {
		step := w.rateStep(w.price.contract)
		if !foreign {
			step = w.domesticStep(w.price.contract)
		}
		step = float64(step * perRate)
		return w.across(2*step, by(-step), by(step))
	})
}

// delta takes the stencil if its spots share the price's paths, since that is then both cheaper and less noisy.
func (w *worksheet) delta(m measure) ([]term, error) {
	s, err := w.stencilUnder(m.sticky)
	byStencil := func() []term { return w.acrossSpots(s, move{sticky: m.sticky}, wideBump, s.shape.slope, 1/s.step) }
	if err != nil {
		return nil, err
	}
	if w.proportional || !w.keepsModel(m.sticky) {
		return byStencil(), nil
	}
	return w.firstOrder(m, func() ([]nudged, error) {
		_, exponent := math.Frexp(math.Max(math.Abs(w.today.market.Spot), 1e-3))
		size := math.Ldexp(nudgeSize/4, exponent) // the same for every trade
		return []nudged{{w.world(move{spot: size}), 1 / size}}, nil
	}, byStencil)
}

func (w *worksheet) across(width float64, lower, higher move) []term {
	return []term{{-1 / width, w.at(lower, smallBump)}, {1 / width, w.at(higher, smallBump)}}
}
