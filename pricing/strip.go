package pricing

import (
	"cmp"
	"slices"

	"github.com/lockstep-mc/lockstep/internal/base/fault"
	"github.com/lockstep-mc/lockstep/internal/engine/program"
	"github.com/lockstep-mc/lockstep/internal/engine/timegrid"
	"github.com/lockstep-mc/lockstep/internal/model/hullwhite"
	"github.com/lockstep-mc/lockstep/internal/model/leverage"
	"github.com/lockstep-mc/lockstep/kernels"
	"github.com/lockstep-mc/lockstep/market"
	"github.com/lockstep-mc/lockstep/models"
)

// shortRateModel and rateSmileModel are the models that have no spot, and their fits.
type (
	shortRateModel interface{ Formulas() hullwhite.Model }
	rateSmileModel interface {
		At(expiry, tenor float64) (models.SABR, error)
	}
)

func hasSpot(model models.Model) bool {
	switch model.(type) {
	case shortRateModel, rateSmileModel:
		return false
	}
	return true
}

var errNoSpot = fault.In("type", "this trade is on a spot, and a model of rates has none")

// placeStrip is place for a trade on rates, or on a strip of coupons.
func (p *planner) placeStrip(t *task) error {
	model, curve := t.world.model, t.world.market.Domestic
	s := t.contract.strip.seenIn(t.view, curve)
	_, shortRate := model.(shortRateModel)
	value, linear := s.linearValue(curve)
	if smiles, is := model.(rateSmileModel); is && !linear && !s.onSpot() {
		return p.placeRateOptions(t, s, smiles)
	}
	if s.onSpot() && !hasSpot(model) {
		return errNoSpot
	}
	if !s.onSpot() && !linear && !shortRate {
		return fault.In("type", "this trade needs the model hull-white, or for a cap, a floor or a swaption sabr with no spot")
	}
	if s.void {
		return nil
	}
	// Where the curve gives the answer and paths could add nothing, it is taken from there.
	l := ledger{strip: s, expiry: t.rolled(t.contract.expiry), curve: curve}
	if _, hybrid := model.(hybridModel); linear && (l.expiry == 0 || !shortRate && (!hybrid || s.instalments[0].flows != nil)) {
		t.estimate = estimate{value: value}.times(t.notional)
		return nil
	}

	process, err := t.world.process(t.contract, l.expiry)
	if err != nil {
		return err
	}
	last := l.expiry
	for _, c := range s.instalments {
		if own, _ := t.world.process(t.contract, c.time); own != process {
			return errOneModel
		}
		for _, flow := range c.flows {
			last = max(last, flow.Date)
		}
	}
	if err := checkDiscounting(process, last, t.paths); err != nil {
		return err
	}
	r := p.rulerFor(t, process)
	grid, dates := r.grid, schedule{monitoring: listed, forStrips: true}
	if shortRate { // whose steps are exact
		grid.PerYear, l.rates = cmp.Or(grid.PerYear, 1), model.(shortRateModel).Formulas()
	}
	if s.knock.Barrier.exists() {
		if l.watches, err = s.watches(r, l.rates, t.contract.expiry, t.view); err != nil {
			return err
		}
		for _, w := range l.watches {
			dates.dates = append(dates.dates, w.to)
		}
	}
	key := p.keyFor(t, process, r, grid, dates)
	p.checkForward(key, t)
	p.join(key, t, &member{
		result: &t.estimate, factor: t.notional * curve.Discount(l.expiry), expiry: l.expiry, formula: program.Total, events: l.events,
	})
	return nil
}

var errOneModel = fault.In("type", "this trade needs one model for all expiries, such as local-vol, slv or hw-dupire")

// isHitToday reports whether what the barrier watches is at or past it, as far as that is known today.
func (s *strip) isHitToday(curve *market.Curve) bool {
	level := 0.0
	for _, flow := range s.bond {
		if flow.Date > tolerance {
			level += float64(flow.Amount * curve.Discount(flow.Date))
		}
	}
	if first := s.instalments[0].swap; s.bond == nil {
		if first.Side == 0 || first.Leg.Start > tolerance {
			return false
		}
		level, _ = curve.Swap(first.Leg)
	}
	return s.knock.Barrier.isHitBy(level)
}

// seenIn applies a view. A rate that is set today stays set, so the money that stands for it earns the roll's interest.
func (s *strip) seenIn(v view, curve *market.Curve) *strip {
	if v.scale == 1 && v.roll == 0 {
		return s
	}
	rolled := func(flows []market.Cashflow) []market.Cashflow {
		flows = slices.Clone(flows)
		for i, flow := range flows {
			if flows[i].Date = v.rolled(flow.Date); flow.Date <= tolerance {
				flows[i].Amount /= curve.Discount(v.roll)
			}
		}
		return flows
	}
	seen := *s
	seen.instalments, seen.bond = slices.Clone(s.instalments), rolled(s.bond)
	for i := range seen.instalments {
		c := &seen.instalments[i]
		c.time, c.flows, c.terms.Spot = v.rolled(c.time), rolled(c.flows), c.terms.Spot*v.scale
		if leg := &c.swap.Leg; leg.Start > tolerance {
			leg.Start, leg.Maturity = v.rolled(leg.Start), v.rolled(leg.Maturity)
		}
	}
	return &seen
}

// hybridModel has a spot and stochastic rates.
type hybridModel interface {
	Factor() (leverage.Factor, error)
}

// watch is a step at whose end a strip's barrier may be tested, with the rest of the step too if it is a bridge.
type watch struct {
	from, to float64
	how      program.Watch
}

// watches returns the nodes that a strip's barrier needs. They are on the main path, since its tests are linked in time.
func (s *strip) watches(r *ruler, rates hullwhite.Model, unrolledExpiry float64, v view) (watches []watch, err error) {
	if s.bond == nil {
		for _, c := range s.instalments {
			watches = append(watches, watch{c.time, c.time, program.Observe})
		}
		return watches, nil
	}
	expiry := s.instalments[0].time
	when, err := scheduleOf(s.knock.Barrier, unrolledExpiry)
	if err != nil {
		return nil, err
	}
	if when = when.rolled(v); when.watchesToday(expiry) {
		watches = append(watches, watch{0, 0, program.Observe})
	}
	var coupons []float64
	for _, flow := range s.bond {
		coupons = append(coupons, flow.Date)
	}
	slices.Sort(coupons)
	for t := 0.0; t < expiry-tolerance; t = watches[len(watches)-1].to {
		next := min(when.dateAfter(t), expiry)
		if when.monitoring == continuous {
			next = r.grid.Next(t, min(next, timegrid.After(coupons, t)))
			// Near the bond's end the barrier bends sharply in the factor, and a step takes it to be straight.
			next = min(next, t+max((coupons[len(coupons)-1]-t)/64, 1e-5))
			if b := s.knock.Barrier; b.hasLower && b.hasUpper { // the last payment's duration bounds the bond's
				width := kernels.Log(b.upper/b.lower) / rates.Memory(coupons[len(coupons)-1]-t)
				next = min(next, t+max(width*width/(corridorSteps*r.Clock[r.Clock.Until(next)].Rate), expiry/4096))
			}
		}
		if next > expiry-tolerance {
			next = expiry
		}
		if watches = append(watches, watch{t, next, when.watch(t, next, next == expiry)}); len(watches) > mostSteps/10 {
			return nil, fault.In("monitoring", "needs more than %d steps", mostSteps/10)
		}
	}
	return watches, nil
}
