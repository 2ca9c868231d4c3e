package command

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"slices"

	"github.com/spf13/cobra"

	"github.com/lockstep-mc/lockstep/internal/cli"
	"github.com/lockstep-mc/lockstep/internal/output/report"
	"github.com/lockstep-mc/lockstep/internal/run"
	"github.com/lockstep-mc/lockstep/internal/run/result"
	"github.com/lockstep-mc/lockstep/internal/spec"
	"github.com/lockstep-mc/lockstep/internal/valuation"
	"github.com/lockstep-mc/lockstep/sim"
)

type compareFlags struct {
	jobFlags
	book                    bookFlags
	format, models, methods string
	report                  reportFlag
	workbook                workbookFlag
}

func compareCommand() *cobra.Command {
	var f compareFlags
	c := &cobra.Command{
		Use:   "compare JOB",
		Short: "Price a job's trades by every method and model that applies, side by side",
		Long: `Price each trade by simulation, formula and PDE, under the job's model and under others that are fitted to the same
quotes, and by vanna-volga. Each price is set beside its own model's simulation, which checks the method, and beside
that of the job's model, which shows the model risk. Differences are given in standard errors.`,
		Example: `  lockstep compare examples/eurusd/table8.yaml
  lockstep compare job.yaml --models none            # only the job's model
  lockstep compare job.yaml --models local-vol,slv --methods mc --format csv`,
		Args: oneJob,
		RunE: func(c *cobra.Command, args []string) error { return f.compare(c, args[0]) },
	}
	f.register(c, fmt.Sprintf("simulate `N` paths under each model (default: the job's, or %d)", valuation.DefaultPaths))
	f.book.register(c)
	f.report.register(c)
	f.workbook.register(c)
	c.Flags().StringVar(&f.format, "format", "table", "table, json or csv")
	c.Flags().StringVar(&f.models, "models", "",
		"a `LIST` of other models or saved ones' files, or none (default: the job's compare section, or all that fit)")
	c.Flags().StringVar(&f.methods, "methods", "formula,pde,vanna-volga",
		"a `LIST` of the methods to set beside mc; a slow PDE is left out unless this names pde")
	return c
}

func (f *compareFlags) options(c *cobra.Command) (o run.CompareOptions, err error) {
	asked, err := cli.SplitList(f.methods), cli.RefuseEmpty(c, "methods", "models")
	for _, method := range asked {
		err = cmp.Or(err, checkMethod("methods", method))
	}
	o.Methods = slices.DeleteFunc(run.Methods(), func(m string) bool { return m != run.Simulation && !slices.Contains(asked, m) })
	o.PDE = f.book.pde(f.threads)
	if !c.Flags().Changed("methods") {
		o.PDE.MostWork = run.QuickPDE
	}
	return o, cmp.Or(err, f.book.check(c, slices.Contains(asked, run.PDE)))
}

func (f *compareFlags) compare(c *cobra.Command, path string) error {
	write, err := chooseFormat(f.format, map[string]func(report.Comparison, io.Writer) error{
		"table": report.Comparison.Table, "json": report.Comparison.JSON, "csv": report.Comparison.CSV,
	})
	o, badFlag := f.options(c)
	if err := cmp.Or(err, badFlag, f.report.check(c), f.workbook.check(c)); err != nil {
		return err
	}
	with := spec.Overrides{Purpose: spec.Comparison, Model: f.model, Trades: f.book.trades, Rivals: cli.SplitList(f.models)}
	r, err := openJob(c, path, with)
	if err != nil {
		return err
	}
	var comparison result.Comparison
	err = f.simulate(c, r, func(ctx context.Context, simulator sim.Simulator) (err error) {
		o.Fitted = f.report.keepRival
		comparison, err = r.Compare(ctx, simulator, o)
		return err
	})
	if err != nil {
		return err
	}
	comparison.Warnings = cli.Warnings(c)
	if err := deliverBy(c, report.Comparison(comparison), write); err != nil {
		return cli.Fail(err)
	}
	if err := f.workbook.write(c, report.Comparison(comparison)); err != nil {
		return cli.Fail(err)
	}
	return cli.Fail(cmp.Or(f.report.ofComparison(c, f.backendFlags, r, comparison), report.Comparison(comparison).Failure()))
}
