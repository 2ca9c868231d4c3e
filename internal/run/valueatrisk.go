package run

import (
	"context"
	"slices"

	"github.com/lockstep-mc/lockstep/internal/base/fault"
	"github.com/lockstep-mc/lockstep/internal/run/historical"
	"github.com/lockstep-mc/lockstep/internal/run/result"
	"github.com/lockstep-mc/lockstep/sim"
)

// OverHistory returns a run that shares this one's models, and whose scenarios are the days of the spec's history.
func (r *Run) OverHistory() *Run {
	s := r.Spec.OverHistory()
	return &Run{Spec: s, Underlyings: r.Underlyings, Options: s.Options, Phase: r.Phase, Spools: true, taken: slices.Clip(r.taken)}
}

// ValueAtRisk revalues the book on each day of the spec's history.
func (r *Run) ValueAtRisk(ctx context.Context, simulator sim.Simulator) (result.ValueAtRisk, error) {
	if r.Spec.History == nil {
		return result.ValueAtRisk{}, fault.BadInput("the job was read without its history of moves")
	}
	over := r.OverHistory()
	prices, err := over.Price(ctx, simulator)
	r.pending = append(r.pending, historical.Condensed(over.TakeWarnings())...)
	if err != nil {
		return result.ValueAtRisk{}, err
	}
	prices.Confidences = over.Spec.Confidences
	return historical.Of(prices), nil
}
