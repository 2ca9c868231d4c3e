package valuation

import (
	"cmp"
	"slices"

	"github.com/lockstep-mc/lockstep/internal/engine/program"
	"github.com/lockstep-mc/lockstep/internal/valuation/payoff"
	"github.com/lockstep-mc/lockstep/internal/valuation/trade"
)

// poolFor is nil unless the task may be exercised at any moment.
func (d *diary) poolFor(t *task) func(float64) float64 {
	if !isAmerican(t.contract) {
		return nil
	}
	return func(time float64) float64 { return d.buckets.around(time, 0, t.contract.Expiry).to }
}

// followScript has a bound graph record its entries, and returns a tap for each record. The outline stays that of
// the price, and so do the paths, unless an event reads a spot that no payment does. It is then widened.
func (d *diary) followScript(
	t *task, b *payoff.Bound, o *payoff.Outline, record func(*payoff.Bound) []payoff.Entry,
) (taps []tap, widened bool) {
	if d == nil {
		return nil, false
	}
	d.uneven = hasExercise(t.contract) // whose price has the gains of a hedge
	cash := map[float64]rise{}
	var pooled []int
	for _, e := range record(b) {
		factor := 1.0
		if e.Subject <= payoff.PooledCash {
			factor = t.notional
		}
		output, figure := single(factor)
		if e.Fixed {
			figure = known(factor * e.Value())
		} else {
			taps = append(taps, output)
		}
		when := on(e.Time)
		if isAmerican(t.contract) && e.Time > 0 && e.Subject != payoff.Paid && e.Subject != payoff.Happened {
			when = d.buckets.around(e.Time, 0, t.contract.Expiry)
		}
		switch e.Subject {
		case payoff.Paid:
			d.flows = append(d.flows, flowLine{span: on(t.paidWhenDue(e.Time)), value: figure, projected: e.Projected})
		case payoff.Pooled:
			pooled, d.flows = append(pooled, len(d.flows)), append(d.flows, flowLine{span: when, value: figure, perAmount: 1, projected: true})
		case payoff.PooledCash:
			cash[e.Time] = figure
		case payoff.Used:
			name := map[payoff.Side]string{payoff.Holder: trade.Exercise, payoff.Issuer: trade.Call}[e.Side]
			d.chances = append(d.chances, chanceLine{event: name, span: when, chance: figure, chosen: true})
		case payoff.Happened:
			if !e.Repeats || e.Time >= -tolerance {
				d.chances = append(d.chances, chanceLine{
					event: cmp.Or(e.Event, trade.EarlyEnd), span: when, chance: figure, repeats: e.Repeats, chosen: e.Projected,
				})
			}
		case payoff.Cut:
			d.cut = figure.to
		}
	}
	for _, i := range pooled {
		f, settlement := &d.flows[i], t.world.dated.Settlement
		f.amount, f.from, f.to = cash[f.to], settlement.Delivery(f.from), settlement.Delivery(f.to)
	}
	all := b.Outline()
	if widened = len(all.Spots)+len(all.Opens)+len(all.Closes) > len(o.Spots)+len(o.Opens)+len(o.Closes); widened {
		*o = all
	}
	return taps, widened
}

// tapRecords gives some taps, in order, to the ops of a script's member that write the payment.
func (m *member) tapRecords(taps []tap) {
	if len(taps) == 0 {
		return
	}
	m.ops += opsPerTap * len(taps)
	m.probe = func(_ *compiler, _ *placed, events []event) []event {
		left := taps
		for i := range events {
			records := len(slices.DeleteFunc(slices.Clone(events[i].ops()), func(op program.Op) bool { return op.Out[0] != program.Payment }))
			events[i].taps, left = left[:records], left[records:]
		}
		return events
	}
}
