package reference

import "math"

// GeometricAsian prices an option on the equally weighted geometric mean of the
// past values and the spots at the fixings, which are rising future times.
func (m BlackScholes) GeometricAsian(sign, strike, expiry float64, fixings, past []float64) float64 {
	// The mean's logarithm is normal, as in Kemna and Vorst (1990).
	count := float64(len(past) + len(fixings))
	var logMean, logVariance, now float64
	for _, value := range past {
		logMean += math.Log(value) / count
	}
	for i, t := range fixings {
		logMean += (math.Log(m.Spot) + m.logDrift()*t) / count
		// A period's return enters the fixing that ends it and every later one.
		exposure := m.Vol * float64(len(fixings)-i) / count
		logVariance += exposure * exposure * (t - now)
		now = t
	}
	// At unit volatility time is variance, which may then be zero.
	average := BlackScholes{Spot: math.Exp(logMean + logVariance/2), Vol: 1}
	return m.discount(expiry) * average.Vanilla(sign, strike, logVariance)
}

// FixedLookback prices a call on the continuously monitored maximum or a put on
// the minimum. Extreme is that maximum or minimum so far, and today's spot counts
// too.
func (m BlackScholes) FixedLookback(sign, strike, extreme, expiry float64) float64 {
	// The payoff up to this level is certain, and only passing it adds more.
	level := sign * max(sign*strike, sign*extreme, sign*m.Spot)
	certain := m.discount(expiry) * sign * (level - strike)
	if expiry == 0 || level <= 0 {
		return certain
	}
	return certain + m.Vanilla(sign, level, expiry) + m.lookbackPremium(sign, level, expiry)
}

// lookbackPremium returns what a fixed lookback struck at a level not yet passed
// is worth above the European option (Conze and Viswanathan 1991).
func (m BlackScholes) lookbackPremium(sign, level, expiry float64) float64 {
	carry, deviation := m.Rate-m.Yield, m.Vol*math.Sqrt(expiry)
	power := 2 * carry / (m.Vol * m.Vol)
	d1 := m.d1(level, expiry)
	distance, variance := m.logReturn(level), deviation*deviation
	scale := sign * m.Spot * m.discount(expiry)
	terms := func(power, d1 float64) (direct, reflected, density float64) {
		growth, z := math.Exp(power*variance/2), sign*(power*deviation-d1)
		direct, density = growth*normalTail(-sign*d1), growth*normalDensity(d1)
		if z > 0 { // where the weight may overflow
			return direct, density * millsRatio(z), density
		}
		return direct, math.Exp(power*distance) * normalTail(z), density
	}
	if math.Abs(power)*(deviation+variance+math.Abs(distance)) > 0.5 {
		direct, reflected, _ := terms(power, d1)
		return scale * (direct - reflected) / power
	}
	// Near zero carry that quotient is 0/0, so take the mean of its numerator's slope.
	return scale * gaussLegendre(func(share float64) float64 {
		direct, reflected, density := terms(share*power, d1-(1-share)*power*deviation/2)
		return variance/2*direct - distance*reflected + sign*deviation*density
	}, 0, 1)
}

// FloatingLookback prices a call struck at the continuously monitored minimum or
// a put struck at the maximum. Extreme is that minimum or maximum so far, and
// today's spot counts too.
func (m BlackScholes) FloatingLookback(sign, extreme, expiry float64) float64 {
	// A forward struck at today's extreme, and whatever that extreme moves by.
	forward := m.Spot*math.Exp(-m.Yield*expiry) - extreme*m.discount(expiry)
	return sign*forward + m.FixedLookback(-sign, extreme, extreme, expiry)
}

// ForwardStart prices a European option whose strike is multiple times the spot
// at start, with 0 <= start <= expiry.
func (m BlackScholes) ForwardStart(sign, multiple, start, expiry float64) float64 {
	// Its value at start is proportional to the spot then (Rubinstein 1991).
	return math.Exp(-m.Yield*start) * m.Vanilla(sign, multiple*m.Spot, expiry-start)
}

// RangeAccrual prices a payment at expiry of the share of the fixings, which are
// future times, at which lower <= spot <= upper. An absent lower side is 0 or -Inf.
func (m BlackScholes) RangeAccrual(lower, upper, expiry float64, fixings []float64) float64 {
	var inRange float64
	for _, t := range fixings {
		switch {
		case t > 0:
			inRange += m.survivingMoment(0, max(lower, 0), upper, 0, math.Inf(1), t)
		case lower <= m.Spot && m.Spot <= upper: // unlike a barrier, an edge is inside
			inRange++
		}
	}
	return m.discount(expiry) * inRange / float64(len(fixings))
}
