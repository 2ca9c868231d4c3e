package reference

import "math"

// Payoff is a call or a put at expiry, with a strike of any sign.
type Payoff struct {
	Sign, Strike float64
	Digital      bool // it pays 1 if it is in the money
}

// Cash pays 1 wherever a positive spot ends.
func Cash() Payoff { return Payoff{Sign: 1, Digital: true} }

// European prices a payoff that has no barrier.
func (m BlackScholes) European(p Payoff, expiry float64) float64 {
	return m.surviving(p, 0, math.Inf(1), expiry)
}

// surviving prices a payoff that is lost at a touch of either barrier.
func (m BlackScholes) surviving(p Payoff, lower, upper, expiry float64) float64 {
	from, to := inTheMoney(p.Sign, p.Strike, lower, upper)
	return m.survivingBetween(p, from, to, lower, upper, expiry)
}

// survivingBetween pays only if the spot ends in (from, to), which is in the money.
func (m BlackScholes) survivingBetween(p Payoff, from, to, lower, upper, expiry float64) float64 {
	if p.Digital {
		return m.discount(expiry) * m.survivingMoment(0, from, to, lower, upper, expiry)
	}
	return m.survivingPayoff(p.Sign, p.Strike, from, to, lower, upper, expiry)
}
