package main

import (
	"cmp"
	"context"
	"fmt"

	"github.com/spf13/cobra"

	"github.com/lockstep-mc/lockstep/internal/base/warning"
	"github.com/lockstep-mc/lockstep/internal/cli"
	"github.com/lockstep-mc/lockstep/internal/job"
	"github.com/lockstep-mc/lockstep/internal/output/report"
	"github.com/lockstep-mc/lockstep/pricing"
	"github.com/lockstep-mc/lockstep/sim"
)

type priceFlags struct {
	jobFlags
	asks           cli.Asks
	format, method string
	book           bookFlags
	report         reportFlag
	shard          shardFlag
}

func priceCommand() *cobra.Command {
	var f priceFlags
	c := &cobra.Command{
		Use:   "price JOB",
		Short: "Price a job's trades, with standard errors",
		Long: `Price the trades of a job file. Model parameters that the job leaves out are first calibrated to its quotes.
A bad trade gets an error in its own row, and the rest are priced.

A job is YAML or JSON. Its tables are CSV or xlsx files, or inline lists:

  market: {spot: 100, domestic: 5%, foreign: 1%}
  model: {type: heston, v0: 0.04, kappa: 1.5, theta: 0.05, xi: 0.5, rho: -0.6}
  trades:
    - {id: a, type: barrier, barrier_type: up-out, barrier: 130, option: call, strike: 100, expiry: 1}

lockstep init writes one to start from, and docs/job-file.md lists every key and column.`,
		Example: `  lockstep price examples/eurusd/job.yaml
  lockstep price job.yaml --trades book.csv --paths 1000000 --format json
  lockstep price examples/desk/job.yaml --greeks --ladder spot=-5%,5% --sampler sobol
  lockstep price examples/equity/job.yaml --method pde
  lockstep price job.yaml --shard 0/4 > 0.shard`,
		Args: oneJob,
		RunE: func(c *cobra.Command, args []string) error { return f.price(c, args[0]) },
	}
	f.register(c, fmt.Sprintf("simulate `N` paths (default: the job's, or %d)", pricing.DefaultPaths))
	c.Flags().StringVar(&f.format, "format", "table", cli.FormatHelp)
	c.Flags().StringVar(&f.method, "method", job.Simulation, "mc to simulate, or for a second opinion formula, pde or vanna-volga")
	f.shard.register(c)
	f.book.register(c)
	f.asks.Register(c)
	f.report.register(c)
	return c
}

func (f *priceFlags) price(c *cobra.Command, path string) error {
	write, err := cli.PricesFormat(f.format)
	if err != nil {
		return err
	}
	if err := cmp.Or(checkMethod("method", f.method), f.book.check(c, f.method == job.PDE), refuseAsks(c, f.method)); err != nil {
		return err
	}
	if err := cmp.Or(f.shard.check(c, f.method), f.report.check(c)); err != nil {
		return err
	}
	var book *job.Book
	j, err := f.load(c, path, func(j *job.Job) (_ *job.Job, err error) {
		if err = f.asks.Apply(c, j); err == nil {
			book, err = j.Book(f.book.trades)
		}
		return j, err
	})
	if err != nil {
		return err
	}
	err = j.SettleAsksFor(f.method)
	if cli.Warn(c, j.TakeWarnings()); err != nil {
		return err
	}
	if f.shard.Count > 0 {
		return f.writeShard(c, j, book)
	}
	f.rarelySimulates = f.method != job.Simulation
	var prices report.Prices
	var warnings []warning.Warning
	err = f.simulate(c, j, func(ctx context.Context, simulator sim.Simulator) (err error) {
		if f.method == job.Simulation {
			prices, warnings, err = book.Price(ctx, simulator)
		} else {
			prices, warnings, err = book.PriceBy(ctx, f.method, f.book.pde(f.threads))
		}
		return err
	})
	if err != nil {
		return err
	}

	cli.Warn(c, warnings)
	prices.Warnings = cli.Warnings(c)
	if err := write(prices, c.OutOrStdout()); err != nil {
		return cli.Fail(err)
	}
	return cli.Fail(cmp.Or(f.report.ofPrices(c, f.backendFlags, j, book, prices), prices.Failure()))
}
