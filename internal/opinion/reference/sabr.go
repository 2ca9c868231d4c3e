package reference

import "math"

// SABR is the model in which the forward to the trade's expiry T follows
// dF = a F^Beta dW, absorbed at zero, and da = Nu a dZ from Alpha, with
// correlation Rho and Beta in [0, 1]. The spot is F exp(-(Rate-Yield)(T-t)).
type SABR struct{ Spot, Rate, Yield, Alpha, Beta, Rho, Nu float64 }

// KnockOut prices an option without rebate that knocks out when the spot touches
// a barrier; with none it is the vanilla. Absorption at zero is not a touch.
// Resolution is as for [Heston.KnockOut].
//
// With Beta = 1 and Rho > 0 the forward is not a martingale, and a call without
// an upper barrier gets its put-call parity value, above its expected payoff.
func (m SABR) KnockOut(sign, strike, lower, upper, expiry float64, resolution int) float64 {
	// The spot's noise is a exp(-growth (T-t)) S^Beta dW. Taking all that precedes
	// S^Beta as the factor leaves coefficients that do not depend on time.
	growth := (m.Rate - m.Yield) * (1 - m.Beta)
	vol := m.Alpha * math.Exp(-growth*expiry) * math.Pow(m.Spot, m.Beta-1)
	return diffusion{
		spot: m.Spot, rate: m.Rate, yield: m.Yield, beta: m.Beta, rho: m.Rho,
		factor:      vol,
		factorPower: 1,
		factorDrift: func(a float64) float64 { return growth * a },
		factorNoise: func(a float64) float64 { return m.Nu * a },
		typicalVol:  vol,
		maxVol:      2 * vol * math.Exp(max(growth, 0)*expiry+4*m.Nu*math.Sqrt(expiry)),
	}.knockOut(barrierOption{sign, strike, lower, upper, expiry}, resolution)
}
