package reference

import "math"

// BlackScholes is a lognormal spot with a constant, positive volatility.
type BlackScholes struct{ Spot, Rate, Yield, Vol float64 }

// Vanilla prices a European option.
func (m BlackScholes) Vanilla(sign, strike, expiry float64) float64 {
	return m.KnockOut(sign, strike, 0, math.Inf(1), expiry)
}

// Digital prices an option that pays 1 in cash if it expires in the money.
func (m BlackScholes) Digital(sign, strike, expiry float64) float64 {
	from, to := inTheMoney(sign, strike, 0, math.Inf(1))
	return m.discount(expiry) * m.survivingMoment(0, from, to, 0, math.Inf(1), expiry)
}

// KnockOut prices a continuously monitored single or double knock-out option
// without rebate.
func (m BlackScholes) KnockOut(sign, strike, lower, upper, expiry float64) float64 {
	from, to := inTheMoney(sign, strike, lower, upper)
	return m.survivingPayoff(sign, strike, from, to, lower, upper, expiry)
}

// NoTouch prices a payment of 1 at expiry if no barrier has been touched.
func (m BlackScholes) NoTouch(lower, upper, expiry float64) float64 {
	return m.discount(expiry) * m.survivingMoment(0, lower, upper, lower, upper, expiry)
}

// TouchAtHit prices a payment of 1 at the first touch of either barrier.
func (m BlackScholes) TouchAtHit(lower, upper, expiry float64) float64 {
	// Integrating the discount factor against the hitting time's law by parts
	// avoids the closed form's square root, which negative rates make imaginary.
	touchAtExpiry := func(t float64) float64 { return m.discount(t) - m.NoTouch(lower, upper, t) }
	if m.Rate == 0 {
		return touchAtExpiry(expiry)
	}
	var hints []float64
	for _, level := range []float64{lower, upper} {
		// The noise reaches a near barrier early, and at low volatility the drift
		// reaches one at an almost certain time.
		distance := m.logReturn(level)
		hints = append(hints, spreading(max(math.Abs(distance)/m.Vol/4, 1e-5), math.Sqrt(expiry)/8)...)
		hints = append(hints, around(math.Sqrt(distance/m.logDrift()), m.Vol/math.Abs(2*m.logDrift()))...)
	}
	overRootTime := func(root float64) float64 { return 2 * root * touchAtExpiry(root*root) }
	return touchAtExpiry(expiry) + m.Rate*integrate(overRootTime, 0, math.Sqrt(expiry), 1e-13*max(1, m.discount(expiry)), hints...)
}

func (m BlackScholes) discount(t float64) float64 { return math.Exp(-m.Rate * t) }

func (m BlackScholes) logDrift() float64 { return m.Rate - m.Yield - m.Vol*m.Vol/2 }

// logReturn returns the log return that takes the spot to level.
func (m BlackScholes) logReturn(level float64) float64 { return math.Log(level / m.Spot) }

// after returns the model once the spot has made the given log return.
func (m BlackScholes) after(logReturn float64) BlackScholes {
	m.Spot *= math.Exp(logReturn)
	return m
}

// survivingPayoff prices sign (S - strike), paid if S ends in (from, to) without
// having touched a barrier.
func (m BlackScholes) survivingPayoff(sign, strike, from, to, lower, upper, expiry float64) float64 {
	asset := m.Spot * m.survivingMoment(1, from, to, lower, upper, expiry)
	cash := strike * m.survivingMoment(0, from, to, lower, upper, expiry)
	return m.discount(expiry) * max(sign*(asset-cash), 0)
}

// survivingMoment returns the mean of (S/Spot)^power over the paths that end in
// (from, to) at time t without having touched a barrier.
func (m BlackScholes) survivingMoment(power, from, to, lower, upper, t float64) float64 {
	switch {
	case from >= to || outside(m.Spot, lower, upper) || t == 0 && outside(m.Spot, from, to):
		return 0
	case t == 0:
		return 1
	}
	deviation := m.Vol * math.Sqrt(t)
	variance := deviation * deviation
	mean := m.logDrift()*t + power*variance
	low, high := m.logReturn(from), m.logReturn(to)
	mass := m.sumImages(lower, upper, t, func(source float64) float64 {
		// At low volatility an image's weight overflows as its tail underflows, so
		// their exponents are joined before either is worked out.
		tailBeyond := func(x float64) float64 {
			if math.IsInf(x, 0) {
				return 0
			}
			return normalDensity((x-mean)/deviation) * imageShare(source, x, variance) * millsRatio(math.Abs(x-source-mean)/deviation)
		}
		switch {
		case source+mean <= low:
			return tailBeyond(low) - tailBeyond(high)
		case source+mean >= high:
			return tailBeyond(high) - tailBeyond(low)
		}
		return math.Exp(mean*source/variance) - tailBeyond(low) - tailBeyond(high)
	})
	return math.Exp(power*(m.logDrift()*t+power*variance/2)) * max(mass, 0)
}

// imageShare returns an image's density at the log return x, as a share of the
// density without barriers. Between the barriers it is at most 1.
func imageShare(source, x, variance float64) float64 {
	return math.Exp(min(source*(2*x-source), 0) / (2 * variance))
}

// sumImages sums term, with signs, over the starting points of the normal densities
// that add up to the density of the log return at time t on paths that have touched
// no barrier: the method of images, as in Kunitomo and Ikeda (1992).
func (m BlackScholes) sumImages(lower, upper, t float64, term func(source float64) float64) float64 {
	image := func(source float64) float64 {
		if math.IsInf(source, 0) {
			return 0
		}
		return term(source)
	}
	down, up := m.logReturn(lower), m.logReturn(upper)
	width, deviation := up-down, m.Vol*math.Sqrt(t)
	if deviation > 3*width {
		return 0 // fewer than 1e-19 of the paths stay in so narrow a corridor
	}
	sum := image(0) - image(2*down) - image(2*up)
	for n := range int(math.Ceil(tailDeviations * deviation / width)) {
		period := 2 * float64(n+1) * width
		sum += image(period) + image(-period) - image(2*down-period) - image(2*up+period)
	}
	return sum
}

// inTheMoney returns the part of (lower, upper) in which the option pays.
func inTheMoney(sign, strike, lower, upper float64) (from, to float64) {
	if sign > 0 {
		return max(lower, strike), upper
	}
	return lower, min(upper, strike)
}

func outside(spot, lower, upper float64) bool { return spot <= lower || spot >= upper }
