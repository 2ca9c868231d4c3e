package pricing

import (
	"math"
	"slices"

	"github.com/lockstep-mc/lockstep/internal/engine/param"
	"github.com/lockstep-mc/lockstep/internal/engine/program"
	"github.com/lockstep-mc/lockstep/internal/model/hullwhite"
	"github.com/lockstep-mc/lockstep/market"
)

// ledger writes a strip's entries.
type ledger struct {
	strip   *strip
	expiry  float64
	watches []watch
	rates   hullwhite.Model
	curve   *market.Curve
}

func (l ledger) events(program.Dynamics) (events []event) {
	for _, w := range l.watches {
		if l.strip.bond != nil && w.how != program.Ignore {
			events = append(events, event{w.to, func() []program.Entry { return l.watchBond(w) }})
		}
	}
	for _, c := range l.strip.instalments {
		events = append(events, event{c.time, func() []program.Entry { return l.pay(c) }})
	}
	return events
}

func (l ledger) pay(c instalment) (entries []program.Entry) {
	terms, weight := c.terms, l.curve.Discount(c.time)/l.curve.Discount(l.expiry)
	if terms.IfMissed = weight; l.strip.knock.In {
		terms.IfHit, terms.IfMissed = weight, 0
	}
	if l.strip.bond == nil {
		entries = l.watchRate(c.swap.Leg)
	}
	if c.flows != nil {
		for _, bond := range l.rates.Bonds(l.curve, c.time, c.flows) {
			entries = append(entries, program.Entry{Kind: program.AddBond, Params: param.Words(&bond)})
		}
	}
	return append(entries, program.Entry{Kind: program.Accrue, Params: param.Words(&terms)})
}

// crossings restates each side of the barrier for the factor, given the levels of the factor that match a level of it.
// What is watched rises with the factor if direction is 1, and falls if it is -1.
func (l ledger) crossings(terms param.Crossing, direction float64, levels func(level float64) (before, after float64)) (entries []program.Entry) {
	corridor := l.strip.knock.Barrier.corridor()
	for _, side := range [][2]float64{{corridor.Lower, -direction}, {corridor.Upper, direction}} {
		if !math.IsInf(side[0], 0) {
			crossing := terms
			crossing.Before, crossing.After = levels(side[0])
			crossing.Sign, terms.Keep = side[1], 1
			entries = append(entries, program.Entry{Kind: program.Cross, Params: param.Words(&crossing)})
		}
	}
	return entries
}

func (l ledger) watchRate(period market.Leg) []program.Entry {
	terms := param.Crossing{Keep: 1}
	if l.strip.eachPeriod {
		terms.Keep = 0
	}
	return l.crossings(terms, 1, func(rate float64) (float64, float64) {
		// A rate that is set today on the barrier has hit it, whichever way it is rounded.
		if today, _ := l.curve.Swap(period); period.Start == 0 && math.Abs(today-rate) < 1e-12 {
			return 0, 0
		}
		repaid := market.Cashflow{Date: period.Maturity, Amount: max(0, 1+float64(rate*(period.Maturity-period.Start)))}
		level := hullwhite.Level(l.rates.Bonds(l.curve, period.Start, []market.Cashflow{repaid}), 1)
		return level, level
	})
}

// watchBond tests a bridge with the payment that ends it, if any, and then the end without it.
func (l ledger) watchBond(w watch) (entries []program.Entry) {
	levelAt := func(t, paidAfter, price float64) float64 {
		flows := slices.DeleteFunc(slices.Clone(l.strip.bond), func(flow market.Cashflow) bool { return flow.Date <= paidAfter+tolerance })
		return hullwhite.Level(l.rates.Bonds(l.curve, t, flows), price)
	}
	if w.how == program.Bridge {
		entries = l.crossings(param.Crossing{Keep: 1, Bridge: 1}, -1, func(price float64) (float64, float64) {
			return levelAt(w.from, w.from, price), levelAt(w.to, w.from, price)
		})
		if !slices.ContainsFunc(l.strip.bond, func(flow market.Cashflow) bool { return math.Abs(flow.Date-w.to) <= tolerance }) {
			return entries
		}
	}
	return append(entries, l.crossings(param.Crossing{Keep: 1}, -1, func(price float64) (float64, float64) { return 0, levelAt(w.to, w.to, price) })...)
}
