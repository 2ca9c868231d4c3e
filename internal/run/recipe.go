package run

import (
	"context"
	"slices"

	"github.com/lockstep-mc/lockstep/internal/base/fault"
	"github.com/lockstep-mc/lockstep/internal/valuation"
	"github.com/lockstep-mc/lockstep/internal/valuation/recipe"
	"github.com/lockstep-mc/lockstep/sim"
)

// Recipe returns the start of the book's recipe, with the warnings that have been taken so far.
func (r *Run) Recipe() (*recipe.Book, error) {
	s, o := r.Spec, r.Options
	if o.HasTarget() {
		return nil, fault.In("target_stderr", "cannot be shared between machines, since it chooses the paths from the "+
			"results so far; give a number of paths instead")
	}
	parts := len(r.Underlyings)
	if s.HasJoint() {
		parts++
	}
	return &recipe.Book{
		Paths: o.Paths, Seed: o.Seed, Sobol: o.Sampler == valuation.Sobol, Antithetic: o.Antithetic, Controls: o.Controls,
		Single: o.Precision == valuation.Single, Underlyings: parts, Scenarios: scenarioNames(s.Request),
		Joint: s.HasJoint(), CrossGamma: s.Request.CrossGamma, Desk: s.Request.Desk, Confidences: s.Confidences,
		Totals: s.Request.Totals, TotalsAlone: s.Request.TotalsAlone, TotalsBy: s.Request.TotalsBy, Currency: s.Currency,
		Warnings: slices.Clone(r.taken), LastWarnings: pathWarnings(o, s.Request),
	}, nil
}

// WriteRecipe is [Run.Price] for the underlying at a place, with a sink in place of the paths. It finishes that one's
// calibration if need be, and takes its warnings, so it serves once for each. The place after the last is that of the joint trades.
func (r *Run) WriteRecipe(ctx context.Context, simulator sim.Simulator, place int, sink recipe.Sink) (*recipe.Underlying, error) {
	if place == len(r.Underlyings) {
		return r.writeJointRecipe(ctx, simulator, sink)
	}
	b, u, rows := r.book(), r.Underlyings[place], r.RowsOn(place)
	if err := r.finishOne(ctx, simulator, u); err != nil {
		return nil, err
	}
	o, request := r.Options, r.Spec.Request
	o.Progress = r.progress("pricing")
	if u.Stated.Saved != nil {
		request.Greeks = slices.DeleteFunc(slices.Clone(request.Greeks), valuation.Greek.MovesVols)
	}
	positions := make([]valuation.Position, len(rows))
	for k, i := range rows {
		positions[k] = valuation.Position{Trade: b.trades[i].Trade, Labels: b.trades[i].Labels}
	}
	report, err := valuation.WriteRecipe(ctx, sink, simulator, o, u.forPricer(), r.Spec.Pairs(), positions, request)
	if err != nil {
		return nil, err
	}
	buckets := u.buckets(request, report, len(rows) > 0)
	written := &recipe.Underlying{
		Name: u.Name, Tenors: buckets.Tenors, Parameters: buckets.Parameters, Warnings: u.takeWarnings(),
	}
	for _, name := range buckets.Quotes {
		written.Quotes = append(written.Quotes, recipe.Quote{Expiry: name.Expiry, Name: name.Quote})
	}
	r.addRows(written, rows, report.Trades)
	return written, nil
}

// writeJointRecipe gives only the warnings of its refits. Those of a calibration are in its underlying's own part.
func (r *Run) writeJointRecipe(ctx context.Context, simulator sim.Simulator, sink recipe.Sink) (*recipe.Underlying, error) {
	b, rows := r.book(), r.book().jointRows()
	var all []valuation.Underlying
	for place, needing := range b.neededBy(rows) {
		u := r.Underlyings[place]
		if len(needing) > 0 {
			apart := *u // since its own part may yet be written, with those warnings
			apart.warnings, apart.fitWarnings = nil, slices.Clone(u.fitWarnings)
			if err := r.finishOne(ctx, simulator, &apart); err != nil {
				return nil, err
			}
			u = &apart
		}
		all = append(all, u.forPricer())
	}
	o := r.Options
	o.Progress = r.progress("pricing")
	positions := make([]valuation.Position, len(rows))
	for k, i := range rows {
		positions[k] = r.Spec.Position(&b.trades[i])
	}
	report, err := valuation.WriteJointRecipe(ctx, sink, simulator, o, all, b.web, positions, r.Spec.Request)
	if err != nil {
		return nil, err
	}
	written := &recipe.Underlying{}
	for _, u := range r.Underlyings {
		written.Warnings = append(written.Warnings, u.ofRefits.take()...)
	}
	r.addRows(written, rows, report.Trades)
	return written, nil
}

func (r *Run) addRows(written *recipe.Underlying, rows []int, valued []valuation.Valuation) {
	b := r.book()
	for k, i := range rows {
		valued[k] = b.located(i, valued[k])
		written.Rows = append(written.Rows, r.recipeRow(i, valued[k]))
	}
	written.Cautions = b.warningFinder(rows, func(i int) *valuation.Valuation {
		k, _ := slices.BinarySearch(rows, i)
		return &valued[k]
	}).ofTheResults(r.Options).cautions
}

func (r *Run) recipeRow(i int, v valuation.Valuation) recipe.Row {
	t := &r.Spec.Trades[i]
	row := recipe.Row{Index: i, ID: v.ID, Place: t.Place().String(), Underlying: v.Underlying, Expired: v.Expired}
	if v.Price.Err != nil {
		row.Error = v.Price.Err.Error()
	} else {
		row.Styles = r.styleDivisors(i)
	}
	if gap := v.ExerciseGap; gap != nil && gap.Err != nil {
		row.Gap = &recipe.Gap{Error: gap.Err.Error()}
	} else if gap != nil {
		row.Gap = &recipe.Gap{Value: gap.Value, StdErr: gap.StdErr}
	}
	return row
}
