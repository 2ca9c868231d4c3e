package kernels

import "github.com/lockstep-mc/lockstep/internal/engine/param"

// extremes are the highest and lowest levels seen so far.
type extremes struct{ high, low float64 }

// bridge widens the extremes by those of a Brownian bridge over the step (Glasserman 2004, section 6.4).
// Both sides share one draw, which is exact for each and errs only if one step can reach two barriers.
//
//lockstep:kernel
//lockstep:single
func bridge(p *param.Bridge, from, to float64, step span, extreme float64, seen extremes) extremes {
	half := float64(0.5 * (to - from))
	reach := sqrt(fma(half, half, 0.5*step.variance*extreme))
	// The lean is a first-order term: it may shrink the overshoot past the ends to nothing, or double it.
	overshoot := reach - abs(half)
	centre := from + half + maximum(-overshoot, minimum(overshoot, step.lean*extreme))
	return extremes{maximum(centre+reach, seen.high), minimum(maximum(centre-reach, p.Floor), seen.low)}
}

// guardedBridge widens the extremes only in a step that may be the path's first hit, which saves nearly every logarithm
// and root. They are then right about whether there was a hit, and about nothing else.
//
//lockstep:kernel
func guardedBridge(p *param.Guard, from, to float64, step span, u float64, seen extremes) extremes {
	// A bridge passes its ends by at most sqrt(2 variance extreme), with its lean.
	room := maximum(0, minimum(p.Inner.Upper-maximum(from, to), minimum(from, to)-p.Inner.Lower))
	if room*room <= step.variance*aboveTwiceMinusLog(u) && seen.high < p.Upper && seen.low > p.Lower {
		return bridge(&p.Bridge, from, to, step, exponential(u), seen)
	}
	return seen
}

//lockstep:kernel
//lockstep:single
func observe(level float64, seen extremes) extremes {
	return extremes{maximum(level, seen.high), minimum(level, seen.low)}
}

func hit(c *param.Corridor, seen extremes) bool {
	return seen.high >= c.Upper || seen.low <= c.Lower
}

// noteHit keeps the discount factor at the first hit, which is zero until then.
//
//lockstep:op
//lockstep:noderivative
func noteHit(p *param.Corridor, seen extremes, deflator, hitDiscount, memory float64) (newMemory float64) {
	return choose(memory > 0, memory, choose(hit(p, seen), hitDiscount*deflator, 0))
}

// noteHitAt is noteHit for one trade. A unit of the underlying is valued at the step's end, which is right on average
// wherever in the step it was earned.
//
//lockstep:op
//lockstep:noderivative
func noteHitAt(p *param.Hit, spot float64, seen extremes, deflator, memory float64) (newMemory float64) {
	return noteHit(&p.Corridor, seen, deflator, p.Discount*choose(p.InKind > 0, maximum(1e-200, spot), 1), memory)
}
