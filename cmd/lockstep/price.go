package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"slices"

	"github.com/spf13/cobra"

	"github.com/lockstep-mc/lockstep/internal/job"
	"github.com/lockstep-mc/lockstep/internal/report"
	"github.com/lockstep-mc/lockstep/pricing"
	"github.com/lockstep-mc/lockstep/sim"
)

type priceFlags struct {
	jobFlags
	format, trades, method string
}

func priceCommand() *cobra.Command {
	var f priceFlags
	c := &cobra.Command{
		Use:   "price JOB",
		Short: "Price a job's trades, with standard errors",
		Long: `Price the trades of a job file. Model parameters that the job leaves out are first calibrated to its quotes.
A bad trade gets an error in its own row, and the rest are priced.

A job is YAML or JSON. Its tables are CSV files or inline lists:

  market: {spot: 100, domestic: 5%, foreign: 1%}
  model: {type: heston, v0: 0.04, kappa: 1.5, theta: 0.05, xi: 0.5, rho: -0.6}
  trades:
    - {id: a, type: barrier, barrier_type: up-out, barrier: 130, option: call, strike: 100, expiry: 1}

docs/job-file.md lists every key and column.`,
		Example: `  lockstep price examples/eurusd/job.yaml
  lockstep price job.yaml --trades book.csv --paths 1000000 --format json`,
		Args: oneJob,
		RunE: func(c *cobra.Command, args []string) error { return f.price(c, args[0]) },
	}
	f.register(c, fmt.Sprintf("simulate `N` paths (default: the job's, or %d)", pricing.DefaultPaths))
	c.Flags().StringVar(&f.format, "format", "table", "table, json or csv")
	c.Flags().StringVar(&f.trades, "trades", "", "a CSV `FILE` of trades, in place of the job's")
	c.Flags().StringVar(&f.method, "method", "mc", "mc to simulate, or formula for the closed forms of hull-white")
	return c
}

func (f *priceFlags) price(c *cobra.Command, path string) error {
	write, err := chooseFormat(f.format, map[string]func(report.Prices, io.Writer) error{
		"table": report.Prices.Table, "json": report.Prices.JSON, "csv": report.Prices.CSV,
	})
	if err != nil {
		return err
	}
	if f.method != "mc" && f.method != "formula" {
		return fmt.Errorf("--method: %q is not one of formula, mc", f.method)
	}
	if c.Flags().Changed("trades") && f.trades == "" {
		return errors.New("--trades: the file name is empty")
	}
	var book *job.Book
	j, err := f.load(c, path, func(j *job.Job) (err error) {
		book, err = j.Book(f.trades)
		return err
	})
	if err != nil {
		return err
	}
	prices := report.Prices{Paths: j.Options.Paths, Seed: j.Options.Seed}
	var warnings []string
	err = f.simulate(c, j, func(ctx context.Context, simulator sim.Simulator) (err error) {
		if f.method == "formula" {
			prices.Backend, prices.Paths = "formula", 0
			prices.Results, prices.Hedges, err = book.Formula()
			return err
		}
		prices.Results, warnings, err = book.Price(ctx, simulator)
		prices.Backend = simulator.Name()
		return err
	})
	if err != nil {
		return err
	}

	warn(c, warnings)
	if err := write(prices, c.OutOrStdout()); err != nil {
		return failure(err)
	}
	total := len(prices.Results)
	if failed := slices.DeleteFunc(prices.Results, func(r pricing.Result) bool { return r.Err == nil }); len(failed) > 0 {
		return failure(fmt.Errorf("%d of %d trades failed; the first: %w", len(failed), total, failed[0].Err))
	}
	return nil
}
