package valuation

import (
	"cmp"
	"maps"
	"math"
	"slices"

	"github.com/lockstep-mc/lockstep/internal/base/fault"
	"github.com/lockstep-mc/lockstep/internal/valuation/payoff"
	"github.com/lockstep-mc/lockstep/internal/valuation/trade"
)

func isAmong(rising []float64, t float64) bool {
	_, found := slices.BinarySearch(rising, t)
	return found
}

func (w *watchman) watchScript() {
	t, c := w.task, w.task.contract
	_, fixedToday := t.world.market.History.At(0)
	b := w.desk.bind(t, !fixedToday)
	o, written := b.Outline(), w.desk.graph.Outline()
	for _, time := range o.Missing {
		w.miss(&fault.NoFixing{Time: time})
	}
	// With no model the bonds have been read from today's curve, so what hangs on them only seems to be settled.
	if len(written.Rates) > 0 {
		o = written
		for _, due := range slices.DeleteFunc(o.Pays, func(due float64) bool { return isAmong(o.Rights, due) }) {
			w.dates(AlertPayment, "", t.paidWhenDue(due))
		}
	} else {
		w.watchEvents(b)
		w.watchScriptPayments(b, o)
	}
	if len(o.Spots)+len(o.Rates)+len(o.Opens)+len(o.Rights) == 0 {
		return
	}
	// A built-in option reads the market on its dates only to be exercised.
	isOption := func(time float64) bool {
		return c.Path.Levels != nil || c.Path.Script.ReadsCurve && (isAmong(o.Rights, time) || time == c.Expiry)
	}
	w.dates(AlertFixing, "", slices.DeleteFunc(payoff.Merged(o.Spots, o.Rates), isOption)...)
	w.dates(AlertOpens, "", slices.DeleteFunc(o.Opens, func(time float64) bool { return !isAmong(written.Opens, time) })...)
	w.dates(AlertCloses, "", slices.DeleteFunc(o.Closes, func(time float64) bool { return time == c.Expiry })...)
	w.dates(AlertExpiry, "", c.Expiry)
	if s := b.Schedule(); s != nil && !isAmerican(c) {
		rights := map[payoff.Side][]float64{}
		for k := 1; k < s.Len(); k++ {
			time, side := s.Date(k)
			rights[side] = append(rights[side], time)
		}
		w.dates(AlertExercise, "", rights[payoff.Holder]...)
		w.dates(AlertCall, "", rights[payoff.Issuer]...)
	}
}

func (w *watchman) watchScriptPayments(b *payoff.Bound, o payoff.Outline) {
	t, open := w.task, map[float64]bool{}
	entries := slices.DeleteFunc(b.Diary(math.Inf(-1)), func(e payoff.Entry) bool { return e.Subject != payoff.Paid })
	for _, e := range entries {
		paid := t.paidWhenDue(e.Time)
		if mayBeCancelled := len(o.Rights) > 0 && o.Rights[0] < e.Time; e.Fixed && !mayBeCancelled {
			w.payment(paid, w.notional*e.Value()/t.world.market.Domestic.Discount(max(0, paid)))
		} else {
			open[paid] = true
		}
	}
	w.dates(AlertPayment, "", slices.Sorted(maps.Keys(open))...)
}

// watchEvents lists what today's fixing has set off, and the levels that would set off more.
func (w *watchman) watchEvents(b *payoff.Bound) {
	for _, e := range b.Happened(w.isSoon) {
		if e.Event != trade.Exercise {
			w.add(e.Time, Alert{Kind: AlertHit, Trigger: cmp.Or(e.Event, "trigger")})
		}
	}
	triggers := b.Triggers(payoff.Standstill{
		Ignores: trade.Exercise, Soon: w.isSoon,
		Spot: func(source payoff.Source, t float64) float64 { return w.spotBy(int(source), t) },
	})
	slices.SortStableFunc(triggers, func(a, b payoff.Trigger) int { return cmp.Compare(a.From, b.From) })
	var series [][]tested // of each level
	places := map[payoff.Trigger]int{}
	for _, trigger := range triggers {
		level := payoff.Trigger{Event: trigger.Event, Source: trigger.Source, Level: trigger.Level}
		place, met := places[level]
		if !met {
			place, places[level], series = len(series), len(series), append(series, nil)
		} else if !w.isSoon(trigger.From) {
			continue
		}
		tests := w.testsOf(int(trigger.Source), cmp.Or(trigger.Event, "trigger"), trial{trigger.From, trigger.To})
		series[place] = append(series[place], against(trigger.Level, trigger.Side, tests)...)
	}
	for _, tests := range series {
		w.levels(tests)
	}
}
