package run

import (
	"cmp"
	"context"
	"errors"

	"github.com/lockstep-mc/lockstep/internal/base/fault"
	"github.com/lockstep-mc/lockstep/internal/base/warning"
	"github.com/lockstep-mc/lockstep/internal/engine/program"
	"github.com/lockstep-mc/lockstep/internal/run/result"
	"github.com/lockstep-mc/lockstep/internal/spec"
	"github.com/lockstep-mc/lockstep/internal/spec/input"
	"github.com/lockstep-mc/lockstep/internal/valuation"
)

// Check finds what is wrong with a job and its tables, as far as that needs no paths. The error is the context's.
func Check(ctx context.Context, path string, with spec.Overrides) (result.Findings, error) {
	with.Purpose = spec.Check
	s, unread := spec.Read(path, with)
	if s == nil {
		return result.Findings{Unusable: input.All(unread)}, nil
	}
	r, unfit := Start(s)
	b := r.book()
	valued, groups, unplanned, err := b.planOnly(ctx, s.Options)
	if err != nil {
		return result.Findings{}, err
	}
	found := result.Findings{Unusable: input.All(input.Join(unread, unfit, unplanned)), Trades: len(s.Trades), Plan: b.planOf(groups)}
	for _, v := range valued {
		if problems := input.All(v.Price.Err); len(problems) > 0 {
			found.BadTrades, found.InTrades = found.BadTrades+1, append(found.InTrades, problems...)
		}
	}
	found.Warnings = append(r.TakeWarnings(), r.checkRivals()...)
	c := b.warningFinder(b.allRows(), func(i int) *valuation.Valuation { return &valued[i] })
	found.Cautions = c.ofTheFit(c.isSimulated).ofTheTrades().passOn(warning.Approximate).ofTheAssets().warnings()
	return found, ctx.Err()
}

// checkRivals starts the fit of each. They are of no use to price, so what is wrong is a warning.
func (r *Run) checkRivals() (warnings []warning.Warning) {
	for _, u := range r.Underlyings {
		var errs []error
		for i := 0; i < len(u.Rivals) && !u.broken; i++ {
			_, err := u.startRival(&u.Rivals[i])
			errs = append(errs, err)
		}
		for _, problem := range input.All(input.Join(errs...)) {
			warnings = append(warnings, warning.New(warning.LeftOut, "%v (which matters only to compare)", problem))
		}
	}
	return warnings
}

// planOnly plans each trade's run, which finds whatever pricing would refuse.
// A trade whose market or model is broken is checked by itself.
func (b book) planOnly(ctx context.Context, stated valuation.Options) (
	trades []valuation.Valuation, groups []valuation.PathGroup, unusable, err error,
) {
	o := valuation.Options{Paths: stated.Paths, StepsPerYear: stated.StepsPerYear, CoarseSteps: stated.CoarseSteps, Sampler: stated.Sampler}
	if o.Check() != nil {
		o = valuation.Options{}
	}
	pricer, err := valuation.NewPricer(noSimulator{}, o)
	if err != nil {
		return nil, nil, nil, err
	}
	for _, u := range b.underlyings {
		if u.broken {
			continue
		}
		standIn := valuation.Underlying{Name: u.Name, Market: u.Market, Model: cmp.Or(u.Fit.StandIn, u.Fit.Model), Currency: u.Currency}
		standIn.Clock = u.clock()
		if u.Currency != "" && u.Currency != u.Base && u.Market.Spot > 0 { // or the reader has refused any base
			standIn.Base = u.Base
		}
		if err := pricer.SetUnderlying(standIn); err != nil {
			unusable = input.Join(unusable, u.Locate(fault.In("model", "%v", err)))
		}
	}
	b.addTo(pricer)
	valued, groups, err := pricer.Survey(ctx)
	if err != nil {
		return nil, nil, nil, err
	}
	for i, v := range valued.Trades {
		if field, named := errors.AsType[*fault.Field](v.Price.Err); named && field.Name == "underlying" && !b.isJoint(i) ||
			b.isJoint(i) && b.isBroken(i) {
			v.Price.Err = nil
		}
		valued.Trades[i] = b.located(i, v)
	}
	return valued.Trades, groups, unusable, nil
}

// noSimulator is a simulator that runs no paths.
type noSimulator struct{}

var errNoPaths = errors.New("a check runs no paths")

func (noSimulator) Name() string { return "none" }

func (noSimulator) Sum(context.Context, *program.Program, program.Batch) (program.Sums, error) {
	return program.Sums{}, errNoPaths
}

func (noSimulator) Sample(context.Context, *program.Program, program.Batch) ([]float64, error) {
	return nil, errNoPaths
}

func (noSimulator) Steer(context.Context, *program.Swarm, program.Batch) error { return errNoPaths }
