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
	"github.com/lockstep-mc/lockstep/sim"
)

type valueAtRiskFlags struct {
	jobFlags
	history                cli.History
	trades, totals, sticky string
	output                 outputFlags
	report                 reportFlag
	shard                  shardFlag
}

func valueAtRiskCommand() *cobra.Command {
	var f valueAtRiskFlags
	c := &cobra.Command{
		Use:   "var JOB",
		Short: "Give the historical value at risk and expected shortfall, by full revaluation",
		Long: `Value today's book after each past day's move of the markets, and give the value at risk and the expected shortfall,
with what each trade and each part of the book contributes to them.

The table of moves has a row for each date:

  date,EURUSD spot,EURUSD vol 1M,EURUSD vol 1Y,EURUSD domestic 2Y
  2015-07-23,0.52%,-0.2%,-0.05%,1.5bp

It may also be a table of shocks, with date in place of scenario. docs/value-at-risk.md has the rules.
If a trade or a day cannot be valued, the totals that need it have no figure, and the exit status is 1.`,
		Example: `  lockstep var examples/desk/job.yaml --moves examples/desk/made-up-moves.csv
  lockstep var job.yaml --moves closes.xlsx --levels --confidence 95%,99% --totals=desk --report var.html`,
		Args: oneJob,
		RunE: func(c *cobra.Command, args []string) error { return f.measure(c, args[0]) },
	}
	f.register(c, fmt.Sprintf("value each day on `N` paths (default: those of the job's var, or at most %d)", spec.HistoryPaths))
	f.history.Register(c)
	flags := c.Flags()
	flags.StringVar(&f.trades, "trades", "", cli.TradesHelp)
	cli.RegisterTotals(c, &f.totals, "also measure the parts of the book by a `LIST` of columns, as in --totals=desk,type")
	flags.StringVar(&f.sticky, "sticky", "", cli.StickyHelp)
	cli.RegisterSampling(c)
	f.output.register(c)
	f.shard.register(c)
	f.report.register(c)
	return c
}

func (f *valueAtRiskFlags) measure(c *cobra.Command, path string) error {
	o := spec.Overrides{Model: f.model, Trades: f.trades, Sticky: f.sticky}
	o.TotalsBy = cli.TotalsBy(f.totals)
	err := cmp.Or(f.output.check(c), cli.RefuseEmpty(c, "trades", "totals", "sticky"), f.history.AddTo(&o, c),
		f.shard.check(c, run.Simulation), f.report.check(c))
	if err != nil {
		return err
	}
	r, err := openJob(c, path, o)
	if err != nil {
		return err
	}
	if f.shard.Count > 0 {
		return f.shard.write(c, &f.jobFlags, r.OverHistory())
	}

	var measured result.ValueAtRisk
	err = f.simulate(c, r, func(ctx context.Context, simulator sim.Simulator) (err error) {
		measured, err = r.ValueAtRisk(ctx, simulator)
		return err
	})
	if err != nil {
		return err
	}
	measured.Warnings = cli.Warnings(c)
	results := report.ValueAtRisk(measured)
	if err = f.output.write(c, results); err != nil {
		return err
	}
	if f.report.path != "" {
		err = f.report.write(c, f.backendFlags, r, page.Run{Results: page.ValueAtRisk{ValueAtRisk: results}})
	}
	return cli.Fail(cmp.Or(err, results.Failure()))
}
