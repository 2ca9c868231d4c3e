package trade

import (
	"slices"

	"github.com/lockstep-mc/lockstep/internal/base/fault"
	"github.com/lockstep-mc/lockstep/market"
)

// Standing returns what is left of a strip today. The instalments that the market's fixings decide become Known payments,
// and settle the barrier as far as they can. A leg gets a schedule if there are two curves.
func (s *Strip) Standing(m market.Market) (*Strip, error) {
	hasDates := func(c Instalment) bool {
		return c.Paid != nil || c.Swap.Side != 0 && (c.Swap.Leg.Schedule != nil || m.Domestic.Projection() != nil)
	}
	if !slices.ContainsFunc(s.Instalments, hasDates) {
		return s, nil
	}
	left := *s
	left.Instalments = nil
	ended := s.Contract().LastPayment(m) < -tolerance // so it no longer matters what the barrier did
	for _, c := range s.Instalments {
		var err error
		switch {
		case left.Void || ended:
		case c.Paid != nil:
			err = left.keepCoupon(c, m.History)
		default:
			err = left.keepRate(c, m.Domestic)
		}
		if err != nil {
			return nil, err
		}
	}
	if len(left.Instalments) == 0 {
		// The flow today marks it as one that the curve alone values, even if nothing is left.
		nothing := []Instalment{{Flows: []market.Cashflow{{}}, Terms: inFull}}
		return &Strip{Instalments: nothing, Known: left.Known, Knocked: left.Knocked, Hits: left.Hits}, nil
	}
	return &left, nil
}

func (s *Strip) keepCoupon(c Instalment, history *market.History) error {
	spot, fixed := history.At(c.Time)
	switch {
	case *c.Paid < -tolerance:
	case fixed:
		s.Known = append(s.Known, c.Coupon(spot))
	case c.Time < -tolerance:
		return &fault.NoFixing{Time: c.Time}
	default:
		s.Instalments = append(s.Instalments, c)
	}
	return nil
}

func (s *Strip) keepRate(c Instalment, curve *market.Curve) (err error) {
	leg := c.Swap.Leg.Scheduled()
	schedule := *leg.Schedule
	last := schedule.Floating[len(schedule.Floating)-1]
	isPaid := last.Payment < -tolerance
	if isPaid && (!s.Knock.Barrier.Exists() || s.EachPeriod) {
		return nil
	}
	if isPaid { // but its rate has been tested against the barrier
		last.Payment = 0
		schedule.Fixed, schedule.Floating = []market.Period{last}, []market.Period{last}
	}
	if leg.Schedule, err = schedule.Standing(); err != nil {
		return err
	}
	c.Swap.Leg = leg
	c.Flows = c.Swap.flowsOn(curve)
	if c.Terms.Floor != 0 || len(schedule.Floating) > 1 || len(schedule.Fixed) > 1 || !leg.Schedule.Floating[0].IsSet() {
		c.Time = max(0, c.Time)
		s.Instalments = append(s.Instalments, c)
		return nil
	}
	rate, _ := curve.Swap(leg)
	if s.Knock.isHitBy(rate) {
		s.Hits = append(s.Hits, RateHit{min(0, c.Time), rate})
	}
	if s.Test(rate) && !isPaid && c.Flows[0].Amount > 0 {
		s.Known = append(s.Known, c.Flows...)
	}
	return nil
}

// Test holds a period's rate against the barrier, if there is one, and reports whether that period's option counts.
func (s *Strip) Test(rate float64) (counts bool) {
	if !s.Knock.Barrier.Exists() {
		return true
	}
	hit := s.Knock.isHitBy(rate)
	if counts = hit == s.Knock.In; hit && !s.EachPeriod {
		s.Knock, s.Void, s.Knocked = Knock{}, !s.Knock.In, true
	}
	return counts
}

// isHitBy counts a fixing on the barrier, though the way from a rate to its interest and back may round it.
func (k Knock) isHitBy(rate float64) bool {
	const rounding = 1e-12
	return k.Barrier.Exists() && (k.Barrier.IsHitBy(rate-rounding) || k.Barrier.IsHitBy(rate+rounding))
}

// On returns a standing strip with what depends on the curves worked out: the flows of each leg that has a schedule,
// and the discount from each coupon's fixing to its payment.
func (s *Strip) On(curve *market.Curve) *Strip {
	if first := s.Instalments[0]; first.Paid == nil && first.Swap.Leg.Schedule == nil {
		return s
	}
	on := *s
	on.Instalments = slices.Clone(s.Instalments)
	for i := range on.Instalments {
		c := &on.Instalments[i]
		if c.Paid == nil {
			c.Flows = c.Swap.flowsOn(curve)
			continue
		}
		t, delay := &c.Terms, curve.Discount(*c.Paid)/curve.Discount(c.Time)
		t.Spot, t.Offset, t.Floor, t.Cap = t.Spot*delay, t.Offset*delay, t.Floor*delay, t.Cap*delay
	}
	return &on
}

// KnownValue is today's value of the payments that are already fixed.
func (s *Strip) KnownValue(curve *market.Curve) (value float64) {
	for _, flow := range s.Known {
		value += float64(flow.Amount * curve.Discount(flow.Date))
	}
	return value
}
