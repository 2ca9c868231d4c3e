package valuation

import (
	"cmp"
	"slices"

	"github.com/lockstep-mc/lockstep/internal/base/fault"
	"github.com/lockstep-mc/lockstep/internal/engine/param"
	"github.com/lockstep-mc/lockstep/internal/engine/program"
	"github.com/lockstep-mc/lockstep/internal/valuation/trade"
)

// settleFixings itemises what a replay has added up.
func (d *diary) settleFixings(t *task, r replayed) {
	c, s := t.contract, t.contract.Path
	if d == nil || c.LastPayment(t.world.dated) < -tolerance {
		return
	}
	var ledger program.Ledger
	for i := 0; i < len(s.Fixings) && s.Fixings[i] <= tolerance && ledger.Flag != 1; i++ {
		spot, _ := t.fixingAt(s.Fixings[i]) // which the replay has found
		before := ledger.Total
		ledger = runOnHost(ledger, spot, s.AtFixing(i, t.settingAt(i, trade.Setting{Scale: 1, Spot: t.spot()})))
		if d.pay(t.paidAt(i), t.notional*(ledger.Total-before)); ledger.Flag == 1 {
			d.settle(s.Ending, s.Fixings[i], true)
		}
	}
	d.pay(t.paidAt(len(s.Fixings)), t.notional*(r.ledger.Total-ledger.Total))
	if r.hit {
		d.settle(trade.KnockIn, -fault.Horizon, true)
	}
	if r.over && s.IsOption {
		d.settle(trade.Exercise, c.Expiry, r.ledger.Total > 0)
	}
}

// followFixings takes the schedule of any barrier.
func (d *diary) followFixings(t *task, r replayed, watch schedule, own *member) {
	if d == nil {
		return
	}
	s := t.contract.Path
	if s.PaysEach {
		own.ops += 3 * opsPerTap * own.ops
	} else if fixed := d.followOnePayment(t, r); fixed {
		return
	}
	if own.ops += opsPerTap; r.barrier.Exists() {
		own.addSpareSlot()
	}
	own.probe = func(c *compiler, m *placed, events []event) []event {
		if last := len(events) - 1; s.IsOption {
			output, chance := single(1)
			events[last] = events[last].tapped(output, just(aboveZeroOp(program.Total)))
			d.chances = append(d.chances, chanceLine{event: trade.Exercise, span: on(m.expiry), chance: chance})
		}
		if s.PaysEach {
			d.followEachPayment(t, r, events)
		}
		if !r.barrier.Exists() {
			return events
		}
		return append(d.followKnockIn(c, m, r.barrier, watch, s.Fixings[r.fixed:]), events...)
	}
}

func (d *diary) followOnePayment(t *task, r replayed) (fixed bool) {
	s := t.contract.Path
	line := flowLine{span: on(t.paidAt(len(s.Fixings))), value: rise{to: &t.estimate}}
	if line.fixed = r.fixed == len(s.Fixings) && !s.ReadsSpotAtEnd && !s.ReadsExtremes; line.fixed {
		settled := runOnHost(r.ledger, 0, s.AtExpiry(trade.Setting{Scale: 1, Discount: 1})...)
		if line.amount, line.perAmount = known(settled.Total), t.notional; s.IsOption {
			d.settle(trade.Exercise, t.contract.Expiry, settled.Total > 0)
		}
	}
	d.flows = append(d.flows, line)
	return line.fixed
}

// followEachPayment taps the events of the fixings. What the expiry adds is paid with the last.
func (d *diary) followEachPayment(t *task, r replayed, events []event) {
	s := t.contract.Path
	paid := runningTotal{factor: t.notional, last: &estimate{value: t.notional * r.ledger.Total}}
	ended := runningTotal{factor: 1}
	readTotal, readFlag := just(program.PayTotal()), just(program.PayTotal().On(program.Flag, program.Payment))
	for i := range events {
		fixing := r.fixed + i
		if fixing < len(s.Fixings) && s.Ending != "" {
			output, chance := ended.next()
			events[i] = events[i].tapped(output, readFlag)
			d.chances = append(d.chances, chanceLine{event: s.Ending, span: on(s.Fixings[fixing]), chance: chance, ends: true})
		}
		if fixing != len(s.Fixings)-1 || s.AtExpiry == nil {
			output, value := paid.next()
			events[i] = events[i].tapped(output, readTotal)
			d.flows = append(d.flows, flowLine{span: on(t.paidAt(fixing)), value: value})
		}
	}
}

// followKnockIn counts a hit only while the trade lives, so it must look just before each fixing, which may end that.
func (d *diary) followKnockIn(c *compiler, m *placed, b trade.Barrier, watch schedule, fixings []float64) (events []event) {
	const hit = program.Slot(-1)
	touch := program.PayAtExpiry(param.Payoff{Corridor: c.onLevel(b.Corridor()), CashIfHit: 1})
	look := []program.Op{
		touch.On(program.Spot, program.High, program.Low, program.Deflator, hit),
		program.Multiply(param.Operands{X: param.Affine{Scale: 1}, Y: param.Affine{Scale: -1, Shift: 1}}).On(hit, program.Flag, hit),
		program.Larger(param.Operands{X: param.Affine{Scale: 1}, Y: param.Affine{Scale: 1}}).On(hit, spareSlot, spareSlot),
	}
	marks, hits := d.buckets.marks(watch, m.expiry), runningTotal{factor: 1}
	lookAt := func(at mark) event {
		e := m.atMark(at, watch)
		e.ops, e.undeflated = just(look...), true
		return e
	}
	for _, t := range fixings {
		if len(marks) > 0 && t > max(watch.start, m.from)+tolerance && t < marks[len(marks)-1].time {
			events = append(events, lookAt(mark{time: t}))
		}
	}
	for _, at := range marks {
		output, chance := hits.next()
		events = append(events, lookAt(at).tapped(output, just(program.PayTotal().On(spareSlot, program.Payment))))
		d.chances = append(d.chances, chanceLine{event: trade.KnockIn, span: at.span, chance: chance})
	}
	slices.SortStableFunc(events, func(a, b event) int { return cmp.Compare(a.time, b.time) })
	return events
}
