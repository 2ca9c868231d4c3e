package command

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"

	"github.com/spf13/cobra"

	"github.com/lockstep-mc/lockstep/internal/base/safefile"
	"github.com/lockstep-mc/lockstep/internal/cli"
	"github.com/lockstep-mc/lockstep/internal/model/stored"
	"github.com/lockstep-mc/lockstep/internal/output/report"
	"github.com/lockstep-mc/lockstep/internal/run/result"
	"github.com/lockstep-mc/lockstep/internal/spec"
	"github.com/lockstep-mc/lockstep/sim"
)

type calibrateFlags struct {
	jobFlags
	format, out, underlying string
	noReprice               bool
	report                  reportFlag
	workbook                workbookFlag
}

func calibrateCommand() *cobra.Command {
	var f calibrateFlags
	c := &cobra.Command{
		Use:   "calibrate JOB",
		Short: "Fit a job's model to its quotes, and show how well it gives them back",
		Long: `Fit the parameters that the job's model leaves out, as price does. Then price a vanilla at every quote,
with random numbers that the fit has not seen, and set its implied vol beside the market's.`,
		Example: `  lockstep calibrate examples/eurusd/slv.yaml --out model.json
  lockstep price examples/eurusd/slv.yaml --model model.json`,
		Args: oneJob,
		RunE: func(c *cobra.Command, args []string) error { return f.calibrate(c, args[0]) },
	}
	f.register(c, "reprice on `N` paths (default: 4194304 for local-vol, slv and hw-dupire, else 1048576, or the job's if more)")
	c.Flags().StringVar(&f.format, "format", "table", "table or json")
	c.Flags().StringVar(&f.out, "out", "", "save the model to `FILE`")
	c.Flags().BoolVar(&f.noReprice, "no-reprice", false, "only fit the model, which is much quicker")
	c.Flags().StringVar(&f.underlying, "underlying", "", "the `NAME` of the one to fit, if the job has several")
	f.report.register(c)
	f.workbook.register(c)
	return c
}

func (f *calibrateFlags) calibrate(c *cobra.Command, path string) error {
	write, err := chooseFormat(f.format, map[string]func(report.Calibration, io.Writer) error{
		"table": report.Calibration.Table, "json": report.Calibration.JSON,
	})
	if err != nil {
		return err
	}
	if err := cmp.Or(f.checkOut(c), f.report.check(c), f.workbook.check(c), f.report.checkApartFrom("out", f.out)); err != nil {
		return err
	}
	r, err := openJob(c, path, spec.Overrides{Purpose: spec.Calibration, Model: f.model})
	if err != nil {
		return err
	}
	u, err := r.ForCalibration(f.underlying)
	if err != nil {
		return err
	}
	var fit result.Calibration
	err = f.simulate(c, r, func(ctx context.Context, simulator sim.Simulator) (err error) {
		fit, err = r.Calibrate(ctx, simulator, u, !f.noReprice)
		return err
	})
	if err != nil {
		return err
	}
	if f.out != "" {
		data, err := u.SavedModel()
		if err == nil {
			err = safefile.WriteAtomically(f.out, data)
		}
		if err != nil {
			return cli.Fail(fmt.Errorf("--out: %w", err))
		}
	}
	fit.Warnings = cli.Warnings(c)
	if err := deliverBy(c, report.Calibration(fit), write); err != nil {
		return cli.Fail(err)
	}
	return cli.Fail(cmp.Or(f.workbook.write(c, report.Calibration(fit)), f.report.ofCalibration(c, f.backendFlags, r, u, fit)))
}

// checkOut refuses, before any work, a name that would replace something other than a saved model.
func (f *calibrateFlags) checkOut(c *cobra.Command) error {
	if c.Flags().Changed("out") && f.out == "" {
		return errors.New("--out: the file name is empty")
	}
	if f.out == "-" {
		return errors.New("--out: standard output has the report, so the model needs a file")
	}
	if err := safefile.CheckTarget(f.out, "a saved model", stored.IsOne); f.out != "" && err != nil {
		return fmt.Errorf("--out: %w", err)
	}
	return nil
}
