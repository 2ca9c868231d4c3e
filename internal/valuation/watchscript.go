package valuation

import (
	"cmp"
	"maps"
	"math"
	"slices"

	"github.com/lockstep-mc/lockstep/internal/base/fault"
	"github.com/lockstep-mc/lockstep/internal/valuation/payoff"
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
		w.watchTriggers(b.Triggers())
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

// watchTriggers takes each level at its first test.
func (w *watchman) watchTriggers(triggers []payoff.Trigger) {
	slices.SortStableFunc(triggers, func(a, b payoff.Trigger) int { return cmp.Compare(a.From, b.From) })
	met := map[payoff.Trigger]bool{}
	for _, trigger := range triggers {
		l := w.own(cmp.Or(trigger.Event, "trigger"), trigger.From, trigger.Level, trigger.Side)
		if trigger.From, trigger.To, trigger.Side = 0, 0, 0; met[trigger] {
			continue
		}
		if met[trigger] = true; trigger.Source != 0 {
			j, source := w.task.world.joint, int(trigger.Source)
			names := slices.Sorted(maps.Keys(j.Named))
			l.of = names[slices.IndexFunc(names, func(name string) bool { return j.Named[name] == source })]
			l.spot, l.deviation = j.sourceAsMarket(source).Spot, w.deviationOf(source)
		}
		w.level(l)
	}
}
