package kernels

import "github.com/lockstep-mc/lockstep/internal/engine/param"

// These are the ledger's entries for trades on a row of fixings. The host runs them too, on the fixings that are past.

// sight is what a path shows at the end of a step.
type sight struct {
	spot     float64
	seen     extremes
	deflator float64
}

// account is a ledger. Ended is the share of the trade that is over.
type account struct{ total, ended, memory float64 }

// atLeast is 1 where x is not negative, or a ramp around there.
func atLeast(x, slope float64) float64 {
	return choose(slope > 0, unitClamp(fma(slope, x, 0.5)), choose(x < 0, 0, 1))
}

// carrying passes on a NaN or an infinity in the spot, which a comparison would lose.
func carrying(spot, x float64) float64 { return fma(0, spot, x) }

//lockstep:kernel
func noteSpot(p *param.Note, spot, memory float64) float64 { return fma(p.Weight, spot, memory) }

//lockstep:kernel
func noteLogSpot(p *param.Note, spot, memory float64) float64 {
	return fma(-p.Weight, minusLog(p.Scale*spot), carrying(spot, memory))
}

//lockstep:kernel
func noteHighest(p *param.Note, spot, memory float64) float64 {
	return choose(p.Keep > 0, maximum(memory, p.Weight*spot), p.Weight*spot)
}

//lockstep:kernel
func noteInRange(p *param.InRange, spot, memory float64) float64 {
	inside := atLeast(fma(p.Scale, spot, -p.Lower), p.Slope) * atLeast(fma(-p.Scale, spot, p.Upper), p.Slope)
	return fma(p.Weight, inside, carrying(spot, memory))
}

//lockstep:kernel
func noteExtreme(p *param.Extreme, at sight, a account) account {
	level := choose(p.Weight > 0, at.seen.high, at.seen.low)
	return account{a.total, a.ended, p.Weight * choose(p.LogLevel > 0, Exp(level), level)}
}

//lockstep:kernel
func settle(p *param.Settlement, at sight, a account) account {
	m := choose(p.Geometric > 0, Exp(a.memory+p.Shift), maximum(p.Least, a.memory))
	amount := maximum(p.Floor, fma(p.Memory, m, fma(p.Spot, at.spot, p.Offset)))
	return account{fma(p.Worth*at.deflator, amount, a.total), a.ended, a.memory}
}

//lockstep:kernel
func accrueToTarget(p *param.Target, at sight, a account) account {
	result, left := float64(p.Sign*fma(p.Scale, at.spot, -p.Strike)), p.Target-a.memory
	// Decimal fixings that add up to the target reach it, however they are rounded.
	reached := result > 0 && result >= fma(-1e-12, p.Target, left)
	amount := choose(reached, fma(p.Full, result, p.Capped*left), choose(result > 0, result, p.Gearing*result))
	return account{fma(p.Worth*at.deflator*(1-a.ended), amount, a.total), choose(reached, 1, a.ended), a.memory + maximum(0, result)}
}

// autocall needs the coupon's level to be no higher than the trigger.
//
//lockstep:kernel
func autocall(p *param.Autocall, at sight, a account) account {
	alive := 1 - a.ended
	called := float64(alive * atLeast(fma(p.Scale, at.spot, -p.Trigger), p.Slope))
	earns, owed := atLeast(fma(p.Scale, at.spot, -p.CouponLevel), p.Slope), fma(alive, p.Coupon, a.memory)
	total := fma(p.Worth*at.deflator, fma(earns, owed, called), carrying(at.spot, a.total))
	return account{total, a.ended + called, p.Keep * (1 - earns) * owed}
}

//lockstep:kernel
func redeem(p *param.Redemption, at sight, a account) account {
	knockedIn, loss := atLeast(p.KnockIn-minimum(1e300, at.seen.low), p.Slope), maximum(0, 1-p.Scale*at.spot/p.Strike)
	return account{fma(p.Worth*at.deflator*(1-a.ended), fma(-knockedIn, loss, 1), a.total), 1, a.memory}
}
