// Lockstep prices exotic options by Monte Carlo simulation, with the same bits on every backend.
package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"maps"
	"os"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/lockstep-mc/lockstep/internal/input"
	"github.com/lockstep-mc/lockstep/internal/report"
)

// The exit statuses other than success.
const (
	exitFailed   = 1
	exitBadInput = 2
)

// runFailure marks an error that is not the input's fault.
type runFailure struct{ error }

func failure(err error) error {
	if err == nil {
		return nil
	}
	return runFailure{err}
}

func main() { os.Exit(run(context.Background(), os.Args[1:], os.Stdout, os.Stderr)) }

func rootCommand() *cobra.Command {
	root := &cobra.Command{
		Use:   "lockstep",
		Short: "Price exotic options by Monte Carlo simulation, with the same bits on every backend",
		Long: `Lockstep prices exotic options by Monte Carlo simulation, with the same bits on every backend.

Results go to standard output; progress, warnings and errors to standard error.
Exit status: 0 all priced, 1 some trades failed or the run did, 2 the input was unusable.`,
		Example: `  lockstep init my-book   # a commented job, with its tables
  lockstep price my-book/job.yaml`,
		Version:       version(),
		SilenceUsage:  true,
		SilenceErrors: true,
	}
	root.AddCommand(priceCommand(), checkCommand(), mergeCommand(), compareCommand(), smileCommand(), calibrateCommand(), devicesCommand(), selftestCommand(), benchCommand())
	root.AddCommand(setupCommands()...)
	root.SetFlagErrorFunc(func(c *cobra.Command, err error) error { return fmt.Errorf("%w; see %s --help", err, c.CommandPath()) })
	addCompletions(root)
	explainPaths(root)
	return root
}

func run(ctx context.Context, args []string, stdout, stderr io.Writer) int {
	root := rootCommand()
	root.SetArgs(args)
	root.SetOut(stdout)
	root.SetErr(stderr)

	command, err := root.ExecuteContextC(ctx)
	if err == nil {
		return 0
	}
	message := report.Printable(err.Error())
	if command == root {
		message = strings.TrimSpace(err.Error()) // cobra's suggestions take several lines
	}
	if count := len(input.All(err)); count > 1 {
		message += fmt.Sprintf(" (the first of %d errors; lockstep check lists them all)", count)
	}
	root.PrintErrln("lockstep:", message)
	if errors.As(err, &runFailure{}) {
		return exitFailed
	}
	return exitBadInput
}

func oneJob(c *cobra.Command, args []string) error {
	if len(args) != 1 {
		return fmt.Errorf("%s takes one job file, and got %d; see %s --help", c.Name(), len(args), c.CommandPath())
	}
	return nil
}

func chooseFormat[T any](name string, formats map[string]T) (T, error) {
	format, known := formats[name]
	if !known {
		return format, fmt.Errorf("--format: %q is not one of %s", name, strings.Join(slices.Sorted(maps.Keys(formats)), ", "))
	}
	return format, nil
}

func warn(c *cobra.Command, warnings []string) {
	keepForReport(c, warnings)
	for _, warning := range warnings {
		c.PrintErrln("warning:", report.Printable(warning))
	}
}
