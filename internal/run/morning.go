package run

import (
	"context"
	"slices"

	"github.com/lockstep-mc/lockstep/internal/base/warning"
	"github.com/lockstep-mc/lockstep/internal/run/result"
	"github.com/lockstep-mc/lockstep/internal/valuation"
	"github.com/lockstep-mc/lockstep/sim"
)

// Morning does the day's work on one calibration. The older run may be nil.
func (r *Run) Morning(ctx context.Context, simulator sim.Simulator, old *Run, limits valuation.WatchLimits) (m result.Morning, err error) {
	if err := r.Options.CheckForCashflows(); err != nil {
		return m, Unusable{err}
	}
	if old != nil { // first, since the old trades may need the models to reach further
		e, err := r.Explain(ctx, simulator, old, true)
		if err != nil {
			return m, err
		}
		m.Explanation = &e
	}
	r.Spools = true
	if m.Prices, err = r.Price(ctx, simulator); err != nil {
		return m, err
	}
	if r.Spec.History != nil {
		risk, err := r.ValueAtRisk(ctx, simulator)
		if err != nil {
			return m, err
		}
		m.ValueAtRisk = &risk
	}
	if m.Cashflows, err = r.Cashflows(ctx, simulator); err != nil {
		return m, err
	}
	m.Watchlist, err = Watch(ctx, r.Spec, limits)
	r.pending, m.Watchlist.Warnings = eachOnce(append(r.pending, m.Watchlist.Warnings...)), nil
	return m, err
}

// eachOnce drops what a later part of a run says again.
func eachOnce(warnings []warning.Warning) []warning.Warning {
	seen := map[warning.Warning]bool{}
	return slices.DeleteFunc(warnings, func(w warning.Warning) bool {
		repeated := seen[w]
		seen[w] = true
		return repeated
	})
}
