package run

import (
	"context"
	"maps"
	"reflect"
	"slices"

	"github.com/lockstep-mc/lockstep/internal/base/warning"
	"github.com/lockstep-mc/lockstep/internal/spec"
	"github.com/lockstep-mc/lockstep/internal/valuation"
	"github.com/lockstep-mc/lockstep/internal/valuation/linkage"
	"github.com/lockstep-mc/lockstep/sim"
)

// stepOrder is that in which the new inputs take the place of the old. So a cross effect counts under the later of its two causes.
var stepOrder = []struct {
	valuation.Cause
	spec.Inputs
}{
	{valuation.ByTime, spec.Calendars | spec.RateFixings},
	{valuation.BySpot, spec.Spots},
	{valuation.ByVol, spec.Vols},
	{valuation.ByRates, spec.Rates},
	{valuation.ByCorrelation, 0},
	{valuation.ByModel, spec.Models},
}

func (r *Run) markets() valuation.Markets {
	m := valuation.Markets{Underlyings: map[string]*valuation.Underlying{}, Web: r.Spec.Web}
	for _, u := range r.Underlyings {
		m.Underlyings[u.Name] = new(u.forPricer())
	}
	return m
}

// laySteps gives an attribution its markets, each with its models calibrated.
func (r *Run) laySteps(ctx context.Context, simulator sim.Simulator, old *Run, j *valuation.Attribution) error {
	j.Old, j.New, j.Moves = old.markets(), r.markets(), map[string]*valuation.Moves{}
	web, later := r.websAfter(old)
	for _, step := range stepOrder {
		if step.Cause == valuation.ByCorrelation {
			web = later
		}
		markets := valuation.Markets{Underlyings: maps.Clone(j.New.Underlyings), Web: web}
		j.Steps = append(j.Steps, valuation.Step{Cause: step.Cause, Markets: markets})
	}
	shown := r.progress("calibrating between")
	for place, now := range r.Underlyings {
		n := r.Spec.Succession(old.Spec, place)
		if n == nil {
			continue
		}
		was := old.Underlyings[slices.Index(old.Spec.Underlyings, n.Old)]
		stages, err := r.stagesOf(ctx, simulator, n, was, now)
		if err != nil {
			return err
		}
		known := map[*Underlying]*valuation.Underlying{was: j.Old.Underlyings[was.Name], now: j.New.Underlyings[now.Name]}
		for i, u := range stages {
			if known[u] == nil {
				known[u] = new(u.forPricer())
			}
			j.Steps[i].Underlyings[now.Name] = known[u]
		}
		j.Moves[was.Name] = movesOf(n, was, stages, known[was])
		j.Moves[was.Name].Correlations = r.correlationMoves(old, was.Name)
		if j.Moves[now.Name] = j.Moves[was.Name]; shown != nil {
			shown(float64(place+1) / float64(len(r.Underlyings)))
		}
	}
	return nil
}

// stagesOf returns an underlying after each step.
func (r *Run) stagesOf(ctx context.Context, simulator sim.Simulator, n *spec.Succession, was, now *Underlying) ([]*Underlying, error) {
	var stages []*Underlying
	held, u := n.Differ, was
	if was.Name != now.Name { // in letter case
		held |= spec.Calendars
	}
	for _, step := range stepOrder {
		moves := held&step.Inputs != 0
		switch held &^= step.Inputs; {
		case moves && held == 0:
			u = now
		case moves:
			var err error
			if u, err = r.between(ctx, simulator, n, held, was, u, now); err != nil {
				return nil, err
			}
		}
		stages = append(stages, u)
	}
	return stages, nil
}

// between calibrates a market that is part old and part new. If that fails, the model stays as it was before the step.
func (r *Run) between(
	ctx context.Context, simulator sim.Simulator, n *spec.Succession, held spec.Inputs, was, before, now *Underlying,
) (*Underlying, error) {
	stated, err := n.Holding(held)
	if held&spec.Models != 0 && was.Stated.Touches != nil && was.Fit.Afresh != nil {
		stated.Model.Fit, stated.Model.Touches = was.Fit.Afresh, nil
	}
	var u *Underlying
	if stated.Horizon = now.horizon; err == nil {
		u, err = start(stated, &stated.Model, stated.SmilesFor(&stated.Model))
	}
	if err == nil {
		err = r.finishOne(ctx, simulator, u)
	}
	if err == nil || ctx.Err() != nil {
		return u, ctx.Err()
	}
	r.pending = append(r.pending, warning.New(warning.Unsplit,
		"a market between the two jobs cannot be calibrated, so the model is kept for that step, and a later part has the difference: %v", err))
	stated.Model, stated.Quotes = spec.Model{}, nil
	if stated.Model.Given = before.Fit.Model; stated.Model.Given.Check(stated.Market) == nil {
		return start(stated, &stated.Model, before.Smiles)
	}
	return now, nil
}

// websAfter returns the old baskets with the old correlations, and then with the new ones.
func (r *Run) websAfter(old *Run) (before, after *linkage.Web) {
	was, now := old.Spec, r.Spec
	if !now.Named {
		return nil, nil
	}
	sameBaskets := reflect.DeepEqual(was.Baskets, now.Baskets)
	if after = now.Web; !sameBaskets { // of which the later of two with one name counts
		after = linkage.New(now.Pairs(), slices.Concat(now.Baskets, was.Baskets), slices.Concat(was.Correlations, now.Correlations))
	}
	if slices.Equal(was.Correlations, now.Correlations) {
		return after, after
	}
	return linkage.New(now.Pairs(), slices.Concat(now.Baskets, was.Baskets), slices.Concat(now.Correlations, was.Correlations)), after
}

// correlationMoves returns nil if there are none.
func (r *Run) correlationMoves(old *Run, asset string) (moves map[string]float64) {
	if !old.Spec.Named {
		return nil
	}
	for _, other := range old.Spec.Underlyings {
		was, had := old.Spec.Web.Correlation(asset, other.Name)
		if now, has := r.Spec.Web.Correlation(asset, other.Name); had && has && now != was {
			if moves == nil {
				moves = map[string]float64{}
			}
			moves[other.Name] = now - was
		}
	}
	return moves
}
