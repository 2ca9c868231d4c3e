package command

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"slices"

	"github.com/spf13/cobra"

	"github.com/lockstep-mc/lockstep/internal/cli"
	"github.com/lockstep-mc/lockstep/internal/output/report"
	"github.com/lockstep-mc/lockstep/internal/run"
	"github.com/lockstep-mc/lockstep/internal/spec"
)

type checkFlags struct {
	format string
	with   spec.Overrides
}

func checkCommand() *cobra.Command {
	var f checkFlags
	c := &cobra.Command{
		Use:   "check JOB",
		Short: "List every problem in a job and its tables, without simulating",
		Long: `List every problem in a job and its tables, each with its file, row and column. No paths are run.

The exit status is the one that price would give: 0 with no errors, 1 if only some trades are bad, and 2 if the job is unusable.
A job with no trades gets only a warning, since it can still be calibrated.`,
		Example: `  lockstep check job.yaml
  lockstep check job.yaml --trades book.xlsx --format json`,
		Args: oneJob,
		RunE: func(c *cobra.Command, args []string) error { return f.check(c, args[0]) },
	}
	c.Flags().StringVar(&f.format, "format", "table", "table or json")
	c.Flags().StringVar(&f.with.Model, "model", "", cli.ModelHelp)
	c.Flags().StringVar(&f.with.Trades, "trades", "", "a `FILE` of trades, in place of the job's")
	c.Flags().StringVar(&f.with.Shocks, "shocks", "", "a `FILE` of scenarios, in place of the job's")
	cli.RegisterStrict(c)
	return c
}

func (f *checkFlags) check(c *cobra.Command, path string) error {
	write, err := chooseFormat(f.format, map[string]func(report.Findings, io.Writer) error{
		"table": report.Findings.Table, "json": report.Findings.JSON,
	})
	if err := cmp.Or(err, cli.RefuseEmpty(c, "model", "trades", "shocks")); err != nil {
		return err
	}
	path, err = locateJob(c, path, &f.with)
	if err != nil {
		return err
	}
	found, err := run.Check(c.Context(), path, f.with)
	cli.Note(c, slices.Concat(found.Warnings, found.Cautions))
	if err == nil {
		err = deliverBy(c, report.Findings(found), write)
	}
	switch {
	case err != nil:
		return cli.Fail(err)
	case len(found.Unusable) > 0:
		return errors.New("the job is unusable")
	case found.BadTrades > 0:
		return cli.Fail(fmt.Errorf("%d of %d trades would fail", found.BadTrades, found.Trades))
	}
	return nil
}
