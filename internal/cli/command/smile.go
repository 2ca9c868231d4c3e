package command

import (
	"fmt"
	"io"
	"slices"

	"github.com/spf13/cobra"

	"github.com/lockstep-mc/lockstep/internal/base/warning"
	"github.com/lockstep-mc/lockstep/internal/cli"
	"github.com/lockstep-mc/lockstep/internal/output/report"
	"github.com/lockstep-mc/lockstep/internal/spec"
	"github.com/lockstep-mc/lockstep/internal/spec/input"
)

type smileFlags struct {
	format, underlying, expiries, strikes, model string
}

func smileCommand() *cobra.Command {
	var f smileFlags
	c := &cobra.Command{
		Use:   "smile JOB",
		Short: "Show the smile and its density by every formula that applies",
		Long: `Give the implied vols of the market's surface, of vanna-volga, and of the formulas and series for the job's model,
with the density that each implies. A warning names the strikes at which a density is negative. Nothing is simulated.`,
		Example: `  lockstep smile examples/eurusd/job.yaml --expiries 1Y
  lockstep smile job.yaml --expiries 6M,2016-12-15 --strikes 1.05,1.10,1.15 --format csv`,
		Args: oneJob,
		RunE: func(c *cobra.Command, args []string) error { return f.smile(c, args[0]) },
	}
	c.Flags().StringVar(&f.format, "format", "table", "table, json or csv")
	c.Flags().StringVar(&f.model, "model", "", cli.ModelHelp)
	c.Flags().StringVar(&f.underlying, "underlying", "", "the `NAME` of the one to show, if the job has several")
	c.Flags().StringVar(&f.expiries, "expiries", "", "a `LIST` of tenors, dates or years (default: those quoted, or one year)")
	c.Flags().StringVar(&f.strikes, "strikes", "", "a `LIST` of strikes (default: 13, over three deviations either way)")
	cli.RegisterStrict(c)
	return c
}

func (f *smileFlags) smile(c *cobra.Command, path string) error {
	write, err := chooseFormat(f.format, map[string]func(report.Smiles, io.Writer) error{
		"table": report.Smiles.Table, "csv": report.Smiles.CSV,
		"json": func(s report.Smiles, w io.Writer) error { return s.JSON(w, cli.Warnings(c)) },
	})
	if err != nil {
		return err
	}
	if err := cli.RefuseEmpty(c, "expiries", "strikes"); err != nil {
		return err
	}
	var strikes []float64
	for _, text := range cli.SplitList(f.strikes) {
		strike, err := input.ParseNumber(text)
		if err != nil {
			return fmt.Errorf("--strikes: %w", err)
		}
		strikes = append(strikes, strike)
	}
	r, err := openJob(c, path, spec.Overrides{Purpose: spec.Smiles, Model: f.model})
	if err != nil {
		return err
	}
	u, err := r.Select(f.underlying)
	if err != nil {
		return err
	}
	smiles, err := u.DrawSmiles(cli.SplitList(f.expiries), slices.Compact(slices.Sorted(slices.Values(strikes))))
	given := cli.Warnings(c) // among which are those of the model's own surface
	cli.Warn(c, slices.DeleteFunc(r.TakeWarnings(), func(w warning.Warning) bool { return slices.Contains(given, w) }))
	if err != nil {
		return err
	}
	return cli.Fail(deliverBy(c, report.Smiles(smiles), write))
}
