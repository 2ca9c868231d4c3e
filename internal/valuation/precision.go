package valuation

import (
	"math"

	"github.com/lockstep-mc/lockstep/internal/engine/program"
)

// Single precision rounds a forward by up to 2**-24 of itself, and alike on every path. These shares of the spot keep
// that under 0.01% of an option's time value, and under 0.2% of a difference between two prices.
const (
	leastSingleDeviation = 0x1p-9
	leastSingleMove      = 0x1p-15
)

// Beyond these, the square of a step's move might not fit.
const smallestSingleScale, largestSingleScale = 1e-9, 1e9

// suitsSingle reports whether a process can be simulated up to a time in single precision.
func suitsSingle(gauge program.Gauge, spot, time float64) bool {
	deviation := gauge.Deviation(spot, time)
	return deviation >= max(leastSingleDeviation*math.Abs(spot), smallestSingleScale) && deviation <= largestSingleScale
}

// isSingle gives the values behind one figure the same precision, so that they have the same paths.
func (p *planner) isSingle(t *task, process program.Process, expiry float64) bool {
	if p.Precision != Single || t.delicate || t.isWoven() {
		return false
	}
	if t.base != nil {
		return t.base.single
	}
	gauge, known := p.gauges[process]
	if !known {
		gauge = process.Gauge()
		p.gauges[process] = gauge
	}
	return suitsSingle(gauge, t.world.market.Spot, expiry)
}

// isDelicate reports whether a measure's bump moves the spot at expiry too little for single precision. A bump of the vols
// leaves the forward's rounding as it is, and so does one of the spot if the paths are in proportion to that.
func (w *worksheet) isDelicate(m measure) bool {
	c, spot := w.price.contract, math.Abs(w.today.market.Spot)
	if w.Precision != Single || !w.today.about.HasSpot() || w.price.isWoven() || m.kind == quoteMeasure {
		return false
	}
	isSlight := func(share float64) bool { return share != 0 && math.Abs(share) < leastSingleMove }
	if m.kind == scenarioMeasure {
		return isSlight((m.shock.Domestic-m.shock.Foreign)*c.Expiry) || !w.proportional && isSlight(m.shock.Spot)
	}
	deviation, _ := w.deviation(c, c.Expiry) // the price has any error
	switch g := Greek(m.index); {
	case g.movesSpot():
		return !w.proportional && isSlight(w.stencil.step*w.stencil.step/(deviation*spot))
	case g == RhoDomestic:
		return isSlight(w.domesticStep(c) * c.Expiry)
	case g == RhoForeign:
		return isSlight(w.rateStep(c) * c.Expiry)
	default:
		return !g.MovesVols() && isSlight(deviation/spot*w.rollFor(c)/(2*c.Expiry))
	}
}
