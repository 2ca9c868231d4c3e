package reference

import (
	"math"
	"slices"
)

// WindowKnockOut prices a knock-out option monitored continuously from start to
// end, with 0 <= start <= end <= expiry. A spot beyond a barrier at start knocks
// out.
func (m BlackScholes) WindowKnockOut(sign, strike, lower, upper, start, end, expiry float64) float64 {
	if start == end {
		return m.DiscreteKnockOut(sign, strike, lower, upper, expiry, []float64{start})
	}
	return m.Window(Payoff{Sign: sign, Strike: strike}, lower, upper, start, end, expiry)
}

// Window is WindowKnockOut for any payoff, with start < end.
func (m BlackScholes) Window(p Payoff, lower, upper, start, end, expiry float64) float64 {
	tolerance := 1e-12
	if !p.Digital {
		tolerance *= max(m.Spot, math.Abs(p.Strike))
	}
	switch {
	case start > 0:
		hints := slices.Concat(m.nearBarriers(lower, upper, end-start), m.leadingTo(p.Strike, expiry-start))
		return m.survivingValue(lower, upper, start, false, tolerance, hints, func(then BlackScholes) float64 {
			return then.Window(p, lower, upper, 0, end-start, expiry-start)
		})
	case end == expiry:
		return m.surviving(p, lower, upper, expiry)
	case p == Cash():
		return m.discount(expiry-end) * m.NoTouch(lower, upper, end)
	}
	hints := slices.Concat(m.nearBarriers(lower, upper, end), m.leadingTo(p.Strike, expiry-end))
	return m.survivingValue(lower, upper, end, true, tolerance, hints, func(then BlackScholes) float64 {
		return then.European(p, expiry-end)
	})
}

// WindowTouchAtHit prices a payment of 1 at the first touch from start to end.
func (m BlackScholes) WindowTouchAtHit(lower, upper, start, end float64) float64 {
	if start == 0 {
		return m.TouchAtHit(lower, upper, end)
	}
	// It is 1 at start, less what the paths between the barriers then fall short of that.
	return m.discount(start) - m.survivingValue(lower, upper, start, false, 1e-12, m.nearBarriers(lower, upper, end-start),
		func(then BlackScholes) float64 { return 1 - then.TouchAtHit(lower, upper, end-start) })
}

// leadingTo returns the hints for the log returns from which the spot is near a
// level after a period.
func (m BlackScholes) leadingTo(level, period float64) []float64 {
	return around(m.logReturn(level)-m.logDrift()*period, m.Vol*math.Sqrt(period))
}

// nearBarriers returns the hints for the log returns over which the chance of a
// touch within a period changes. A strong drift leaves a thin layer at a barrier.
func (m BlackScholes) nearBarriers(lower, upper, period float64) (hints []float64) {
	layer := 2 * m.Vol * m.Vol / math.Abs(m.logDrift())
	for _, level := range []float64{lower, upper} {
		hints = slices.Concat(hints, m.leadingTo(level, period), around(m.logReturn(level), layer))
	}
	return hints
}

// survivingValue prices value, received at time t if the spot is then between
// the barriers and, when continuous, has been all along.
func (m BlackScholes) survivingValue(
	lower, upper, t float64, continuous bool, tolerance float64, hints []float64, value func(BlackScholes) float64,
) float64 {
	mean, deviation := m.logDrift()*t, m.Vol*math.Sqrt(t)
	standard := func(logReturn float64) float64 { return (logReturn - mean) / deviation }
	// The upper limit leaves room for the asset measure.
	low, high := max(standard(m.logReturn(lower)), -tailDeviations), min(standard(m.logReturn(upper)), tailDeviations+deviation)
	if !continuous {
		lower, upper = 0, math.Inf(1)
	}
	if outside(m.Spot, lower, upper) {
		return 0
	}
	standardHints := make([]float64, len(hints))
	for i, hint := range hints {
		standardHints[i] = standard(hint)
	}
	return m.discount(t) * integrate(func(z float64) float64 {
		x := mean + z*deviation
		untouched := m.sumImages(lower, upper, t, func(source float64) float64 { return imageShare(source, x, deviation*deviation) })
		return value(m.after(x)) * untouched * normalDensity(z)
	}, low, high, tolerance, standardHints...)
}
