package command

import (
	"cmp"
	"context"
	"fmt"

	"github.com/spf13/cobra"

	"github.com/lockstep-mc/lockstep/internal/cli"
	"github.com/lockstep-mc/lockstep/internal/output/page"
	"github.com/lockstep-mc/lockstep/internal/output/report"
	"github.com/lockstep-mc/lockstep/internal/run"
	"github.com/lockstep-mc/lockstep/internal/run/result"
	"github.com/lockstep-mc/lockstep/internal/spec"
	"github.com/lockstep-mc/lockstep/internal/valuation"
	"github.com/lockstep-mc/lockstep/sim"
)

type morningFlags struct {
	jobFlags
	asks          cli.Asks
	history       cli.History
	watch         watchLimitFlags
	since, trades string
	output        outputFlags
	report        reportFlag
}

func morningCommand() *cobra.Command {
	var f morningFlags
	c := &cobra.Command{
		Use:   "morning JOB",
		Short: "Give a day's prices, risk, explanation, value at risk, cash flows and watch list in one run",
		Long: `Do the work of price --desk-units, explain, var, cashflows and watch on one calibration, with one report and one workbook.

The explanation needs --since, and the value at risk a table of moves, in the job's var or under --moves.
Each part has the figures that its own command gives. See docs/morning.md.`,
		Example: `  lockstep morning examples/morning/job.yaml --since examples/morning/yesterday.yaml --report morning.html
  lockstep morning today.yaml --since yesterday.yaml --vega-by-quote --workbook morning.xlsx`,
		Args: oneJob,
		RunE: func(c *cobra.Command, args []string) error { return f.morning(c, args[0]) },
	}
	f.register(c, fmt.Sprintf("simulate `N` paths (default: the job's, or %d)", valuation.DefaultPaths))
	c.Flags().StringVar(&f.since, "since", "", "explain the change from the job in this `FILE`")
	c.Flags().StringVar(&f.trades, "trades", "", cli.TradesHelp)
	cli.RegisterSampling(c)
	f.asks.Register(c)
	f.history.Register(c)
	f.watch.register(c)
	f.output.register(c)
	f.report.register(c)
	c.Flags().Lookup("format").Usage = "table or json"
	return c
}

func (f *morningFlags) overrides(c *cobra.Command) (spec.Overrides, error) {
	o := spec.Overrides{Model: f.model, Trades: f.trades}
	if _, err := chooseFormat(f.output.format, map[string]bool{"table": true, "json": true}); f.output.format == "csv" {
		return o, fmt.Errorf("--format: %w", report.ErrNoCSV)
	} else if err != nil {
		return o, err
	}
	if !c.Flags().Changed("desk-units") {
		_ = c.Flags().Lookup("desk-units").Value.Set("true") // which is a bool
	}
	err := cmp.Or(f.output.check(c), f.report.check(c), cli.RefuseEmpty(c, "since", "trades"), f.asks.AddTo(&o, c), f.history.AddTo(&o, c))
	o.ValueAtRisk, o.AnyValueAtRisk = o.Confidence != nil || o.Levels != "", true
	return o, err
}

// morningParts are the same results for the output and for the page.
type morningParts struct {
	parts    report.Several
	pages    []page.Results
	failures []error
}

func (m *morningParts) add(name string, results report.Results, shown page.Results, failure error) {
	m.parts, m.pages = append(m.parts, report.Part{Name: name, Results: results}), append(m.pages, shown)
	if failure != nil {
		m.failures = append(m.failures, fmt.Errorf("%s: %w", name, failure))
	}
}

func (f *morningFlags) morning(c *cobra.Command, path string) error {
	limits, err := f.watch.limits()
	if err != nil {
		return err
	}
	o, err := f.overrides(c)
	if err != nil {
		return err
	}
	r, err := openJob(c, path, o)
	if err != nil {
		return err
	}
	var old *run.Run
	var oldFiles map[string][]byte
	if f.since != "" {
		if old, err = openOldJob(c, f.since, r); err != nil {
			return err
		}
		oldFiles = old.Spec.Files
	}
	var m result.Morning
	err = f.simulate(c, r, func(ctx context.Context, simulator sim.Simulator) (err error) {
		m, err = r.Morning(ctx, simulator, old, limits)
		return err
	})
	if err != nil {
		return err
	}
	m.Prices.Warnings = cli.Warnings(c)
	whole := partsOf(m)
	if err := f.output.write(c, whole.parts); err != nil {
		return err
	}
	err = f.report.ofSeveral(c, f.backendFlags, r, m.Prices, "Morning run", oldFiles, whole.pages[1:]...)
	return cli.Fail(cmp.Or(err, cmp.Or(whole.failures...)))
}

func partsOf(m result.Morning) (whole morningParts) {
	prices := report.Prices(m.Prices)
	whole.add("prices", prices, nil, prices.Failure())
	if e := m.Explanation; e != nil {
		whole.add("explain", report.Explanation(*e), pageOfExplanation(*e), report.Explanation(*e).Failure())
	}
	if m.ValueAtRisk != nil {
		risk := report.ValueAtRisk(*m.ValueAtRisk)
		whole.add("var", risk, page.ValueAtRisk{ValueAtRisk: risk}, risk.Failure())
	}
	flows, list := report.Cashflows{Cashflows: m.Cashflows}, report.Watchlist(m.Watchlist)
	whole.add("cashflows", flows, page.Cashflows{Cashflows: flows}, flows.Failure())
	whole.add("watch", list, page.Watchlist{Watchlist: list}, list.Failure())
	return whole
}
