package kernels

import "github.com/lockstep-mc/lockstep/internal/engine/param"

// A trade with several payments, or with one that depends on many bonds, is built from these on a ledger of its own.

// addBond selects where it might multiply by zero, so that one trade's overflow cannot reach the next.
//
//lockstep:op
func addBond(p *param.ZeroBond, level, sum float64) (newSum float64) {
	return fma(p.Amount, Exp(p.Slope*level), choose(p.Keep > 0, sum, 0))
}

// cross is exact for a Brownian bridge and a barrier that moves in a straight line.
//
//lockstep:op
//lockstep:noderivative
func cross(p *param.Crossing, levelBefore, level, variance, extremeShock, flag float64) (newFlag float64) {
	before, after := p.Sign*(p.Before-levelBefore), p.Sign*(p.After-level)
	during := p.Bridge > 0 && (before <= 0 || before*after <= 0.5*variance*extremeShock)
	return choose(after <= 0 || during, 1, p.Keep*flag)
}

//lockstep:op
func accrue(p *param.Accrual, spot, sum, flag, deflator, total float64) (newTotal float64) {
	amount := fma(p.Sum, choose(p.Sum > 0, sum, 0), fma(p.Spot, spot, p.Offset))
	return fma(deflator*fma(flag, p.IfHit, (1-flag)*p.IfMissed), minimum(p.Cap, maximum(p.Floor, amount)), total)
}

//lockstep:op
func payTotal(total float64) (payment float64) { return total }
