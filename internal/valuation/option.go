package valuation

import (
	"github.com/lockstep-mc/lockstep/internal/base/fault"
	"github.com/lockstep-mc/lockstep/internal/engine/param"
	"github.com/lockstep-mc/lockstep/internal/engine/program"
	"github.com/lockstep-mc/lockstep/internal/valuation/trade"
)

// liveOption is what is left to value of a trade that pays once, on the spot at expiry and the extremes until then.
type liveOption struct {
	contract
	schedule       schedule
	process        program.Process
	paid, discount float64
}

// liveOption returns false, and gives the task its estimate, if the past and today's spot settle the payment.
func (t *task) liveOption() (o liveOption, live bool, err error) {
	m := t.world.dated
	o.contract, o.paid = *t.contract, t.contract.LastPayment(m)
	if o.paid < -tolerance {
		return o, false, nil
	}
	o.schedule, err = scheduleOf(o.Barrier, o.Expiry)
	if err != nil {
		return o, false, err
	}
	if o.Expiry > 0 {
		o.process, err = t.processFor(o.contract)
		if err != nil {
			return o, false, err
		}
		if err := checkDelay(o.process, o.Expiry, o.paid); err != nil {
			return o, false, err
		}
	}

	hit := o.schedule.watchesToday(o.Expiry) && o.Barrier.IsHitBy(t.spot())
	if hit && o.Formula == trade.AtHit {
		o.paid = m.Settlement.Delivery(0)
	}
	if hit {
		o.contract = o.HitAt(t.spot())
	}
	if o.Expiry <= 0 {
		o.contract = o.Knowing(false)
	}
	if hit || o.Expiry <= 0 {
		o.schedule, _ = scheduleOf(o.Barrier, o.Expiry)
	}
	o.discount = t.world.market.Domestic.Discount(max(0, t.rolled(o.paid)))
	if o.InKind && o.Formula != trade.AtHit {
		carry, err := t.carryOfUnit(max(0, o.Expiry), o.paid)
		if err != nil {
			return o, false, err
		}
		o.contract = o.WithUnitsTimes(carry)
	}
	if !o.IsCertain() {
		return o, true, nil
	}
	spot, err := t.fixingAt(o.Expiry)
	if o.Terms.OptionIfMissed == 0 {
		spot, err = 0, nil
	}
	t.estimate = estimate{value: o.Payoff(spot, t.spot())}.times(t.notional * o.discount)
	return o, false, err
}

// carryOfUnit is what a unit of the underlying is worth on the day that it is paid, in spots of an earlier time.
func (t *task) carryOfUnit(fixed, paid float64) (float64, error) {
	delivery, m := t.world.dated.Settlement.Delivery(fixed), t.world.market
	from, to := t.rolled(delivery), max(0, t.rolled(paid))
	carry := m.Foreign.Discount(to) / m.Foreign.Discount(from) * (m.Domestic.Discount(from) / m.Domestic.Discount(to))
	for _, d := range t.world.dated.Dividends.Payments() {
		if since := d.ExDate - fixed; since > tolerance && since <= paid-delivery+tolerance {
			if carry *= 1 - d.Proportion; d.Cash != 0 {
				return 0, fault.Unsupported("payment_date", "a payout in shares cannot wait past a cash dividend's ex-date")
			}
		}
	}
	return carry, nil
}

func (p *planner) placeOption(t *task) error {
	o, live, err := t.liveOption()
	if !live {
		if err == nil {
			t.diary.settleOption(t, o)
		}
		return err
	}
	m := t.optionMember(o.contract, o.discount)
	t.diary.followOption(t, o, m)
	key := p.seat(t, o.process, o.contract, o.schedule, nil, m)
	p.checkForward(key, t)
	if t.controlled {
		p.controlOption(key, t, o.contract)
	}
	return nil
}

var payoffKernels = [...]program.OpKernel{
	trade.AtExpiry: program.OpPayAtExpiry, trade.AtHit: program.OpPayAtHit, trade.Binary: program.OpPayDigital,
}

// optionMember restates a contract for paths that are the view's scale too small.
func (t *task) optionMember(c contract, discount float64) *member {
	m := &member{
		result: &t.estimate, factor: t.notional * discount, expiry: t.rolled(c.Expiry),
		kernel: payoffKernels[c.Formula], terms: c.Terms, watches: c.Barrier.Exists(),
	}
	terms := &m.terms
	terms.Corridor = c.Barrier.Corridor()
	terms.Strike, terms.Lower, terms.Upper = terms.Strike/t.scale, terms.Lower/t.scale, terms.Upper/t.scale
	if c.InKind {
		m.factor, m.inKind = m.factor*t.scale, true
	} else if c.Formula != trade.Binary {
		terms.CashIfHit, terms.CashIfMissed, m.factor = terms.CashIfHit/t.scale, terms.CashIfMissed/t.scale, m.factor*t.scale
	}
	if c.Formula == trade.AtHit {
		terms.CashIfHit /= discount
	}
	if c.IsExotic() && c.Formula != trade.AtHit {
		m.makeExotic(c, t.slope()*t.scale)
	} else if t.ramp > 0 {
		m.smooth(t.slope() * t.scale)
	}
	return m
}

func (m *member) makeExotic(c contract, slope float64) {
	e, terms := &param.Exotic{Void: trade.Barrier{}.Corridor(), StrikeSlope: slope}, &m.terms
	switch c.Ends {
	case trade.UpperEnds:
		e.Void.Upper, terms.Upper = terms.Upper, e.Void.Upper
	case trade.LowerEnds:
		e.Void.Lower, terms.Lower = terms.Lower, e.Void.Lower
	case trade.NeitherEnds:
	}
	if c.Formula == trade.Binary {
		e.Digital = 1
	}
	if c.InKind {
		e.InKind = 1
	}
	m.kernel, m.exotic, terms.Slope = program.OpPayExotic, e, slope
}

func (m *member) smooth(slope float64) {
	switch terms := &m.terms; {
	case m.kernel == program.OpPayDigital:
		if terms.Sign > 0 {
			terms.Lower = terms.Strike
		} else {
			terms.Upper = terms.Strike
		}
		m.kernel = program.OpPaySmoothDigital
		terms.OptionIfHit, terms.OptionIfMissed, terms.CashIfMissed = 0, 0, 1
	case m.kernel == program.OpPayAtHit:
		m.kernel = program.OpPayAfterHits
	case m.watches:
		m.kernel = program.OpPaySmoothly
	}
	m.terms.Slope = slope
}
