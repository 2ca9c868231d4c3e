package kernels

import "github.com/lockstep-mc/lockstep/internal/engine/param"

// In a difference of two prices, a jump in the payoff gives a variance that grows as the bump shrinks. These payoffs
// spread each jump over a ramp that is centred on it, which leaves a bias of second order in the ramp's width.

func unitClamp(x float64) float64 { return maximum(0, minimum(1, x)) }

// ramps returns the height of each side's ramp at a level of zero.
func ramps(p *param.Payoff) (upper, lower float64) {
	return fma(p.Slope, p.Upper, 0.5), fma(-p.Slope, p.Lower, 0.5)
}

// survival is the share of the trade that the extremes leave unhit.
func survival(p *param.Payoff, seen extremes) float64 {
	upper, lower := ramps(p)
	return unitClamp(fma(-p.Slope, seen.high, upper)) * unitClamp(fma(p.Slope, seen.low, lower))
}

// paySmoothly has the share that is hit from ramps of its own, so that sumSmoothPlain can give a knock-in's bits too.
//
//lockstep:op
func paySmoothly(p *param.Payoff, spot float64, seen extremes, deflator float64) (payment float64) {
	upper, lower := ramps(p)
	above, below := unitClamp(fma(p.Slope, seen.high, 1-upper)), unitClamp(fma(-p.Slope, seen.low, 1-lower))
	hit, unhit := fma(-above, below, above+below), survival(p, seen)
	option, cash := fma(hit, p.OptionIfHit, unhit*p.OptionIfMissed), fma(hit, p.CashIfHit, unhit*p.CashIfMissed)
	return deflator * fma(option, intrinsic(p, spot), cash)
}

// paySmoothlyAtHit is a smooth rebate at expiry, and the interest that an earlier one earns. That jump is small.
//
//lockstep:op
func paySmoothlyAtHit(p *param.Payoff, spot float64, seen extremes, deflator, memory float64) (payment float64) {
	unhit, atExpiry := float64(survival(p, seen)), float64(p.Discount*deflator)
	cash := fma(-unhit, atExpiry, choose(memory > 0, memory, atExpiry))
	return fma(unhit*p.OptionIfMissed*deflator, intrinsic(p, spot), cash*p.CashIfHit)
}

// paySmoothDigital pays cash if the spot itself is in the corridor.
//
//lockstep:op
func paySmoothDigital(p *param.Payoff, spot, deflator float64) (payment float64) {
	return paySmoothly(p, spot, extremes{spot, spot}, deflator)
}
