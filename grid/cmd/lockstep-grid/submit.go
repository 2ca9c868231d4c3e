package main

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"log/slog"
	"path/filepath"
	"regexp"
	"time"

	"github.com/spf13/cobra"

	"github.com/lockstep-mc/lockstep/grid/internal/flow"
	"github.com/lockstep-mc/lockstep/grid/internal/order"
	"github.com/lockstep-mc/lockstep/internal/base/warning"
	"github.com/lockstep-mc/lockstep/internal/cli"
	"github.com/lockstep-mc/lockstep/internal/output/report"
)

// jobFlags are those that submit and try have in common.
type jobFlags struct {
	flow.Submission
	pricing *order.Flags
	format  string
	write   func(report.Results, io.Writer) error
}

func (f *jobFlags) register(c *cobra.Command) {
	f.Submission = flow.Submission{Queue: defaultQueue, Timeout: 72 * time.Hour, Patience: 30 * time.Second}
	f.pricing = order.NewFlags()
	f.pricing.AddTo(c)
	cli.RegisterStrict(c)
	c.Flags().StringVar(&f.format, "format", "table", cli.FormatHelp)
	c.Flags().Float64Var(&f.TaskSeconds, "task-seconds", 0, "give each task about `N` seconds of one core (default: more for a larger job)")
}

var soundName = regexp.MustCompile(`^[\w.:-]{1,100}$`)

func checkName(flag, name string) error {
	if !soundName.MatchString(name) {
		return fmt.Errorf("--%s: must be from 1 to 100 letters, digits or any of _.:-", flag)
	}
	return nil
}

func (f *jobFlags) check(c *cobra.Command) (err error) {
	const longest = 365 * 24 * time.Hour
	switch {
	case c.Flags().Changed("task-seconds") && !(f.TaskSeconds > 0 && f.TaskSeconds <= 1e9):
		return errors.New("--task-seconds: must be above 0, and at most 1e9")
	case f.Timeout < time.Second || f.Timeout > longest:
		return fmt.Errorf("--timeout: must be from 1s to %.0fh", longest.Hours())
	case f.Patience < time.Second || f.Patience > time.Hour:
		return errors.New("--patience: must be from 1s to 1h")
	case c.Flags().Changed("id"):
		err = checkName("id", f.ID)
	}
	write, badFormat := cli.Format(f.format)
	f.write = write
	return cmp.Or(err, badFormat, checkName("queue", f.Queue))
}

// load refuses a bad job before any worker sees it. Its warnings come with the results too.
func (f *jobFlags) load(c *cobra.Command, path string) (warnings []warning.Warning, err error) {
	f.Order = order.Order{Path: filepath.ToSlash(path), Flags: f.pricing.Given()}
	loaded, warnings, err := f.Order.Load()
	if err != nil {
		cli.Warn(c, warnings)
		return nil, err
	}
	f.Underlyings = loaded.Start.Underlyings
	return warnings, nil
}

func (f *jobFlags) printResults(c *cobra.Command, j flow.Job) error {
	results, err := j.Results(c.Context())
	if err != nil {
		return failure(err)
	}
	merged := report.OfMerge(results)
	cli.Warn(c, results.Warnings)
	return cli.Fail(cmp.Or(f.write(merged, c.OutOrStdout()), merged.Failure()))
}

type submitFlags struct {
	jobFlags
	server serverFlags
	detach bool
}

func submitCommand() *cobra.Command {
	var f submitFlags
	c := &cobra.Command{
		Use:   "submit [JOB]",
		Short: "Price a job on the workers, and print what lockstep price would",
		Long: `Price a job on the workers, and print what lockstep price would.

The job goes on if this command is stopped or killed. The same command then attaches to it again, and so does
submit --id ID with no job file. Either prints the results of a job that has finished.`,
		Example: `  lockstep-grid submit examples/desk/job.yaml --greeks
  lockstep-grid submit job.yaml --id tonight --detach
  lockstep-grid submit --id tonight --format csv`,
		Args: cobra.MaximumNArgs(1),
		RunE: f.submit,
	}
	f.register(c)
	f.server.register(c)
	flags := c.Flags()
	flags.StringVar(&f.ID, "id", "", "the job's `ID` (default: a hash of its files and flags)")
	flags.StringVar(&f.Queue, "queue", f.Queue, queueHelp)
	flags.DurationVar(&f.Timeout, "timeout", f.Timeout, "fail the job if it takes longer than this, waiting included")
	flags.DurationVar(&f.Patience, "patience", f.Patience, "give a task to another worker if its own is silent for this long")
	flags.BoolVar(&f.detach, "detach", false, "print the job's ID, and do not wait")
	return c
}

func (f *submitFlags) submit(c *cobra.Command, args []string) (err error) {
	var warnings []warning.Warning
	err = f.check(c)
	switch {
	case err != nil:
	case len(args) == 1:
		warnings, err = f.load(c, args[0])
	case f.ID == "":
		err = fmt.Errorf("submit takes a job file, or the --id of a job; see %s --help", c.CommandPath())
	case len(f.pricing.Given()) > 0:
		err = fmt.Errorf("%s: needs a job file, since a job that has been submitted cannot be changed", f.pricing.Given()[0])
	}
	if err != nil {
		return err
	}
	temporal, err := f.server.connect(c, slog.LevelError)
	if err != nil {
		return err
	}
	defer temporal.Close()

	var j flow.Job
	started := false
	if len(args) == 1 {
		j, started, err = flow.Submit(c.Context(), temporal, f.Submission)
	} else {
		j, err = flow.Find(c.Context(), temporal, f.ID)
	}
	if err != nil {
		return failure(err)
	}
	announce(c, j, started)
	if f.detach {
		cli.Warn(c, warnings)
		_, err := fmt.Fprintln(c.OutOrStdout(), j.ID)
		return cli.Fail(err)
	}
	if err = f.printResults(c, j); err != nil && c.Context().Err() != nil {
		return cli.Fail(fmt.Errorf("interrupted; the job goes on, so run this again to attach, or lockstep-grid cancel %s", j.ID))
	}
	return err
}

func announce(c *cobra.Command, j flow.Job, started bool) {
	if started {
		c.PrintErrln("submitted", j.ID)
	} else {
		c.PrintErrln("attached to", j.ID)
	}
	if s, err := j.Status(c.Context()); err == nil && s.Workers == 0 && s.Ended.IsZero() {
		stderrPrinter(c)(fmt.Sprintf("waiting for a worker on %s; those of another engine version do not take its work", s.Queue))
	}
}
