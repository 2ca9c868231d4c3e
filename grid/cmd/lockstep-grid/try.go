package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"runtime"
	"slices"
	"strconv"
	"strings"
	"sync"

	"github.com/spf13/cobra"

	"github.com/lockstep-mc/lockstep/grid/internal/devserver"
	"github.com/lockstep-mc/lockstep/grid/internal/flow"
	"github.com/lockstep-mc/lockstep/internal/cli"
)

const trialWorkers = 2

func tryCommand() *cobra.Command {
	var f jobFlags
	c := &cobra.Command{
		Use:   "try JOB",
		Short: "Price a job on this machine, through a Temporal server and two workers that last for this command",
		Long: `Price a job on this machine, through a Temporal server and two workers that last for this command.

The server is that of the temporal command on the PATH. If there is none, micromamba installs it in the user's cache.
It listens on loopback, and keeps its data in memory.`,
		Example: "  lockstep-grid try examples/eurusd/job.yaml --greeks",
		Args:    one("job file"),
		RunE: func(c *cobra.Command, args []string) error {
			if err := f.check(c); err != nil {
				return err
			}
			if _, err := f.load(c, args[0]); err != nil {
				return err
			}
			return f.try(c)
		},
	}
	f.register(c)
	return c
}

func (f *jobFlags) try(c *cobra.Command) error {
	command, err := devserver.Find(c.Context(), stderrPrinter(c))
	if err != nil {
		return cli.Fail(err)
	}
	server, err := devserver.Start(c.Context(), command)
	if err != nil {
		return cli.Fail(err)
	}
	defer server.Stop()
	c.PrintErrln("Temporal is at", server.Address)
	temporal, err := server.Dial(c.Context())
	if err != nil {
		return cli.Fail(err)
	}
	defer temporal.Close()

	var workers sync.WaitGroup
	defer workers.Wait()
	outer := c.Context()
	ctx, stop := context.WithCancelCause(outer)
	defer stop(nil)
	c.SetContext(ctx)
	for range trialWorkers {
		workers.Go(func() { stop(fmt.Errorf("a worker ended: %w", runWorker(c, server.Address))) })
	}
	j, _, err := flow.Submit(ctx, temporal, f.Submission)
	if err = failure(err); err == nil {
		err = f.printResults(c, j)
	}
	switch {
	case err != nil && outer.Err() != nil:
		return cli.Fail(errors.New("interrupted"))
	case err != nil && ctx.Err() != nil:
		return cli.Fail(context.Cause(ctx))
	}
	return err
}

// runWorker returns when the worker's process has ended, which it does with the command's context.
func runWorker(c *cobra.Command, address string) error {
	self, err := os.Executable()
	if err != nil {
		return err
	}
	threads := strconv.Itoa(max(1, runtime.GOMAXPROCS(0)/trialWorkers))
	worker := exec.CommandContext(c.Context(), self, "worker", "--address", address, "--backend", "cpu", "--threads", threads)
	forAnotherServer := func(setting string) bool { return strings.HasPrefix(setting, "TEMPORAL_") }
	worker.Env = slices.DeleteFunc(os.Environ(), forAnotherServer)
	worker.Stderr = c.ErrOrStderr()
	if err := worker.Run(); err != nil {
		return err
	}
	return errors.New("it was stopped")
}
