package kernels

import "github.com/lockstep-mc/lockstep/internal/engine/param"

// In a difference of two prices, a jump in the payoff gives a variance that grows as the bump shrinks. These payoffs
// spread each jump over a ramp that is centred on it. A straight one leaves a bias of second order in its width.

func unitClamp(x float64) float64 { return maximum(0, minimum(1, x)) }

// bent turns a straight ramp into the integral of the kernel of fourth order with the least variance (Gasser, Müller and
// Mammitzsch 1985). That can be ten times as wide for the same bias. It overshoots, so it serves only a share that is
// paid on as it is.
func bent(share float64) float64 {
	centred := fma(share, 2, -1)
	return fma(0.625*centred, fma(-centred, centred, 1), share)
}

func bentRamp(x float64) float64 { return bent(unitClamp(x)) }

// ramps returns the height of each side's ramp at a level of zero.
func ramps(p *param.Payoff) (upper, lower float64) {
	return fma(p.Slope, p.Upper, 0.5), fma(-p.Slope, p.Lower, 0.5)
}

// survival is the share of the trade that the extremes leave unhit.
func survival(p *param.Payoff, seen extremes) float64 {
	upper, lower := ramps(p)
	return bentRamp(fma(-p.Slope, seen.high, upper)) * bentRamp(fma(p.Slope, seen.low, lower))
}

// paySmoothly has the share that is hit from ramps of its own, so that sumSmoothPlain can give a knock-in's bits too.
//
//lockstep:op
func paySmoothly(p *param.Payoff, spot float64, seen extremes, deflator float64) (payment float64) {
	upper, lower := ramps(p)
	above, below := bentRamp(fma(p.Slope, seen.high, 1-upper)), bentRamp(fma(-p.Slope, seen.low, 1-lower))
	hit, unhit := fma(-above, below, above+below), survival(p, seen)
	option, cash := fma(hit, p.OptionIfHit, unhit*p.OptionIfMissed), fma(hit, p.CashIfHit, unhit*p.CashIfMissed)
	return deflator * fma(option, intrinsic(p, spot), cash)
}

// noteHitSmoothly adds to the memory what is earned by the share of the trade that has hit since the last note.
//
//lockstep:op
func noteHitSmoothly(p *param.Hit, spot float64, seen extremes, deflator, flag, memory float64) (newFlag, newMemory float64) {
	unhit := (1 - atLeast(seen.high-p.Upper, p.Slope)) * (1 - atLeast(p.Lower-seen.low, p.Slope))
	over := maximum(flag, 1-float64(unhit))
	return over, fma(p.Discount*deflator*choose(p.InKind > 0, spot, 1), over-flag, memory)
}

// payAfterHits is payAtHit for a trade whose hits have been noted smoothly.
//
//lockstep:op
func payAfterHits(p *param.Payoff, spot, deflator, flag, memory float64) (payment float64) {
	return fma((1-flag)*p.OptionIfMissed*deflator, intrinsic(p, spot), memory*p.CashIfHit)
}

// paySmoothDigital pays cash if the spot itself is in the corridor.
//
//lockstep:op
func paySmoothDigital(p *param.Payoff, spot, deflator float64) (payment float64) {
	return paySmoothly(p, spot, extremes{spot, spot}, deflator)
}

// farLevel stands for the infinite barrier that no level of a rate's factor matches.
const farLevel = 1e3

// crossSmoothly is cross with a ramp.
//
//lockstep:op
func crossSmoothly(p *param.Crossing, levelBefore, level, variance, extremeShock, flag float64) (newFlag float64) {
	before := float64(p.Sign * (maximum(-farLevel, minimum(farLevel, p.Before)) - levelBefore))
	after := float64(p.Sign * (maximum(-farLevel, minimum(farLevel, p.After)) - level))
	nearest := 0.5 * (before + after - sqrt(fma(before-after, before-after, 2*variance*extremeShock)))
	return maximum(p.Keep*flag, atLeast(-choose(p.Bridge > 0, nearest, after), p.Slope))
}
