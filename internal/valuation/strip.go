package valuation

import (
	"cmp"
	"slices"

	"github.com/lockstep-mc/lockstep/internal/base/fault"
	"github.com/lockstep-mc/lockstep/internal/engine/program"
	"github.com/lockstep-mc/lockstep/internal/engine/timegrid"
	"github.com/lockstep-mc/lockstep/internal/model/hullwhite"
	"github.com/lockstep-mc/lockstep/internal/valuation/trade"
	"github.com/lockstep-mc/lockstep/kernels"
	"github.com/lockstep-mc/lockstep/market"
)

// ErrNoSpot is that of such a trade under a model of rates.
var ErrNoSpot = fault.In("type", "this trade is on a spot, and a model of rates has none")

// placeStrip is place for a trade on rates, or on a strip of coupons.
func (p *planner) placeStrip(t *task) error {
	about, curve := t.world.about, t.world.market.Domestic
	s := t.ofStrip(t.contract.Strip, curve).On(curve)
	shortRate := about.ShortRate != nil
	value, linear := s.LinearValue(curve)
	t.diary.settleStrip(t, s, linear)
	if about.ForwardRates != nil && !linear && !s.OnSpot() {
		return p.placeRateOptions(t, s, about.ForwardRates)
	}
	if s.OnSpot() && !about.HasSpot() {
		return ErrNoSpot
	}
	if !s.OnSpot() && !linear && !shortRate {
		return fault.In("type", "this trade needs the model hull-white, or for a cap, a floor or a swaption sabr with no spot")
	}
	if s.Void {
		return nil
	}
	// Where the curve gives the answer and paths could add nothing, it is taken from there.
	l := stripWriter{strip: s, expiry: t.rolled(t.contract.Expiry), curve: curve}
	byCurve := l.expiry == 0 || !shortRate && (!about.WithRates || s.Instalments[0].Flows != nil)
	if linear && byCurve {
		t.estimate = estimate{value: value}.times(t.notional)
		return nil
	}

	process, err := t.world.process(t.contract, l.expiry)
	if err != nil {
		return err
	}
	last := l.expiry
	for _, c := range s.Instalments {
		if own, _ := t.world.process(t.contract, c.Time); own != process {
			return errOneModel
		}
		if c.Paid != nil && checkDelay(process, c.Time, *c.Paid) != nil {
			return fault.In("fixing_lag", "with stochastic rates a payment may follow its fixing by a month at most")
		}
		for _, flow := range c.Flows {
			last = max(last, flow.Date)
		}
	}
	if err := checkDiscounting(process, last, t.paths); err != nil {
		return err
	}
	if process, err = coarsened(process, t.coarse); err != nil {
		return err
	}
	r := p.sizerFor(t, process)
	grid, dates := r.grid, schedule{monitoring: trade.Listed, forStrips: true}
	if shortRate { // whose steps are exact
		grid.PerYear, l.rates = cmp.Or(grid.PerYear, 1), about.ShortRate.Formulas()
	}
	if s.Knock.Barrier.Exists() {
		l.watches, err = stripWatches(s, r, l.rates, t.contract.Expiry, t.view)
		if err != nil {
			return err
		}
		for _, w := range l.watches {
			dates.dates = append(dates.dates, w.to)
		}
		t.class, t.obstacle, l.ramp, l.clock = OwnGrid, onRates, t.ramp, r.Clock
	}
	m := &member{
		result: &t.estimate, factor: t.notional * curve.Discount(l.expiry), expiry: l.expiry, kernel: program.OpPayTotal,
		opening: blankLedger, events: l.events,
	}
	if !linear {
		t.diary.followStrip(t, s, m)
	}
	p.checkForward(p.joinOn(p.timelineFor(t, process, r, grid, dates), t, m), t)
	return nil
}

var errOneModel = fault.In("type", "this trade needs one model for all expiries, such as local-vol, slv or hw-dupire")

// ofStrip applies the view. A rate that is set today stays set, so the money that stands for it earns the roll's interest.
func (v view) ofStrip(s *trade.Strip, curve *market.Curve) *trade.Strip {
	if v.scale == 1 && v.roll == 0 {
		return s
	}
	rolled := func(flows []market.Cashflow) []market.Cashflow {
		flows = slices.Clone(flows)
		for i, flow := range flows {
			flows[i].Date = v.rolled(flow.Date)
			if flow.Date <= tolerance {
				flows[i].Amount /= curve.Discount(v.roll)
			}
		}
		return flows
	}
	seen := *s
	seen.Instalments, seen.Bond = slices.Clone(s.Instalments), rolled(s.Bond)
	seen.Known = slices.Clone(s.Known)
	for i, flow := range s.Known {
		seen.Known[i].Date = v.rolled(flow.Date)
	}
	for i := range seen.Instalments {
		c := &seen.Instalments[i]
		c.Time, c.Flows, c.Terms.Spot = v.rolled(c.Time), rolled(c.Flows), c.Terms.Spot*v.scale
		if c.Paid != nil {
			c.Paid = new(v.rolled(*c.Paid))
		}
		if leg := &c.Swap.Leg; leg.Schedule != nil && v.roll != 0 {
			*leg = leg.Later(curve, v.roll)
		} else if leg.Start > tolerance {
			leg.Start, leg.Maturity = v.rolled(leg.Start), v.rolled(leg.Maturity)
		}
	}
	return &seen
}

// watch is a step at whose end a strip's barrier may be tested, with the rest of the step too if it is a bridge.
type watch struct {
	from, to float64
	how      program.Watch
}

// stripWatches returns the nodes that a strip's barrier needs. They are on the main path, since its tests are linked in time.
func stripWatches(s *trade.Strip, r *stepSizer, rates hullwhite.Model, unrolledExpiry float64, v view) (watches []watch, err error) {
	if s.Bond == nil {
		for _, c := range s.Instalments {
			watches = append(watches, watch{c.Time, c.Time, program.Observe})
		}
		return watches, nil
	}
	expiry := s.Instalments[0].Time
	when, err := scheduleOf(s.Knock.Barrier, unrolledExpiry)
	if err != nil {
		return nil, err
	}
	when = when.rolled(v)
	if when.watchesToday(expiry) {
		watches = append(watches, watch{0, 0, program.Observe})
	}
	var coupons []float64
	for _, flow := range s.Bond {
		coupons = append(coupons, flow.Date)
	}
	slices.Sort(coupons)
	for t := 0.0; t < expiry-tolerance; t = watches[len(watches)-1].to {
		next := min(when.dateAfter(t), expiry)
		if when.monitoring == trade.Continuous {
			next = r.grid.Next(t, min(next, timegrid.After(coupons, t)))
			// Near the bond's end the barrier bends sharply in the factor, and a step takes it to be straight.
			next = min(next, t+max((coupons[len(coupons)-1]-t)/64, 1e-5))
			if b := s.Knock.Barrier; b.HasLower && b.HasUpper { // the last payment's duration bounds the bond's
				width := kernels.Log(b.Upper/b.Lower) / rates.Memory(coupons[len(coupons)-1]-t)
				next = min(next, t+max(width*width/(corridorSteps*r.Clock[r.Clock.Until(next)].Rate), expiry/4096))
			}
		}
		if next > expiry-tolerance {
			next = expiry
		}
		watches = append(watches, watch{t, next, when.watch(t, next, next == expiry)})
		if len(watches) > mostSteps/10 {
			return nil, fault.In("monitoring", "needs more than %d steps", mostSteps/10)
		}
	}
	return watches, nil
}
