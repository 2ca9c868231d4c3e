package main

import (
	"cmp"
	"context"
	"errors"
	"strings"

	"github.com/spf13/cobra"

	"github.com/lockstep-mc/lockstep/internal/base/warning"
	"github.com/lockstep-mc/lockstep/internal/cli"
	"github.com/lockstep-mc/lockstep/internal/job"
	"github.com/lockstep-mc/lockstep/internal/output/report"
	"github.com/lockstep-mc/lockstep/sim"
)

// jobFlags are those of the commands that simulate a job.
type jobFlags struct {
	backendFlags
	model           string
	bar             progressBar // while it simulates
	rarelySimulates bool        // so the backend is opened only if a calibration needs it
}

func (f *jobFlags) register(c *cobra.Command, pathsHelp string) {
	f.backendFlags.register(c)
	c.Flags().StringVar(&f.model, "model", "", cli.ModelHelp)
	cli.RegisterPaths(c, pathsHelp)
	cli.RegisterStrict(c)
}

func loadJob(c *cobra.Command, path, savedModel string) (*job.Job, error) {
	if c.Flags().Changed("model") && savedModel == "" {
		return nil, errors.New("--model: the file name is empty")
	}
	return job.Load(path, savedModel)
}

// load reads a job, lets the command prepare it or one of its underlyings, and lays the flags over it.
func (f *jobFlags) load(c *cobra.Command, path string, prepare func(*job.Job) (*job.Job, error)) (*job.Job, error) {
	j, err := loadJob(c, path, f.model)
	if err != nil {
		return nil, err
	}
	prepared, err := prepare(j)
	j = cmp.Or(prepared, j)
	if cli.Warn(c, j.TakeWarnings()); err != nil {
		return nil, err
	}
	return j, cli.ApplySettings(c, j)
}

// simulate opens the backend, finishes the job's calibration on it, and then does the command's own work.
func (f *jobFlags) simulate(c *cobra.Command, j *job.Job, work func(context.Context, sim.Simulator) error) error {
	ctx, stop := cli.Interruptible(c.Context())
	defer stop() // so that an interrupt can end a later write that blocks
	bar := newProgressBar(c.ErrOrStderr())
	f.bar = bar
	open := f.open
	if f.rarelySimulates {
		open = f.openLazily
	}
	simulator, release, err := open(func(line string) {
		bar.clear()
		if message, warns := strings.CutPrefix(line, "warning: "); warns {
			cli.Note(c, []warning.Warning{{Code: warning.UnusedDevice, Message: message}})
		}
		c.PrintErrln(report.Printable(line))
	})
	if err != nil {
		return err
	}
	defer release()

	j.Options.Progress = bar.phase("calibrating")
	if err = j.Finish(ctx, simulator); err == nil {
		j.Options.Progress = bar.phase("pricing")
		err = work(ctx, simulator)
	}
	bar.clear()
	if ctx.Err() != nil {
		return cli.Fail(errors.New("interrupted"))
	}
	cli.Warn(c, j.TakeWarnings())
	if errors.As(err, &job.Unusable{}) {
		return err
	}
	return cli.Fail(err)
}
