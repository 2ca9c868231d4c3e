package command

import (
	"cmp"
	"context"
	"fmt"

	"github.com/spf13/cobra"

	"github.com/lockstep-mc/lockstep/internal/cli"
	"github.com/lockstep-mc/lockstep/internal/output/report"
	"github.com/lockstep-mc/lockstep/internal/run"
	"github.com/lockstep-mc/lockstep/internal/run/result"
	"github.com/lockstep-mc/lockstep/internal/spec"
	"github.com/lockstep-mc/lockstep/internal/valuation"
	"github.com/lockstep-mc/lockstep/sim"
)

type priceFlags struct {
	jobFlags
	asks   cli.Asks
	method string
	output outputFlags
	book   bookFlags
	report reportFlag
	shard  shardFlag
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
	f.register(c, fmt.Sprintf("simulate `N` paths (default: the job's, or %d)", valuation.DefaultPaths))
	f.output.register(c)
	c.Flags().StringVar(&f.method, "method", run.Simulation, "mc to simulate, or for a second opinion formula, pde or vanna-volga")
	f.shard.register(c)
	f.book.register(c)
	f.asks.Register(c)
	f.report.register(c)
	return c
}

func (f *priceFlags) price(c *cobra.Command, path string) error {
	o := spec.Overrides{Model: f.model, Trades: f.book.trades}
	if f.method != run.Simulation {
		o.Purpose, f.rarelySimulates = spec.SecondOpinion, true
	}
	if err := cmp.Or(f.output.check(c), f.check(c), f.asks.AddTo(&o, c)); err != nil {
		return err
	}
	r, err := openJob(c, path, o)
	if err != nil {
		return err
	}
	if f.shard.Count > 0 {
		return f.shard.write(c, &f.jobFlags, r)
	}

	r.Spools = true
	var prices result.Prices
	err = f.simulate(c, r, func(ctx context.Context, simulator sim.Simulator) (err error) {
		if f.method == run.Simulation {
			prices, err = r.Price(ctx, simulator)
		} else {
			prices, err = r.PriceBy(ctx, simulator, f.method, f.book.pde(f.threads))
		}
		return err
	})
	if err != nil {
		return err
	}
	prices.Warnings = cli.Warnings(c)
	if err := f.output.write(c, report.Prices(prices)); err != nil {
		return err
	}
	return cli.Fail(cmp.Or(f.report.ofPrices(c, f.backendFlags, r, prices), report.Prices(prices).Failure()))
}

func (f *priceFlags) check(c *cobra.Command) error {
	if err := cmp.Or(checkMethod("method", f.method), f.book.check(c, f.method == run.PDE), refuseAsks(c, f.method)); err != nil {
		return err
	}
	return cmp.Or(f.shard.check(c, f.method), f.report.check(c))
}
