package command

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/lockstep-mc/lockstep/internal/base/fault"
	"github.com/lockstep-mc/lockstep/internal/cli"
	"github.com/lockstep-mc/lockstep/internal/output/page"
	"github.com/lockstep-mc/lockstep/internal/output/report"
	"github.com/lockstep-mc/lockstep/internal/spec"
	"github.com/lockstep-mc/lockstep/internal/valuation"
	"github.com/lockstep-mc/lockstep/sim"
)

type cashflowsFlags struct {
	jobFlags
	trades, totals, inCSV string
	output                outputFlags
	report                reportFlag
}

func cashflowsCommand() *cobra.Command {
	var f cashflowsFlags
	c := &cobra.Command{
		Use:   "cashflows JOB",
		Short: "Give expected cash flows by date, and the chances of knock-out, call and exercise",
		Long: `Give each trade's expected cash flows by payment date, with their present values, which add up to its price.
The totals are by date and currency. A payment at an unknown time is counted in a dated bucket.

Beside them are the risk-neutral chances of knock-out, knock-in, touch, target, autocall, call and exercise,
in all and by date, and the expected life of each trade that may end early. See docs/cash-flows.md.`,
		Example: `  lockstep cashflows examples/desk/job.yaml
  lockstep cashflows job.yaml --totals=desk --report flows.html
  lockstep cashflows job.yaml --format csv --csv totals`,
		Args: oneJob,
		RunE: func(c *cobra.Command, args []string) error { return f.cashflows(c, args[0]) },
	}
	f.register(c, fmt.Sprintf("simulate `N` paths (default: the job's, or %d)", valuation.DefaultPaths))
	f.output.register(c)
	c.Flags().StringVar(&f.inCSV, "csv", report.CashflowFrames[0], "the `TABLE` that a CSV holds: "+strings.Join(report.CashflowFrames, ", "))
	c.Flags().StringVar(&f.trades, "trades", "", cli.TradesHelp)
	cli.RegisterTotals(c, &f.totals, "also add up the flows by a `LIST` of columns, as in --totals=desk,type")
	cli.RegisterSampling(c)
	f.report.register(c)
	return c
}

func (f *cashflowsFlags) check(c *cobra.Command) error {
	switch {
	case !slices.Contains(report.CashflowFrames, f.inCSV):
		return fmt.Errorf("--csv: %q is not one of %s", fault.Excerpt(f.inCSV), strings.Join(report.CashflowFrames, ", "))
	case c.Flags().Changed("csv") && c.Flags().Changed("format") && !strings.EqualFold(f.output.format, "csv"):
		return errors.New("--csv: applies only to --format csv")
	case c.Flags().Changed("csv"):
		f.output.format = "csv"
	}
	return cmp.Or(f.output.check(c), cli.RefuseEmpty(c, "trades", "totals"), f.report.check(c))
}

func (f *cashflowsFlags) cashflows(c *cobra.Command, path string) error {
	if err := f.check(c); err != nil {
		return err
	}
	by := cli.TotalsBy(f.totals)
	r, err := openJob(c, path, spec.Overrides{Purpose: spec.Diary, Model: f.model, Trades: f.trades, Totals: by != nil, TotalsBy: by})
	if err != nil {
		return err
	}
	flows := report.Cashflows{InCSV: f.inCSV}
	err = f.simulate(c, r, func(ctx context.Context, simulator sim.Simulator) (err error) {
		flows.Cashflows, err = r.Cashflows(ctx, simulator)
		return err
	})
	if err != nil {
		return err
	}
	flows.Warnings = cli.Warnings(c)
	if err := f.output.write(c, flows); err != nil {
		return err
	}
	if f.report.path != "" {
		err = f.report.write(c, f.backendFlags, r, page.Run{Results: page.Cashflows{Cashflows: flows}})
	}
	return cli.Fail(cmp.Or(err, flows.Failure()))
}
