package valuation

import (
	"fmt"
	"math"

	"github.com/lockstep-mc/lockstep/internal/base/fault"
	"github.com/lockstep-mc/lockstep/internal/base/numeric"
	"github.com/lockstep-mc/lockstep/internal/engine/joint"
	"github.com/lockstep-mc/lockstep/internal/engine/param"
	"github.com/lockstep-mc/lockstep/internal/engine/program"
	"github.com/lockstep-mc/lockstep/kernels"
	"github.com/lockstep-mc/lockstep/market"
)

// lowestSpot is the level that no path falls below by a time. It is -Inf if there is none.
func lowestSpot(process program.Process, t float64) float64 {
	if program.StaysPositive(process, t) {
		return 0
	}
	move, _ := process.Move(t, t) // no step of no length is too long
	return move.Floor
}

// heavyFrom returns a time before which the log spot has a variance below 1, even on paths whose vol is two
// deviations up. Then no run can miss much of its mean.
func heavyFrom(process program.Process, gauge program.Gauge, spot float64) float64 {
	var reversion, volOfVol float64
	if vol, moves := process.(program.Paced); moves {
		reversion, volOfVol = vol.Pace()
	}
	unit := gauge.Unit(spot) / (spot - lowestSpot(process, 0))
	for t := 1.0 / 256; t < 2*fault.Horizon; t *= 1.25 {
		variance := float64(unit * unit * gauge.Clock.At(t) * kernels.Exp(4*volOfVol*math.Sqrt(t*numeric.Growth(-2*reversion*t))))
		if rates, stochastic := process.(program.Discounting); stochastic {
			variance += rates.LogDiscountVariance(t)
		}
		if variance > 1 {
			return t / 1.25
		}
	}
	return math.Inf(1)
}

type forwardKey struct {
	groupKey
	expiry float64
	asset  int // of an ensemble
}

// checkForward has the paths of a price or a scenario value the forward too, if a heavy tail could spoil the result.
// A Greek's bumps are too small to change the tail.
func (p *planner) checkForward(key groupKey, t *task) {
	expiry := t.contract.Expiry
	if e, is := key.process.(*joint.Ensemble); is {
		p.checkAssets(key, t, e)
		return
	}
	if t.sameGrid || expiry < key.stepSizer.heavyFrom || !t.contract.IsUnbounded() {
		return
	}
	if forward := p.forwards[forwardKey{key, expiry, 0}]; forward != nil {
		t.forwards = append(t.forwards, forward)
		return
	}
	lowest := lowestSpot(key.process, expiry)
	if !math.IsInf(lowest, 0) {
		call := vanilla(market.Call, lowest, expiry)
		t.forwards = append(t.forwards, p.addTwin(key, t, call, t.world.market.Forward(expiry)-lowest))
		p.forwards[forwardKey{key, expiry, 0}] = t.forwards[0]
	}
}

// checkAssets is checkForward for each asset that is under its own measure, and so has a known mean.
func (p *planner) checkAssets(key groupKey, t *task, e *joint.Ensemble) {
	expiry := t.contract.Expiry
	if t.sameGrid || p.sketch != nil || !t.contract.IsUnbounded() && !t.world.joint.Sources[0].IsShort() {
		return
	}
	for i, a := range e.Assets {
		if _, known := p.heavyFrom[a.Process]; !known {
			p.heavyFrom[a.Process] = heavyFrom(a.Process, a.Process.Gauge(), a.Forward(0))
		}
		if expiry < p.heavyFrom[a.Process] || e.Crossings[i] != nil || !program.StaysPositive(a.Process, expiry) {
			continue
		}
		if p.forwards[forwardKey{key, expiry, i}] == nil {
			forward := &control{mean: a.Scale * a.Forward(expiry)}
			pays := []program.Op{program.Combine(param.Weights{X: 1}).On(joint.SlotOf(1+i, joint.Spot), program.Deflator, program.Total)}
			p.join(key, t, &member{
				result: &forward.estimate, factor: 1, expiry: expiry, kernel: program.OpPayTotal, opening: blankLedger, noHigh: true, noLow: true,
				events: func(program.Dynamics) []event {
					return []event{{time: expiry, ops: func() []program.Op { return pays }}}
				},
			})
			p.forwards[forwardKey{key, expiry, i}] = forward
		}
		t.forwards = append(t.forwards, p.forwards[forwardKey{key, expiry, i}])
	}
}

// heavyTail is empty unless a forward is missed by more than chance and the steps' bias allow.
func heavyTail(forwards []*control) string {
	for _, f := range forwards {
		if miss := f.value - f.mean; f.err == nil && math.Abs(miss) > float64(4*f.stdErr)+float64(0.005*f.mean) {
			return fmt.Sprintf("the simulated forward misses the true one by %+.3g%%: the model's tail is too heavy for the paths, "+
				"so the price, or its change in a scenario, may be far off, and its standard error too small; "+
				"price a call as a put and a forward, or lower the vol of vol or the correlation", 100*miss/f.mean)
		}
	}
	return ""
}

// forwardsIn returns those on the paths of a figure's tasks, but for the price's own.
func forwardsIn(terms []term) (forwards []*control) {
	for _, t := range terms {
		if t.base != nil {
			forwards = append(forwards, t.forwards...)
		}
	}
	return forwards
}
