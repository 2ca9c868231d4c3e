// Lockstep-grid prices a job on many machines through Temporal, with the bits that one machine would give.
package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"

	"github.com/spf13/cobra"

	"github.com/lockstep-mc/lockstep/grid/internal/flow"
	"github.com/lockstep-mc/lockstep/internal/cli"
	"github.com/lockstep-mc/lockstep/internal/output/report"
)

func main() {
	ctx, _ := cli.Interruptible(context.Background()) // until the process ends
	os.Exit(run(ctx, os.Args[1:], os.Stdout, os.Stderr))
}

func run(ctx context.Context, args []string, stdout, stderr io.Writer) int {
	root := &cobra.Command{
		Use:   "lockstep-grid",
		Short: "Price a job on many machines through Temporal, with the bits that one machine would give",
		Long: `Lockstep-grid prices a job on many machines through Temporal, with the bits that one machine would give.

Results go to standard output; progress, warnings and errors to standard error.
Exit status: 0 all priced, 1 some trades failed or the run did, 2 the input was unusable.`,
		Example:       "  lockstep-grid try examples/eurusd/job.yaml",
		Version:       flow.Dialect,
		SilenceUsage:  true,
		SilenceErrors: true,
	}
	root.AddCommand(workerCommand(), submitCommand(), statusCommand(), cancelCommand(), tryCommand())
	root.SetFlagErrorFunc(func(c *cobra.Command, err error) error { return fmt.Errorf("%w; see %s --help", err, c.CommandPath()) })
	return cli.Run(ctx, root, args, stdout, stderr)
}

// failure takes an error from package flow.
func failure(err error) error {
	if errors.As(err, &flow.BadInput{}) {
		return err
	}
	return cli.Fail(err)
}

func one(what string) cobra.PositionalArgs {
	return func(c *cobra.Command, args []string) error {
		if len(args) != 1 || args[0] == "" {
			return fmt.Errorf("%s takes one %s; see %s --help", c.Name(), what, c.CommandPath())
		}
		return nil
	}
}

func stderrPrinter(c *cobra.Command) func(line string) {
	return func(line string) { c.PrintErrln(report.Printable(line)) }
}
