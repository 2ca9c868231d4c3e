package job

import (
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"slices"

	"github.com/lockstep-mc/lockstep/internal/base/warning"
	"github.com/lockstep-mc/lockstep/internal/hook"
	"github.com/lockstep-mc/lockstep/internal/valuation/currency"
	"github.com/lockstep-mc/lockstep/internal/valuation/recipe"
	"github.com/lockstep-mc/lockstep/pricing"
	"github.com/lockstep-mc/lockstep/sim"
)

var writeRecipe = hook.WriteRecipe.(func(
	context.Context, recipe.Sink, sim.Simulator, pricing.Options, pricing.Underlying, []currency.Pair, []pricing.Trade, pricing.Request,
) ([]pricing.Valuation, currency.Conversion, error))

// Recipe returns the start of the book's recipe, with the warnings that the job has given so far.
func (b *Book) Recipe(warnings []warning.Warning) (*recipe.Book, error) {
	j, o := b.job, b.job.Options
	if j.hasTarget() {
		return nil, errors.New("target_stderr: cannot be shared between machines, since it chooses the paths from the results so far; give a number of paths instead")
	}
	return &recipe.Book{
		Paths: o.Paths, Seed: o.Seed, Sobol: o.Sampler == pricing.Sobol, Antithetic: o.Antithetic, Controls: o.Controls,
		Underlyings: len(j.underlyings()), Scenarios: j.scenarioNames(), Totals: j.Asks.Totals, TotalsBy: j.Asks.TotalsBy, Currency: j.currency,
		Warnings: warnings, LastWarnings: j.pathWarnings(),
	}, nil
}

// WriteRecipe is [Book.Price] for the underlying at an index, with a sink in place of the paths. It finishes that one's
// calibration if need be, and takes its warnings, so it serves once for each.
func (b *Book) WriteRecipe(ctx context.Context, simulator sim.Simulator, index int, sink recipe.Sink) (*recipe.Underlying, error) {
	j, u := b.job, b.job.underlyings()[index]
	if err := j.finishUnderlying(ctx, simulator, u); err != nil {
		return nil, err
	}
	var rows []int
	var trades []pricing.Trade
	for i := range b.readers {
		if b.readers[i].job == u {
			rows, trades = append(rows, i), append(trades, b.trades[i])
		}
	}
	options := j.Options
	if show := options.Progress; show != nil {
		options.Progress = func(share float64) { show((float64(index) + share) / float64(len(j.underlyings()))) }
	}
	request := j.Asks.Request
	if u.isSaved() {
		request.Greeks = slices.DeleteFunc(slices.Clone(request.Greeks), movesVols)
	}
	valued, conversion, err := writeRecipe(ctx, sink, simulator, options, u.forPricer(), j.pairs(), trades, request)
	if err != nil {
		return nil, err
	}

	written := &recipe.Underlying{Name: u.name, Conversion: conversion, Warnings: u.TakeWarnings()}
	for _, quote := range u.quotes.names {
		written.Quotes = append(written.Quotes, recipe.Quote{Expiry: quote.Expiry, Name: quote.Quote})
	}
	for k, i := range rows {
		written.Rows = append(written.Rows, b.recipeRow(i, b.located(i, valued[k])))
	}
	written.Cautions = (&cautioner{Book: b, rows: rows}).ofTheResults(func(i int) *pricing.Valuation {
		k, _ := slices.BinarySearch(rows, i)
		return &valued[k]
	}).cautions
	return written, nil
}

func (b *Book) recipeRow(i int, v pricing.Valuation) recipe.Row {
	r := &b.readers[i]
	row := recipe.Row{Index: i, ID: v.ID, Place: fmt.Sprint(r.Place), Underlying: v.Underlying, Expired: v.Expired}
	for _, column := range b.job.Asks.TotalsBy {
		row.Labels = append(row.Labels, b.labels[i][column])
	}
	if v.Price.Err != nil {
		row.Error = v.Price.Err.Error()
	} else if b.job.Asks.QuoteStyles {
		row.Styles = styleDivisors(r.job.Market, r.product, b.trades[i].Notional)
	}
	return row
}

// Digest hashes the contents of the files that have been read, the settings and what is asked for.
// It leaves out the files' paths, which may differ between machines.
func (j *Job) Digest() string {
	var contents []string
	for _, data := range j.files.contents {
		contents = append(contents, fmt.Sprintf("%x", sha256.Sum256(data)))
	}
	slices.Sort(contents)
	o, a := j.Options, j.Asks
	return fmt.Sprintf("%.16x", sha256.Sum256(fmt.Appendln(nil, slices.Compact(contents),
		o.Paths, o.Seed, o.StepsPerYear, int(o.Sampler), o.Antithetic, o.Controls, o.TargetError, o.TargetShare,
		slices.Compact(slices.Sorted(slices.Values(a.Greeks))), a.VegaByQuote, a.Scenarios, a.Totals, a.TotalsBy, a.QuoteStyles)))
}
