package kernels

import "github.com/lockstep-mc/lockstep/internal/engine/param"

// The state of each model here ends with the logarithm of the deflator: the path's discount factor over today's.

type hullWhiteState struct{ level, logDeflator float64 }

func moveRate(p *param.Rate, y, z float64) float64 { return fma(p.Decay, y, p.Deviation*z) }

// knownIntegral is the part of the rate's integral over a step that is known at its start.
func knownIntegral(p *param.Rate, y float64) float64 { return fma(p.Memory, y, p.Drift) }

// hullWhite is exact for the factor and for its integral.
//
//lockstep:kernel
func hullWhite(p *param.HullWhite, s hullWhiteState, w shocks) (hullWhiteState, span) {
	integral := fma(p.Own, w.vol, fma(p.Loading, w.spot, knownIntegral(&p.Rate, s.level)))
	return hullWhiteState{moveRate(&p.Rate, s.level, w.spot), s.logDeflator - integral}, span{p.Variance, 0}
}

type ratesState struct{ domestic, foreign, logDeflator float64 }

type hybridState struct {
	spot  localState
	rates ratesState
}

type hybridChainState struct {
	spot  drivenState
	rates ratesState
}

// withRates is the step of Xiong (2024), equation 193. The rates' drift falls half before the spot's own move and half
// after. The quanto drift shifts the foreign rate's normal to the one that is standard under the foreign measure.
func withRates(
	p *param.Leverage, r *param.Rates, table *[param.Nodes]float64, s hybridState, deviation float64, w shocks,
) (hybridState, span) {
	domesticKnown := knownIntegral(&r.Domestic, s.rates.domestic)
	half := float64(0.5 * (domesticKnown - knownIntegral(&r.Foreign, s.rates.foreign)))
	m := baseMove{float64(deviation * w.spot), float64(deviation * deviation), float64(deviation * deviation), 0}
	t := taylorStep(leverageAt(&p.Axis, table, s.spot.x+half), s.spot.x+half, m)

	meanLeverage := t.value * fma(0.5*t.slope, m.noise, fma(0.25*t.clock, t.curvature-t.slope, 1))
	domestic := fma(r.DomesticSpot, w.spot, r.DomesticOwn*w.vol)
	foreign := fma(r.ForeignSpot, fma(-deviation, meanLeverage, w.spot), fma(r.ForeignDomestic, w.vol, r.ForeignOwn*w.rate))
	domesticNoise := float64(r.Domestic.Loading * domestic)
	local, step := onLevel(p, s.spot, t.x+fma(-r.Foreign.Loading, foreign, half+domesticNoise), t, m)
	return hybridState{local, ratesState{
		moveRate(&r.Domestic, s.rates.domestic, domestic), moveRate(&r.Foreign, s.rates.foreign, foreign),
		s.rates.logDeflator - (domesticKnown + domesticNoise),
	}}, step
}

//lockstep:kernel
func hybrid(p *param.Hybrid, table *[param.Nodes]float64, s hybridState, w shocks) (hybridState, span) {
	return withRates(&p.Local.Leverage, &p.Rates, table, s, p.Local.RootStep, w)
}

//lockstep:kernel
func hybridChain(p *param.HybridChain, table *[param.Nodes]float64, s hybridChainState, w shocks) (hybridChainState, span) {
	vol, driver, variance := moveChain(&p.Chain, s.spot, w.spare)
	next, step := withRates(&p.Chain.Leverage, &p.Rates, table, hybridState{s.spot.local, s.rates}, sqrt(variance), w)
	return hybridChainState{drivenState{next.spot, vol, driver}, next.rates}, step
}

//lockstep:kernel
func hybridTally(p *param.HybridTally, x float64, s ratesState) (bin, weight, mass, domestic, foreign uint64) {
	return hybridChainTally(p, x, 1, 0, s)
}

// hybridChainTally gives a particle's bin, and the terms of Xiong's equation 187, each under the deflator.
//
//lockstep:kernel
func hybridChainTally(p *param.HybridTally, x, vol, _ float64, s ratesState) (bin, weight, mass, domestic, foreign uint64) {
	deflator := Exp(s.logDeflator)
	return binOf(&p.Axis, x), fixedPoint(deflator * vol * vol), fixedPoint(deflator),
		fixedPoint(param.RateUnit * deflator * (s.domestic + p.DomesticMean)),
		fixedPoint(param.RateUnit * Exp(s.logDeflator+x) * (s.foreign + p.ForeignMean))
}
