package valuation

import (
	"maps"
	"slices"

	"github.com/lockstep-mc/lockstep/internal/valuation/payoff"
)

// pass is figures that are worked out together: the price, any risks, and then any scenarios.
type pass struct {
	measures  []measure
	scenarios []int // the place in the request of each of the last measures
	follows   bool  // another pass
}

var priceAlone = pass{measures: []measure{{kind: priceMeasure}}}

func (p pass) firstScenario() int { return len(p.measures) - len(p.scenarios) }

// forTrade adds a joint trade's own risks to the first pass.
func (p pass) forTrade(v *valued) pass {
	if v.on.joint == nil || len(v.on.joint.risks) == 0 || p.follows {
		return p
	}
	return pass{measures: slices.Insert(slices.Clone(p.measures), p.firstScenario(), v.on.joint.risks...), scenarios: p.scenarios}
}

// pathsOf is the same for scenarios that differ only in the spot, which can share their paths.
func pathsOf(s Shock) Shock {
	s.Spot = 0
	return s
}

// scenarioOrder brings together those that can share paths on an underlying.
func (r Request) scenarioOrder(underlying string) []int {
	var sharing [][]int
	places := map[Shock]int{}
	for i, s := range r.Scenarios {
		key := pathsOf(s.on(underlying))
		place, known := places[key]
		if !known {
			place, places[key], sharing = len(sharing), len(sharing), append(sharing, nil)
		}
		sharing[place] = append(sharing[place], i)
	}
	return slices.Concat(sharing...)
}

// usualBatchBytes bounds the memory of a batch, which is one pass over some trades. The cut changes no result but a pool's.
const usualBatchBytes = 128 << 20

// These are roughly what a figure holds while its batch lasts. A scenario is charged as a bump is, though it has
// one task and not two, to leave room for the many results.
const (
	taskBytes   = 1 << 10
	bumpBytes   = 2 * taskBytes
	slopeBytes  = 1600
	pooledBytes = 400
	ruleBytes   = 2 << 10 // for each date
	jointBytes  = 32 << 10
)

// bytesFor is what the pass holds for one trade.
func (p pass) bytesFor(v *valued) (bytes int) {
	for _, m := range p.measures {
		switch {
		case m.kind == priceMeasure:
			bytes += taskBytes
		case m.kind == greekMeasure || m.kind == scenarioMeasure || m.method == ByBump:
			bytes += bumpBytes
		case v.pool == 0:
			bytes += slopeBytes
		default:
			bytes += pooledBytes
		}
	}
	return bytes
}

// wovenBytes is what a trade holds besides, if each of its bumps has a timeline of its own.
func (v *valued) wovenBytes() int {
	switch {
	case hasExercise(v.contract):
		return len(v.measures) * (jointBytes + ruleBytes*min(len(v.contract.Path.Script.Rights), payoff.MostDates))
	case v.isJoint:
		return len(v.measures) * jointBytes
	}
	return 0
}

// fewestInAPass bounds the share of the work that goes on the price, which every pass repeats.
const fewestInAPass = 8

// mostRefitsInAPass bounds the memory of a small book's long list of scenarios, since a pass holds the model of each.
const mostRefitsInAPass = 64

// refits reports whether a scenario may need a model of its own.
func (m measure) refits() bool {
	refits := func(s Shock) bool {
		return s.Moves(VolFactor) || s.Moves(RiskReversalFactor) || s.Moves(FlyFactor) || s.Spot != 0 && m.sticky != StickyDelta
	}
	if m.scenario == nil {
		return refits(m.shock)
	}
	return slices.ContainsFunc(slices.Collect(maps.Values(m.scenario.Shocks)), refits)
}

// cut spreads the scenarios of a big book over several passes, so that each has its paths run for as many trades at
// once as can be. Those that share paths stay together, since parting them would only repeat those.
func (p pass) cut(bytesPerTrade int, spotsShare bool) (passes []pass) {
	first := p.firstScenario()
	most := max(fewestInAPass, bytesPerTrade/bumpBytes)
	open := pass{measures: slices.Clip(p.measures[:first])}
	refits := 0
	for from, to := first, first; from < len(p.measures); from = to {
		to++
		for spotsShare && to < len(p.measures) && pathsOf(p.measures[to].shock) == pathsOf(p.measures[from].shock) {
			to++
		}
		if len(open.measures) > 1 && len(open.measures)-1+to-from > most || refits == mostRefitsInAPass {
			passes, open, refits = append(passes, open), pass{measures: slices.Clip(priceAlone.measures), follows: true}, 0
		}
		if p.measures[from].refits() {
			refits++
		}
		open.measures = append(open.measures, p.measures[from:to]...)
		open.scenarios = append(open.scenarios, p.scenarios[from-first:to-first]...)
	}
	return append(passes, open)
}
