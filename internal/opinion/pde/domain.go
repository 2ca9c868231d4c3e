package pde

import "math"

// The grid follows the cone, which narrows towards today, and ends on a barrier while that is watched and in reach.
// So it moves, and the equation gains the nodes' velocity as a drift.

// coneAt is the diffusion's cone, kept from shrinking to a point today.
func (k *knockOut) coneAt(t float64) cone {
	c := k.diffusion.cone(t).widened(k.tip)
	if c.floor != 0 {
		c.low = max(c.low, c.floor)
	}
	return c
}

// corridor returns the barrier's levels as values of x.
func (k *knockOut) corridor(t float64) (lower, upper float64) {
	c, b := k.diffusion.chart(t), k.option.Barrier
	if actual, taken := k.market.Settlement.Delivery(t), k.delivery(t); taken != actual {
		carry := func(t float64) float64 { return k.market.Foreign.Discount(t) / k.market.Domestic.Discount(t) }
		ratio := carry(taken) / carry(actual)
		c.offset, c.scale = c.offset*ratio, c.scale*ratio
	}
	return c.coordinate(b.Lower), c.coordinate(b.Upper)
}

// delivery is the market's, but in the middle of a long watch it is the mean over a week. Weekends make the forward a
// sawtooth in time, which steps of more than a day would sample at random.
func (k *knockOut) delivery(t float64) float64 {
	b, ends := k.option.Barrier, float64(k.resolution.days)*day+10*tolerance
	if k.market.Settlement == nil || !k.isContinuous() || t < b.Start+ends || t > b.End-ends {
		return k.market.Settlement.Delivery(t)
	}
	total := 0.0
	for i := -3.0; i <= 3; i++ {
		total += k.market.Settlement.Delivery(t + i*day)
	}
	return total / 7
}

// inside moves a time at the end of a span to just before any dividend that is paid then.
func (s *span) inside(t float64) float64 { return max(min(t, s.end()-2*tolerance), s.times[0]) }

func (k *knockOut) layoutAt(s *span, t float64) layout {
	c := k.coneAt(t)
	l := layout{low: c.low, high: c.high, foci: []focus{{0, 1.5 * c.deviation}}}
	if c.floor != 0 {
		l.foci = append(l.foci, focus{c.floor, -c.floor * 0.2 * (1 + 0.25/(c.deviation*c.deviation))})
	}
	if s.watch == unwatched {
		return l
	}
	lower, upper := k.corridor(s.inside(t))
	for _, level := range [...]float64{lower, upper} {
		if !math.IsInf(level, 0) {
			// A barrier that few paths come near needs few nodes.
			far := level / (2.5 * c.deviation)
			l.foci = append(l.foci, focus{level, min(s.layer, c.deviation/2) * (1 + far*far*far*far)})
		}
	}
	if s.watch == observed {
		return l
	}
	// A barrier that has swept through the whole cone has stopped every path, and the grid need not follow it further.
	lower, upper = min(lower, c.high), max(upper, c.low+c.deviation/100)
	l.low, l.high = min(c.low, upper-c.deviation), max(c.high, lower+c.deviation)
	if c.floor != 0 {
		l.low = max(l.low, c.floor)
	}
	l.onBarrier = [2]bool{lower >= l.low, upper <= l.high}
	l.low, l.high = max(l.low, lower), min(l.high, upper)
	return l
}

// layerOf returns the width of the sharpest feature beside a barrier: how far x diffuses between observations, or how
// far it can diffuse against the barrier's own motion.
func (k *knockOut) layerOf(s *span) float64 {
	from, to := s.times[0], s.end()
	early, late := k.diffusion.cone(from).deviation, k.diffusion.cone(to).deviation
	least := k.coneAt(to).deviation / 1000
	if s.watch == observed {
		return max(least, 2*k.diffusion.cone(k.option.Expiry).deviation*math.Sqrt(k.usualGap/k.option.Expiry))
	}
	lowerBefore, upperBefore := k.corridor(from)
	lower, upper := k.corridor(s.inside(to))
	layer := math.Sqrt(max(0, late*late-early*early)) * 2
	for _, travel := range [...]float64{lower - lowerBefore, upper - upperBefore} {
		travel = math.Abs(travel)
		if travel > 0 && !math.IsInf(travel, 0) {
			layer = min(layer, (late*late-early*early)/travel)
		}
	}
	return max(least, layer)
}
