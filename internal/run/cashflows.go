package run

import (
	"context"
	"slices"

	"github.com/lockstep-mc/lockstep/internal/run/result"
	"github.com/lockstep-mc/lockstep/internal/valuation"
	"github.com/lockstep-mc/lockstep/sim"
)

// Cashflows gives the book's expected flows and the chances of its events, on the paths of its prices.
func (r *Run) Cashflows(ctx context.Context, simulator sim.Simulator) (result.Cashflows, error) {
	request := valuation.Request{Totals: true}
	if err := r.Options.CheckForCashflows(); err != nil {
		return result.Cashflows{}, Unusable{err}
	}
	if err := r.finish(ctx, simulator); err != nil {
		return result.Cashflows{}, err
	}
	b, o := r.book(), r.Options
	o.Progress = r.progress("cash flows")
	pricer, err := b.pricer(simulator, o)
	if err != nil {
		return result.Cashflows{}, err
	}
	flows, err := pricer.Cashflows(ctx, r.Spec.Request.TotalsBy)
	if err != nil {
		return result.Cashflows{}, err
	}
	for i := range flows.Trades {
		flows.Trades[i].Valuation = b.located(i, flows.Trades[i].Valuation)
	}
	c := b.warningFinder(b.allRows(), func(i int) *valuation.Valuation { return &flows.Trades[i].Valuation })
	r.pending = slices.Concat(r.pending, c.ofTheResults(o).warnings(), pathWarnings(o, request))
	hasRates := func(u *Underlying) bool { return u.About != nil && (u.About.WithRates || !u.About.HasSpot()) }
	return result.Cashflows{
		Cashflows: *flows, StochasticRates: slices.ContainsFunc(r.Underlyings, hasRates), Backend: simulator.Name(), Options: o,
	}, nil
}
