package valuation

import (
	"math"

	"github.com/lockstep-mc/lockstep/internal/valuation/trade"
)

func (w *watchman) watchStrip() {
	t, curve := w.task, w.task.world.market.Domestic
	s := t.contract.Strip
	if w.watchStripHits(w.contract.Strip, s); s.Void {
		return
	}
	if !w.lacks {
		s = s.On(curve)
	}
	_, linear := s.LinearValue(curve)
	var settled diary
	settled.settleStrip(t, s, linear)
	for _, flow := range settled.flows {
		if flow.projected {
			w.dates(AlertPayment, "", flow.to)
		} else {
			w.payment(flow.to, flow.amount.to.value)
		}
	}
	for _, c := range s.Instalments {
		switch {
		case linear && c.Swap.Side != 0:
			for _, p := range c.Swap.Leg.Scheduled().Schedule.Floating {
				if !p.IsSet() {
					w.dates(AlertFixing, "", p.Fixing)
				}
			}
		case linear:
		case c.IsOption() && c.Payment() == c.Time:
			w.dates(AlertExpiry, "", c.Time)
		default:
			w.dates(AlertFixing, "", c.Time)
			w.dates(AlertPayment, "", c.Payment())
		}
	}
	if s.Knock.Barrier.Exists() {
		w.watchKnock(s)
	}
}

// watchStripHits takes a strip as it was written, and as it stands.
func (w *watchman) watchStripHits(written, now *trade.Strip) {
	knock := written.Knock
	for _, hit := range now.Hits {
		if w.isSoon(hit.Time) {
			w.hit(hit.Time, knock.Event(), "rate", knock.Barrier, hit.Rate)
		}
	}
	if written.Bond != nil && knock.Barrier.Exists() && !now.Knock.Barrier.Exists() {
		w.hit(0, knock.Event(), "bond", knock.Barrier, written.BondPrice(w.task.world.market.Domestic))
	}
}

// watchKnock sets a barrier against the bond's price today, or the forwards of the rates that are next to be fixed.
func (w *watchman) watchKnock(s *trade.Strip) {
	curve, deviation := w.task.world.market.Domestic, w.markets[w.on].RateDeviation
	var tests []tested
	if s.Bond != nil {
		tests = w.testsOfBond(s)
	}
	for _, c := range s.Instalments {
		if s.Bond != nil || c.Time < -tolerance || tests != nil && !w.isSoon(c.Time) {
			continue
		}
		l, leg := tested{trigger: s.Knock.Event(), of: "forward rate", trial: once(c.Time), isRate: true}, c.Swap.Leg
		if l.spot, _ = curve.Swap(leg); deviation != nil {
			l.deviation = func(t float64) float64 { return deviation(t, leg.Maturity-leg.Start) }
		}
		tests = append(tests, l)
	}
	w.watchLevels(s.Knock.Barrier, tests)
}

// testsOfBond takes each coming coupon out of the price once it has been paid.
func (w *watchman) testsOfBond(s *trade.Strip) (tests []tested) {
	curve := w.task.world.market.Domestic
	add := func(when trial) {
		l := tested{trial: when, trigger: s.Knock.Event(), of: "bond", spot: s.BondPrice(curve), deviation: w.ofBond(s)}
		for _, flow := range s.Bond {
			if flow.Date > tolerance && flow.Date <= when.time+tolerance && w.isSoon(flow.Date) {
				l.of, l.spot = "bond ex-coupon", l.spot-float64(flow.Amount*curve.Discount(flow.Date))
			}
		}
		tests = append(tests, l)
	}
	trials, _ := w.watchBarrier(s.Knock.Event(), s.Knock.Barrier, s.Instalments[0].Time) // whose error the price has
	for _, when := range trials {
		add(when)
		for _, flow := range s.Bond {
			if flow.Date > when.time && flow.Date <= when.until && w.isSoon(flow.Date) {
				add(trial{flow.Date, when.until})
			}
		}
	}
	return tests
}

// ofBond gives the deviation of its price, if the yields of its flows move together.
func (w *watchman) ofBond(s *trade.Strip) func(float64) float64 {
	curve, deviation := w.task.world.market.Domestic, w.markets[w.on].RateDeviation
	if deviation == nil {
		return nil
	}
	return func(t float64) (total float64) {
		for _, flow := range s.Bond {
			if left := flow.Date - t; left > 0 {
				total += float64(flow.Amount * curve.Discount(flow.Date) * left * deviation(t, left))
			}
		}
		return math.Abs(total)
	}
}
