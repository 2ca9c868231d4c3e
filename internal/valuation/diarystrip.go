package valuation

import (
	"slices"

	"github.com/lockstep-mc/lockstep/internal/base/fault"
	"github.com/lockstep-mc/lockstep/internal/engine/param"
	"github.com/lockstep-mc/lockstep/internal/engine/program"
	"github.com/lockstep-mc/lockstep/internal/valuation/trade"
	"github.com/lockstep-mc/lockstep/market"
)

// settleStrip notes the flows that past fixings have decided, and all those of a strip that has no option in it.
func (d *diary) settleStrip(t *task, s *trade.Strip, linear bool) {
	if d == nil {
		return
	}
	curve := t.world.market.Domestic
	pay := func(paid, amount float64, fixed bool) {
		if amount *= t.notional; amount != 0 {
			d.flows = append(d.flows, flowLine{
				span: on(paid), value: known(amount * curve.Discount(paid)), amount: known(amount), perAmount: 1, projected: !fixed,
			})
		}
	}
	for _, flow := range s.Known {
		pay(flow.Date, flow.Amount, true)
	}
	d.uneven = linear // if the price is simulated all the same
	for i := 0; linear && i < len(s.Instalments); i++ {
		c := s.Instalments[i]
		if pay(c.Time, c.Terms.Offset, true); c.Swap.Side == 0 {
			continue
		}
		side, legs := float64(c.Swap.Side), c.Swap.Leg.Scheduled().Schedule
		for _, p := range legs.Fixed {
			pay(p.Payment, -side*c.Swap.Rate*p.Accrual, true)
		}
		for _, p := range legs.Floating {
			alone := *legs
			alone.Fixed, alone.Floating = []market.Period{{Payment: p.Payment, Accrual: 1}}, []market.Period{p}
			interest, _ := curve.Swap(market.Leg{Schedule: &alone})
			pay(p.Payment, side*interest, p.IsSet())
		}
	}
}

// settleKnock takes a strip as it was written, and as it stands.
func (d *diary) settleKnock(written, now *trade.Strip) {
	if written.Knock.Barrier.Exists() && (now.Knocked || written.Bond != nil && !now.Knock.Barrier.Exists()) {
		d.settle(written.Knock.Event(), -fault.Horizon, true)
	}
}

func (d *diary) followStrip(t *task, s *trade.Strip, own *member) {
	if d == nil {
		return
	}
	own.addSpareSlot()
	own.ops += 3 * opsPerTap * len(s.Instalments)
	own.probe = func(_ *compiler, m *placed, events []event) []event {
		paid := runningTotal{factor: m.factor, last: &estimate{value: t.notional * s.KnownValue(t.world.market.Domestic)}}
		hits, first := runningTotal{factor: 1}, len(events)-len(s.Instalments)
		tapHit := func(e *event, when span) {
			if s.EachPeriod {
				hits.last = nil
			}
			output, chance := hits.next()
			*e = e.tapped(output, just(program.PayTotal().On(program.Flag, program.Payment)))
			d.chances = append(d.chances, chanceLine{
				event: s.Knock.Event(), span: when, chance: chance, ends: !s.Knock.In && !s.EachPeriod, repeats: s.EachPeriod,
			})
		}
		if s.Bond != nil && first > 0 {
			d.followBondBarrier(s.Knock.Barrier, events[:first], tapHit)
		}
		for i, c := range s.Instalments {
			e := &events[first+i]
			if c.IsOption() {
				d.followInstalmentExercise(e, len(s.Instalments) > 1)
			}
			if s.Bond == nil && s.Knock.Barrier.Exists() {
				tapHit(e, on(c.Time))
			}
			output, value := paid.next()
			*e = e.tapped(output, just(program.PayTotal()))
			d.flows = append(d.flows, flowLine{span: on(c.Payment()), value: value})
		}
		return events
	}
}

// followBondBarrier counts each step's hits in the bucket in which it ends.
func (d *diary) followBondBarrier(b trade.Barrier, watches []event, tapHit func(*event, span)) {
	last := watches[len(watches)-1].time
	bucketOf := func(i int) span { return d.buckets.around(watches[i].time, max(0, b.Start), last) }
	for i := range watches {
		if b.Monitoring != trade.Continuous && len(watches) <= mostDatedObservations {
			tapHit(&watches[i], on(watches[i].time))
		} else if i == len(watches)-1 || bucketOf(i) != bucketOf(i+1) {
			tapHit(&watches[i], bucketOf(i))
		}
	}
}

// followInstalmentExercise asks whether an event adds to the total.
func (d *diary) followInstalmentExercise(e *event, repeats bool) {
	pay := e.ops
	e.ops = func() []program.Op { return slices.Insert(pay(), 0, copyOp(program.Total, spareSlot)) }
	output, chance := single(1)
	*e = e.tapped(output, just(program.Combine(param.Weights{X: 1, Y: -1}).On(program.Total, spareSlot, spareSlot), aboveZeroOp(spareSlot)))
	d.chances = append(d.chances, chanceLine{event: trade.Exercise, span: on(e.time), chance: chance, repeats: repeats})
}

// followRateOption takes the task that values one instalment under a model of its rate alone.
func (d *diary) followRateOption(part *task, c trade.Instalment) {
	if d != nil {
		part.diary = &diary{buckets: d.buckets}
		d.parts, d.flows = append(d.parts, part.diary), append(d.flows, flowLine{span: on(c.Payment()), value: rise{to: &part.estimate}})
	}
}
