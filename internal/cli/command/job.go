package command

import (
	"context"
	"errors"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/lockstep-mc/lockstep/internal/base/warning"
	"github.com/lockstep-mc/lockstep/internal/cli"
	"github.com/lockstep-mc/lockstep/internal/output/report"
	"github.com/lockstep-mc/lockstep/internal/run"
	"github.com/lockstep-mc/lockstep/internal/spec"
	"github.com/lockstep-mc/lockstep/internal/valuation"
	"github.com/lockstep-mc/lockstep/sim"
)

// jobFlags are those of the commands that simulate a job.
type jobFlags struct {
	backendFlags
	model           string
	rarelySimulates bool // so the backend is opened only if a calibration needs it
}

func (f *jobFlags) register(c *cobra.Command, pathsHelp string) {
	f.backendFlags.register(c)
	c.Flags().StringVar(&f.model, "model", "", cli.ModelHelp)
	cli.RegisterPaths(c, pathsHelp)
	cli.RegisterStrict(c)
}

// openJob reads a job with the command's flags laid over it, and prints its warnings.
func openJob(c *cobra.Command, path string, o spec.Overrides) (*run.Run, error) {
	if c.Flags().Changed("model") && o.Model == "" {
		return nil, errors.New("--model: the file name is empty")
	}
	o.Settings = slices.Concat(o.Settings, cli.Settings(c))
	path, err := locateJob(c, path, &o)
	if err != nil {
		return nil, err
	}
	r, warnings, err := run.Open(path, o)
	if cli.Warn(c, warnings); err != nil {
		return r, err
	}
	return r, refuseWorkbookAmong(c, r.Spec.Files)
}

// simulate opens the backend, does the command's work on it, and prints the warnings.
func (f *jobFlags) simulate(c *cobra.Command, r *run.Run, work func(context.Context, sim.Simulator) error) error {
	ctx, stop := cli.Interruptible(c.Context())
	defer stop() // so that an interrupt can end a later write that blocks
	bar := newProgressBar(c.ErrOrStderr())
	f.single = r.Spec.Options.Precision == valuation.Single
	open := f.open
	if f.rarelySimulates {
		open = f.openLazily
	}
	simulator, release, err := open(func(line string) {
		bar.clear()
		sayOfBackend(c, line)
	})
	if err != nil {
		return err
	}
	defer release()

	r.Phase = bar.phase
	err = work(ctx, simulator)
	bar.clear()
	if ctx.Err() != nil {
		return cli.ErrInterrupted
	}
	cli.Warn(c, r.TakeWarnings())
	if errors.As(err, &run.Unusable{}) {
		return err
	}
	return cli.Fail(err)
}

func sayOfBackend(c *cobra.Command, line string) {
	if message, warns := strings.CutPrefix(line, "warning: "); warns {
		cli.Note(c, []warning.Warning{{Code: warning.UnusedDevice, Message: message}})
	}
	c.PrintErrln(report.Printable(line))
}
