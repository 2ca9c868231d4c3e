package kernels

import "github.com/lockstep-mc/lockstep/internal/engine/param"

// Every payoff passes on a NaN in the spot, so that a broken path cannot go unnoticed.
// The deflator is the path's discount factor over today's, and is 1 unless rates are stochastic.

func intrinsic(p *param.Payoff, spot float64) float64 {
	return maximum(0, fma(p.Sign, spot, -p.Sign*p.Strike))
}

// payAtExpiry is vanillas, barrier options and touches.
//
//lockstep:op
func payAtExpiry(p *param.Payoff, spot float64, seen extremes, deflator float64) (payment float64) {
	touched := hit(&p.Corridor, seen)
	return deflator * fma(choose(touched, p.OptionIfHit, p.OptionIfMissed), intrinsic(p, spot), choose(touched, p.CashIfHit, p.CashIfMissed))
}

// payAtHit is a knock-out whose rebate is paid at the hit. CashIfHit is divided by the expiry's discount factor.
//
//lockstep:op
//lockstep:noderivative
func payAtHit(p *param.Payoff, spot float64, seen extremes, deflator, memory float64) (payment float64) {
	discount := noteHit(&p.Corridor, seen, deflator, p.Discount, memory)
	return fma(choose(discount > 0, 0, p.OptionIfMissed*deflator), intrinsic(p, spot), discount*p.CashIfHit)
}

//lockstep:op
//lockstep:noderivative
func payDigital(p *param.Payoff, spot, deflator float64) (payment float64) {
	value := intrinsic(p, spot)
	return deflator * choose(value > 0, 1, value)
}

// unhitShare is 1 unless the extremes have left a corridor, or a ramp that stands for that.
func unhitShare(c *param.Corridor, seen extremes, slope float64) float64 {
	return (1 - bent(atLeast(seen.high-c.Upper, slope))) * (1 - bent(atLeast(c.Lower-seen.low, slope)))
}

// payExotic is digitals with barriers, payments in the underlying, and options that one level starts and another ends.
//
//lockstep:op
func payExotic(p *param.Exotic, spot float64, seen extremes, deflator float64) (payment float64) {
	unit, value := choose(p.InKind > 0, spot, 1), intrinsic(&p.Payoff, spot)
	inTheMoney := 1 - bent(atLeast(fma(-p.Sign, spot, p.Sign*p.Strike), p.StrikeSlope))
	option := choose(p.Digital > 0, carrying(spot, inTheMoney*unit), value)
	ifHit, ifMissed := fma(p.OptionIfHit, option, p.CashIfHit*unit), fma(p.OptionIfMissed, option, p.CashIfMissed*unit)
	unhit := float64(unhitShare(&p.Corridor, seen, p.Slope))
	return deflator * unhitShare(&p.Void, seen, p.Slope) * fma(unhit, ifMissed, (1-unhit)*ifHit)
}
