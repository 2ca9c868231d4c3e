package kernels

import "github.com/lockstep-mc/lockstep/internal/engine/param"

// The state of each model here has the factor that calibration tallies in its third place.

type hestonSLVState struct {
	local    localState
	variance float64
}

// drivenState has a volatility that is a function of its driver.
type drivenState struct {
	local       localState
	vol, driver float64
}

// slvLognormal serves the exponential Ornstein-Uhlenbeck base and SABR's, which has no mean reversion.
// The driver's step is exact.
//
//lockstep:kernel
func slvLognormal(p *param.LognormalSLV, table *[param.Nodes]float64, s drivenState, w shocks) (drivenState, span) {
	return slvLognormalLevered(p, s, w, leverageAt(&p.Axis, table, s.local.x))
}

//lockstep:kernel
func slvLognormalLevered(p *param.LognormalSLV, s drivenState, w shocks, at lever) (drivenState, span) {
	driver := fma(p.Decay, s.driver, p.Deviation*w.vol)
	vol := stepExp(driver - p.Shift)
	deviation := p.Root * (s.vol + vol)
	correlated := fma(fma(p.LinearSlope, s.driver, p.Linear), w.vol, p.Square*fma(w.vol, w.vol, -1))
	noise := fma(s.vol, correlated, deviation*(p.RhoBar*w.spot))
	local, step := leveraged(&p.Leverage, at, s.local, baseMove{noise, deviation * deviation, p.Step * s.vol * s.vol, p.Lean * s.vol})
	return drivenState{local, vol, driver}, step
}

// slvHeston moves the variance as heston does.
//
//lockstep:kernel
func slvHeston(p *param.HestonSLV, table *[param.Nodes]float64, s hestonSLVState, w shocks) (hestonSLVState, span) {
	return slvHestonLevered(p, s, w, leverageAt(&p.Axis, table, s.local.x))
}

//lockstep:kernel
func slvHestonLevered(p *param.HestonSLV, s hestonSLVState, w shocks, at lever) (hestonSLVState, span) {
	v, mean := moveVariance(&p.Base, s.variance, w)
	variance := p.Base.HalfStep * (s.variance + v.next)
	noise := fma(p.Base.Loading, v.surprise, sqrt(p.Base.OwnShare*variance)*w.spot)
	local, step := leveraged(&p.Leverage, at, s.local, baseMove{noise, variance, p.Base.HalfStep * (s.variance + mean), p.Base.Lean})
	return hestonSLVState{local, v.next}, step
}

//lockstep:kernel
func slvChain(p *param.ChainSLV, table *[param.Nodes]float64, s drivenState, w shocks) (drivenState, span) {
	return slvChainLevered(p, s, w, leverageAt(&p.Axis, table, s.local.x))
}

//lockstep:kernel
func slvChainLevered(p *param.ChainSLV, s drivenState, w shocks, at lever) (drivenState, span) {
	vol, driver, variance := moveChain(p, s, w.volUniform)
	local, step := leveraged(&p.Leverage, at, s.local, baseMove{sqrt(variance) * w.spot, variance, variance, 0})
	return drivenState{local, vol, driver}, step
}

// moveChain serves the Markov chain of Xiong (2024), equation 30, and the mixed model, which never jumps.
// A jump falls in the middle of the step.
func moveChain(p *param.ChainSLV, s drivenState, u float64) (vol, driver, variance float64) {
	jump := exceeds(u, fma(p.Flip, s.driver-p.Top, 1)) - exceeds(p.Flip*s.driver, u)
	drawn := exceeds(u, p.Rung1) + exceeds(u, p.Rung2) + exceeds(u, p.Rung3) + exceeds(u, p.Rung4) +
		(exceeds(u, p.Rung5) + exceeds(u, p.Rung6) + exceeds(u, p.Rung7) + exceeds(u, p.Rung8))
	driver = s.driver + jump + drawn
	vol = stepExp(fma(p.Spacing, driver, -p.Shift))
	return vol, driver, fma(p.Before*s.vol, s.vol, p.After*vol*vol)
}

func exceeds(a, b float64) float64 { return choose(a > b, 1, 0) }
