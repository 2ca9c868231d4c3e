package job

import (
	"cmp"
	"context"
	"errors"
	"slices"

	"github.com/lockstep-mc/lockstep/calibrate"
	"github.com/lockstep-mc/lockstep/internal/base/fault"
	"github.com/lockstep-mc/lockstep/internal/base/warning"
	"github.com/lockstep-mc/lockstep/internal/engine/exactsum"
	"github.com/lockstep-mc/lockstep/internal/engine/program"
	"github.com/lockstep-mc/lockstep/internal/engine/timegrid"
	"github.com/lockstep-mc/lockstep/internal/model/leverage"
	"github.com/lockstep-mc/lockstep/internal/output/report"
	"github.com/lockstep-mc/lockstep/internal/spec/input"
	"github.com/lockstep-mc/lockstep/models"
	"github.com/lockstep-mc/lockstep/pricing"
)

// Replacements name files that take the place of the job's own, where they are not empty.
type Replacements struct{ Model, Trades, Shocks string }

// Check finds what is wrong with a job and its tables, as far as that needs no paths. The error is the context's.
func Check(ctx context.Context, path string, with Replacements) (report.Findings, error) {
	from := &files{contents: map[string][]byte{}}
	var j *Job
	data, err := from.readUpTo(path, input.LargestJob)
	if err == nil {
		j, err = parse(from, path, data, with.Model)
	}
	if j == nil {
		return report.Findings{Unusable: input.All(err)}, nil
	}
	return j.check(ctx, err, with)
}

func (j *Job) check(ctx context.Context, unread error, with Replacements) (found report.Findings, err error) {
	errs := []error{unread}
	if with.Shocks != "" {
		j.Asks.Scenarios = nil
		errs = append(errs, j.AddShocks(with.Shocks))
	}
	book := &Book{job: j}
	if with.Trades != "" || j.top.Has("trades") {
		book, err = j.readBook(with.Trades)
		errs = append(errs, err)
	} else if unread == nil {
		j.warn(warning.NoTrades, j.top, "trades", "there are none, so the job can be calibrated but not priced")
	}
	if unread == nil {
		errs = append(errs, j.top.Locate(j.SettleAsks(), j.top.Section("simulation")))
	}

	valued, unusable, err := book.rehearse(ctx)
	if err != nil {
		return found, err
	}
	found.Unusable, found.Trades = input.All(input.Join(append(errs, unusable)...)), len(book.trades)
	for _, r := range book.readers {
		if problems := input.All(r.Err()); len(problems) > 0 {
			found.BadTrades, found.InTrades = found.BadTrades+1, append(found.InTrades, problems...)
		}
	}
	found.Warnings = append(j.TakeWarnings(), j.checkRivals()...)
	found.Cautions = book.cautioner().ofTheFit(func(i int) bool { return valued[i].Paths > 0 }).ofTheTrades(func(i int) []pricing.Warning { return valued[i].Warnings }).worded()
	return found, ctx.Err()
}

// checkRivals reads the models of the compare sections. They are of no use to price, so what is wrong is a warning.
func (j *Job) checkRivals() (warnings []warning.Warning) {
	for _, u := range j.underlyings() {
		if u.broken || !u.top.Has("compare") && !j.top.Has("compare") {
			continue
		}
		_, rivals, err := u.definedRivals()
		for _, r := range rivals {
			other, unfit := u.reread(quoteList{})
			if unfit = cmp.Or(unfit, r.checkSharing()); unfit == nil {
				unfit = other.readModelIn(r.owner.Afresh(), r.name)
			}
			err = input.Join(err, unfit)
		}
		for _, problem := range input.All(err) {
			warnings = append(warnings, warning.New(warning.LeftOut, "%v (which matters only to compare)", problem))
		}
	}
	return warnings
}

// rehearse plans each trade's run, which finds whatever pricing would refuse, and gives each row its error.
// A trade whose market or model is broken is checked by itself.
func (b *Book) rehearse(ctx context.Context) (trades []pricing.Valuation, unusable, err error) {
	o := pricing.Options{Paths: b.job.Options.Paths, StepsPerYear: b.job.Options.StepsPerYear}
	if o.Check() != nil {
		o = pricing.Options{}
	}
	pricer, err := pricing.NewPricer(idle{}, o)
	if err != nil {
		return nil, nil, err
	}
	for _, u := range b.job.underlyings() {
		if u.broken {
			continue
		}
		if err := pricer.SetUnderlying(pricing.Underlying{Name: u.name, Market: u.Market, Model: cmp.Or(u.standIn, u.Model)}); err != nil {
			unusable = input.Join(unusable, u.top.Locate(fault.In("model", "%v", err)))
		}
	}
	b.putIn(pricer)
	valued, err := pricer.Value(ctx, pricing.Request{})
	if err != nil {
		return nil, nil, err
	}
	for i, v := range valued.Trades {
		if field, named := errors.AsType[*fault.Field](v.Price.Err); named && field.Name == "underlying" {
			valued.Trades[i].Price.Err = nil
		}
	}
	b.report(valued.Trades)
	return valued.Trades, unusable, nil
}

// flatBond has the payments of a model that is yet to be fitted, which are all that decides what it can price.
func flatBond(o calibrate.BondDupireOptions) models.Model {
	const vol = 0.1
	flat := leverage.Flat(1, vol, timegrid.UsualStep)
	return &models.BondDupire{
		Cashflows: o.Cashflows, Alphas: slices.Repeat([]float64{1}, len(o.Cashflows)), MeanReversion: o.MeanReversion, Sigma: o.Sigma,
		Level: vol, Vol: &leverage.Function{Slices: []leverage.Slice{flat}},
	}
}

// idle is a simulator that runs no paths.
type idle struct{}

var errIdle = errors.New("a check runs no paths")

func (idle) Name() string { return "none" }

func (idle) Sum(_ context.Context, p *program.Program, _ program.Batch) (program.Sums, error) {
	return program.Sums{Moments: make([]exactsum.Moments, p.Outputs)}, nil
}

func (idle) Sample(context.Context, *program.Program, program.Batch) ([]float64, error) {
	return nil, errIdle
}

func (idle) Steer(context.Context, *program.Swarm, program.Batch) error { return errIdle }
