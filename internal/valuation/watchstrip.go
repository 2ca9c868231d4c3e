package valuation

import (
	"slices"

	"github.com/lockstep-mc/lockstep/internal/valuation/trade"
)

func (w *watchman) watchStrip() {
	t, curve := w.task, w.task.world.market.Domestic
	s := t.contract.Strip
	if s.Void {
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

// watchKnock sets a barrier against the bond's price today, or the forward of the next rate to be fixed.
func (w *watchman) watchKnock(s *trade.Strip) {
	curve, l := w.task.world.market.Domestic, tested{trigger: s.Knock.Event(), of: "bond"}
	if s.Bond != nil {
		l.spot = s.BondPrice(curve)
		l.time, _ = w.watchBarrier(l.trigger, s.Knock.Barrier, s.Instalments[0].Time) // whose error the price has
	} else if next := slices.IndexFunc(s.Instalments, func(c trade.Instalment) bool { return c.Time >= -tolerance }); next >= 0 {
		l.spot, _ = curve.Swap(s.Instalments[next].Swap.Leg)
		l.of, l.time = "forward rate", s.Instalments[next].Time
	} else {
		return
	}
	w.watchLevels(s.Knock.Barrier, func(at, side float64) tested {
		l.level, l.side = at, side
		return l
	})
}
