package valuation

import (
	"github.com/lockstep-mc/lockstep/internal/engine/param"
	"github.com/lockstep-mc/lockstep/internal/engine/program"
	"github.com/lockstep-mc/lockstep/internal/valuation/trade"
	"github.com/lockstep-mc/lockstep/market"
)

// settleOption takes one that the past and today's spot have settled.
func (d *diary) settleOption(t *task, o liveOption) {
	if d == nil || o.paid < -tolerance {
		return
	}
	spot, _ := t.fixingAt(o.Expiry) // which the price has found, if it is needed
	if t.value != 0 {
		d.flows = append(d.flows, flowLine{span: on(o.paid), value: known(t.value), projected: owesUnits(o.contract, spot)})
	}
	if o.Terms.Sign != 0 && o.Terms.OptionIfMissed != 0 {
		d.settle(trade.Exercise, o.Expiry, o.Terms.Sign*(spot-o.Terms.Strike) > 0)
	}
}

// owesUnits reports whether a settled option pays some of the underlying, whose worth still moves with the spot.
func owesUnits(c contract, atExpiry float64) bool {
	return c.InKind && (c.Terms.CashIfMissed != 0 || c.Formula == trade.Binary && c.Payoff(atExpiry, 1) != 0)
}

// settleHits notes the barriers that the past or today's spot has hit. It takes the contract as it was written.
func (d *diary) settleHits(c *contract, m market.Market) {
	if !c.IsOption() || c.LastPayment(m) < -tolerance {
		return
	}
	for _, trip := range c.Trips() {
		if t, hit := hitSoFar(trip.Contract, m); hit {
			d.settle(trip.Event, t, true)
		}
	}
}

func hitSoFar(c contract, m market.Market) (t float64, hit bool) {
	v, err := verdictOn(&c, m)
	if err != nil || v.hitAt != trade.Never || !v.rest.Exists() {
		return v.hitAt, err == nil && v.hitAt != trade.Never
	}
	s, err := scheduleOf(v.rest, c.Expiry)
	return 0, err == nil && s.watchesToday(c.Expiry) && v.rest.IsHitBy(m.Spot)
}

// atMark returns an event that reads the extremes which a member's barrier has seen by then.
func (m *placed) atMark(at mark, s schedule) event {
	return event{time: at.time, inWindow: !m.listed, since: m.from, sideStep: s.monitoring == trade.Continuous}
}

// hugeStrike is so large that adding a spot to it changes nothing.
const hugeStrike = 0x1p96

// hugeHitOp gives that amount after a hit. It is a knock-in call, which a backend can pay and sum in one pass, as it cannot a touch.
func (c *compiler) hugeHitOp(b trade.Barrier) program.Op {
	return program.PayAtExpiry(param.Payoff{Corridor: c.onLevel(b.Corridor()), Sign: 1, Strike: -hugeStrike, OptionIfHit: 1})
}

func (d *diary) followOption(t *task, o liveOption, own *member) {
	if d == nil {
		return
	}
	var marks []mark
	if o.Barrier.Exists() {
		marks = d.buckets.marks(o.schedule, o.Expiry)
	}
	if own.ops += opsPerTap * (2*len(marks) + 2); o.Formula != trade.AtHit {
		d.flows = append(d.flows, flowLine{span: on(o.paid), value: rise{to: &t.estimate}})
	}
	own.probe = func(c *compiler, m *placed, events []event) []event {
		first := len(d.chances)
		for _, trip := range o.Trips() {
			hits, op := runningTotal{factor: 1 / hugeStrike}, just(c.hugeHitOp(trip.Barrier))
			for _, at := range marks {
				output, chance := hits.next()
				e := m.atMark(at, o.schedule).tapped(output, op)
				e.undeflated = true
				events = append(events, e)
				d.chances = append(d.chances, chanceLine{event: trip.Event, span: at.span, chance: chance, ends: trip.Event != trade.KnockIn})
			}
		}
		if o.Formula == trade.AtHit {
			events = append(events, d.followHitPayment(t, o, c, m, marks, d.chances[first:])...)
		}
		if o.Terms.Sign != 0 && (o.Terms.OptionIfHit != 0 || o.Terms.OptionIfMissed != 0) {
			events = append(events, d.followExercise(o, c))
		}
		return events
	}
}

// followHitPayment takes the chances of a hit by each mark. The option's own payment, if it has one, is a flow apart.
func (d *diary) followHitPayment(t *task, o liveOption, c *compiler, m *placed, marks []mark, hits []chanceLine) (events []event) {
	paid, settlement := runningTotal{factor: m.factor * m.terms.CashIfHit}, t.world.dated.Settlement
	for i, at := range marks {
		output, value := paid.next()
		events = append(events, m.atMark(at, o.schedule).tapped(output, func() []program.Op {
			memory := program.Memory
			if !m.notesOwnHit() {
				memory += program.Slot(c.watchForHit(c.corridorOf(m.member)) - m.frame)
			}
			terms := c.hitTerms(m, stretchOfHits{hitTime(c.now, c.stepEnd, c.lastStep().Watch), c.stepEnd})
			return []program.Op{program.NoteHitAt(terms).On(program.Spot, program.High, program.Low, program.Deflator, memory, program.Payment)}
		}))
		line := flowLine{span: span{settlement.Delivery(at.from), settlement.Delivery(at.to), at.isBucket}, value: value}
		if !o.InKind && !c.program.Deflated {
			line.amount, line.perAmount = hits[i].chance, t.notional*o.Terms.CashIfHit
		}
		d.flows = append(d.flows, line)
	}
	if o.Terms.OptionIfMissed == 0 {
		return events
	}
	output, value := single(m.factor)
	terms := m.terms
	terms.Corridor, terms.CashIfHit = c.corridorOf(m.member), 0
	d.flows = append(d.flows, flowLine{span: on(o.paid), value: value})
	return append(events, event{time: m.expiry}.tapped(output, just(program.PayAtExpiry(terms))))
}

// followExercise values the option's own digital, with no rebate.
func (d *diary) followExercise(o liveOption, c *compiler) event {
	digital, terms := o.contract, o.Terms
	digital.Formula, digital.InKind = trade.Binary, false
	twin := member{terms: param.Payoff{Sign: terms.Sign, Strike: terms.Strike, Corridor: o.Barrier.Corridor()}}
	// A payout in kind has scaled the weights.
	if terms.OptionIfHit != 0 {
		twin.terms.OptionIfHit = 1
	}
	if terms.OptionIfMissed != 0 {
		twin.terms.OptionIfMissed = 1
	}
	twin.makeExotic(digital, 0)
	exotic := *twin.exotic
	exotic.Payoff, exotic.Void = twin.terms, c.onLevel(exotic.Void)
	exotic.Corridor = c.onLevel(exotic.Corridor)
	output, chance := single(1)
	d.chances = append(d.chances, chanceLine{event: trade.Exercise, span: on(o.Expiry), chance: chance})
	return event{time: o.Expiry, undeflated: true}.tapped(output, just(program.PayExotic(exotic)))
}
