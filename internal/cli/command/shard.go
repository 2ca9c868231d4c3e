package command

import (
	"context"
	"errors"
	"fmt"
	"os"

	"github.com/spf13/cobra"
	"golang.org/x/term"

	"github.com/lockstep-mc/lockstep/internal/base/warning"
	"github.com/lockstep-mc/lockstep/internal/cli"
	"github.com/lockstep-mc/lockstep/internal/run"
	"github.com/lockstep-mc/lockstep/internal/run/historical"
	"github.com/lockstep-mc/lockstep/internal/run/shard"
	"github.com/lockstep-mc/lockstep/sim"
)

// shardFlag has no shares unless it is given.
type shardFlag struct {
	text string
	shard.Share
}

func (f *shardFlag) register(c *cobra.Command) {
	c.Flags().StringVar(&f.text, "shard", "", "simulate only share `I/N` of the paths, with I from 0, and write it for lockstep merge")
}

func (f *shardFlag) check(c *cobra.Command, method string) (err error) {
	if !c.Flags().Changed("shard") {
		return nil
	}
	f.Share, err = shard.ParseShare(f.text)
	switch out, isFile := c.OutOrStdout().(*os.File); {
	case err != nil:
	case method != run.Simulation:
		err = fmt.Errorf("needs --method mc, and not %s", method)
	case c.Flags().Changed("report"):
		err = errors.New("gives no results, so there is nothing for --report")
	case isFile && term.IsTerminal(int(out.Fd())):
		err = errors.New("writes to standard output, so send that to a file")
	}
	if err != nil {
		return fmt.Errorf("--shard: %w", err)
	}
	return nil
}

// write succeeds even if trades fail, since a scheduler would only run it again. The merge reports them.
func (f *shardFlag) write(c *cobra.Command, on *jobFlags, r *run.Run) error {
	start, err := r.Recipe()
	if err != nil {
		return err
	}
	job := shard.Job{Digest: r.Spec.Digest(), Book: start, Plan: r.WriteRecipe}
	var warnings []warning.Warning
	err = on.simulate(c, r, func(ctx context.Context, simulator sim.Simulator) (err error) {
		warnings, err = shard.Write(ctx, c.OutOrStdout(), simulator, job, f.Share)
		return err
	})
	if len(start.Confidences) > 0 {
		warnings = historical.Condensed(warnings)
	}
	cli.Warn(c, warnings)
	return err
}
