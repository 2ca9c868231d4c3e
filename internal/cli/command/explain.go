package command

import (
	"cmp"
	"context"
	"errors"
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

type explainFlags struct {
	jobFlags
	output   outputFlags
	report   reportFlag
	totals   string
	noGreeks bool
}

func explainCommand() *cobra.Command {
	var f explainFlags
	c := &cobra.Command{
		Use:   "explain OLD NEW",
		Short: "Split the change in a book's value into time, spot, vol, rates, cash, barriers and trades",
		Long: `Explain the change in value from one job to another, by trade and in total.

Trades are matched by id. The new job's inputs take the place of the old one's a group at a time, on the same random numbers,
so the parts add up to the change. Beside them is what the old job's Greeks predicted, and what is left over.`,
		Example: `  lockstep explain examples/morning/yesterday.yaml examples/morning/job.yaml
  lockstep explain old.yaml new.yaml --totals=desk --report explain.html`,
		Args: twoJobs,
		RunE: func(c *cobra.Command, args []string) error { return f.explain(c, args[0], args[1]) },
	}
	f.backendFlags.register(c)
	cli.RegisterPaths(c, fmt.Sprintf("simulate `N` paths (default: the new job's, or %d)", valuation.DefaultPaths))
	cli.RegisterSampling(c)
	cli.RegisterStrict(c)
	f.output.register(c)
	f.report.register(c)
	cli.RegisterTotals(c, &f.totals, "also add up by a `LIST` of columns, as in --totals=desk,type (default: the new job's)")
	c.Flags().BoolVar(&f.noGreeks, "no-greeks", false, "leave out what the Greeks predicted, which takes most of the time")
	return c
}

func twoJobs(c *cobra.Command, args []string) error {
	switch {
	case len(args) != 2:
		return fmt.Errorf("%s takes two job files, the old and the new, and got %d; see %s --help", c.Name(), len(args), c.CommandPath())
	case args[0] == "-" && args[1] == "-":
		return errors.New("only one of the jobs can come from standard input")
	}
	return nil
}

func (f *explainFlags) explain(c *cobra.Command, oldPath, newPath string) error {
	if err := cmp.Or(f.output.check(c), f.report.check(c), cli.RefuseEmpty(c, "totals")); err != nil {
		return err
	}
	o := spec.Overrides{Totals: f.totals != ""}
	o.TotalsBy = cli.TotalsBy(f.totals)
	r, err := openJob(c, newPath, o)
	if err != nil {
		return err
	}
	old, err := openOldJob(c, oldPath, r)
	if err != nil {
		return err
	}
	var e result.Explanation
	err = f.simulate(c, r, func(ctx context.Context, simulator sim.Simulator) (err error) {
		e, err = r.Explain(ctx, simulator, old, !f.noGreeks)
		return err
	})
	if err != nil {
		return err
	}
	e.Warnings = cli.Warnings(c)
	if err := f.output.write(c, report.Explanation(e)); err != nil {
		return err
	}
	if f.report.path != "" {
		err = f.report.write(c, f.backendFlags, r, page.Run{Results: pageOfExplanation(e), Files: old.Spec.Files})
	}
	return cli.Fail(cmp.Or(err, report.Explanation(e).Failure()))
}

func pageOfExplanation(e result.Explanation) page.Explanation {
	return page.Explanation{Explanation: e, Fingerprint: report.Explanation(e).Fingerprint()}
}

// openOldJob reads one with the new job's labels, for the trades that the new one has dropped.
func openOldJob(c *cobra.Command, path string, r *run.Run) (*run.Run, error) {
	return openJob(c, path, spec.Overrides{Totals: r.Spec.Request.Totals, TotalsBy: r.Spec.Request.TotalsBy})
}
