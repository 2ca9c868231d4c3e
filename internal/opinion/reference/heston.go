package reference

import "math"

// Heston is a spot whose variance follows dv = Kappa (Theta - v) dt + Xi sqrt(v) dZ
// from V0, with correlation Rho between Z and the spot's noise.
type Heston struct{ Spot, Rate, Yield, V0, Kappa, Theta, Xi, Rho float64 }

// KnockOut prices a continuously monitored knock-out option without rebate. It
// extrapolates finite differences at resolution and twice that; a resolution of
// 100 typically gives a relative error under 1e-4, and the cost is cubic in it.
// A strong correlation with a payoff that jumps at the barrier needs more.
func (m Heston) KnockOut(sign, strike, lower, upper, expiry float64, resolution int) float64 {
	level := max(m.V0, m.meanVariance(expiry))
	// The variance's law has an exponential tail of this scale.
	tail := m.Xi * m.Xi * expiry * meanDecay(m.Kappa*expiry) / 2
	return diffusion{
		spot: m.Spot, rate: m.Rate, yield: m.Yield, beta: 1, rho: m.Rho,
		factor:      m.V0,
		factorPower: 2,
		factorDrift: func(v float64) float64 { return m.Kappa * (m.Theta - v) },
		factorNoise: func(v float64) float64 { return m.Xi * math.Sqrt(v) },
		typicalVol:  math.Sqrt(level),
		maxVol:      1.5*math.Sqrt(max(level, m.Theta)) + 4*math.Sqrt(tail),
	}.knockOut(barrierOption{sign, strike, lower, upper, expiry}, resolution)
}

// meanVariance returns the expected variance averaged over [0, t].
func (m Heston) meanVariance(t float64) float64 {
	x := m.Kappa * t
	reverted := 1 - meanDecay(x)
	if x < 1e-4 { // where that cancels, which matters if V0 is zero
		reverted = x / 2 * (1 - x/3*(1-x/4))
	}
	return m.V0*meanDecay(x) + m.Theta*reverted
}

// meanDecay returns the average of exp(-s) over [0, x].
func meanDecay(x float64) float64 {
	if x == 0 {
		return 1
	}
	return -math.Expm1(-x) / x
}
