package valuation

import (
	"cmp"
	"math"
	"slices"

	"github.com/lockstep-mc/lockstep/internal/valuation/trade"
	"github.com/lockstep-mc/lockstep/market"
)

// withPayments brings to the new date what a trade has paid since the old one, so that it counts in full and earns nothing.
func (j *attributor) withPayments(t *attributed, v *valued, p *stagePrice) (err error) {
	moves, today := j.movesOfClock(v), v.on.settled()
	since := interval{years: moves.Years, days: moves.Days, calendar: v.on.calendar(), old: moves.Settlement, now: today.dated.Settlement}
	c := since.bringForward(t.watched(v.contract, today, since.years))
	if v.standing, _, err = standing(c, today); err != nil {
		return err
	}
	p.fate, p.payments = fateOf(c, v.standing, today).after(t.old.fate, c), since.brought
	wasOwed := t.old.standing.LastPayment(market.Market{Settlement: since.old}) >= -tolerance
	p.reopened = !wasOwed && v.standing.LastPayment(today.dated) >= -tolerance
	if paid := v.standing.LastPayment(today.dated); c.Formula == trade.AtHit && v.standing.KnockedIn && paid < -tolerance && wasOwed {
		rebate := *v.standing
		rebate.Payments, p.payments = []float64{0}, []float64{paid}
		if v.standing = &rebate; math.IsNaN(p.fate.hitAt) {
			p.payments[0] = math.NaN()
		}
	}
	return nil
}

// asCarried is withPayments without them.
func (j *attributor) asCarried(t *attributed, v *valued, p *stagePrice) (err error) {
	today := v.on.settled()
	p.fate = t.last.fate
	v.standing, _, err = standing(t.watched(v.contract, today, j.movesOfClock(v).Years), today)
	return err
}

// movesOfClock returns those of the asset whose cut and deliveries a trade has. A new asset has had none.
func (j *attributor) movesOfClock(v *valued) *Moves {
	lead := v.on
	if v.isJoint {
		lead = v.on.joint.lead()
	}
	return cmp.Or(j.Moves[lead.Name], &Moves{})
}

// watched knows two things of a trade that the new job has dropped, whatever its row says: what the old job made of
// its barrier, and that the barrier has applied since.
func (t *attributed) watched(c *contract, today *world, years float64) *contract {
	b := c.Barrier
	if t.New != nil || !b.Exists() || c.Ends != trade.NeitherEnds || b.HitStated && b.HitTime != trade.Never {
		return c
	}
	seen, end := *c, c.Expiry
	if b.Windowed {
		end = b.End
	}
	if t.old.fate.hits > 0 {
		seen.Barrier = b.HitAt(t.old.fate.hitAt - years)
		return &seen
	}
	if b.HasStart() || years == 0 {
		return c
	}
	seen.Barrier = b.Window(min(-years, end), end)
	v, err := verdictOn(&seen, today.market)
	if err != nil || v.hitAt == trade.Never {
		return c
	}
	seen.Barrier = seen.Barrier.HitAt(v.hitAt)
	return &seen
}

// redeem settles a dropped trade on rates that has only paid known amounts, since no job can hold one that has matured.
func (j *attributor) redeem(t *attributed) {
	moves, s := j.Moves[t.OldAssets[0]], t.old.standing.Strip
	if moves == nil || s == nil || len(s.Instalments) > 1 || s.Known != nil {
		return
	}
	last := s.Instalments[0]
	if last.Flows != nil || !math.IsInf(last.Terms.Floor, -1) || last.Time >= moves.Years-tolerance {
		return
	}
	paid, at := last.Terms.Offset*t.Old.Notional, last.Time-moves.Years
	t.unsplit, t.events = nil, []Event{{Kind: Expired, Time: at}, {Kind: Paid, Time: at, Amount: paid}}
	t.reach(stagePrice{estimate: estimate{value: paid}}, ByTime)
	t.reach(stagePrice{}, ByCash)
}

// interval is the time from an old job to a new one. Its times are from the new date.
type interval struct {
	years    float64
	days     int
	calendar Calendar // the new one, if there are dates
	old, now *market.Settlement
	brought  []float64 // the payments that have fallen in it
}

// payment takes one whose time on the old date is known too.
func (i *interval) payment(paid, paidThen float64) float64 {
	if paid >= -tolerance || paidThen < -tolerance {
		return paid
	}
	i.brought = append(i.brought, paid)
	return 0
}

// dated goes by the day if the time is that of a date, since a payment is owed all day whatever the two times of valuation.
func (i *interval) dated(paid float64) float64 {
	if c := i.calendar; c != nil && paid < 0 {
		date := c.Day(paid)
		if whole := market.YearFraction(c.Day(0), date); isToday(paid-whole) || isToday(paid-c.YearsTo(date)) {
			return i.payment(paid, whole+float64(i.days)/365)
		}
	}
	return i.payment(paid, paid+i.years)
}

// bringForward returns the contract itself if it has no such payment.
func (i *interval) bringForward(c *contract) *contract {
	later := *c
	switch {
	case c.Strip != nil:
		later.Strip = i.ofStrip(*c.Strip)
	case c.Payments != nil:
		later.Payments = slices.Clone(c.Payments)
		for k, paid := range c.Payments {
			later.Payments[k] = i.dated(paid)
		}
	default:
		for _, due := range c.DueTimes() {
			later.Payments = append(later.Payments, i.payment(i.now.Delivery(due), i.old.Delivery(due+i.years)))
		}
	}
	if i.brought == nil {
		return c
	}
	return &later
}

func (i *interval) ofStrip(s trade.Strip) *trade.Strip {
	periods := func(all []market.Period) []market.Period {
		all = slices.Clone(all)
		for k := range all {
			all[k].Payment = i.dated(all[k].Payment)
		}
		return all
	}
	s.Instalments = slices.Clone(s.Instalments)
	for k := range s.Instalments {
		c := &s.Instalments[k]
		if c.Paid != nil {
			c.Paid = new(i.dated(*c.Paid))
		}
		if leg := &c.Swap.Leg; leg.Schedule != nil {
			leg.Schedule = new(*leg.Schedule)
			leg.Schedule.Fixed, leg.Schedule.Floating = periods(leg.Schedule.Fixed), periods(leg.Schedule.Floating)
		}
	}
	return &s
}

// setsRateOf reports whether the new fixings may set a rate of a standing trade.
func (m *Moves) setsRateOf(c *contract) bool {
	return m.RateFixings && c.Strip != nil && slices.ContainsFunc(c.Strip.Instalments, func(c trade.Instalment) bool {
		s := c.Swap.Leg.Schedule
		return s != nil && (m.Days == 0 || slices.ContainsFunc(s.Floating, func(p market.Period) bool {
			return !p.IsSet() && (p.Fixing <= m.Years+tolerance || s.Overnight && p.Start <= m.Years+tolerance)
		}))
	})
}
