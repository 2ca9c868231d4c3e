// Package command is the commands of lockstep: flags in, and results and an exit status out.
package command

import (
	"context"
	"fmt"
	"io"
	"maps"
	"slices"
	"strings"

	"github.com/lockstep-mc/lockstep/internal/cli"
	"github.com/spf13/cobra"
)

// Execute runs a command line, and returns its exit status.
func Execute(ctx context.Context, args []string, stdout, stderr io.Writer) int {
	return cli.Run(ctx, rootCommand(), args, stdout, stderr)
}

func rootCommand() *cobra.Command {
	root := &cobra.Command{
		Use:   "lockstep",
		Short: "Price exotic options by Monte Carlo simulation, with the same bits on every backend",
		Long: `Lockstep prices exotic options by Monte Carlo simulation, with the same bits on every backend.

Results go to standard output; progress, warnings and errors to standard error.
Exit status: 0 all priced, 1 some trades failed, or the run did, or --strict met a warning, 2 the input was unusable.`,
		Example: `  lockstep init my-book   # a commented job, with its tables
  lockstep price my-book/job.yaml`,
		Version:       version(),
		SilenceUsage:  true,
		SilenceErrors: true,
	}
	root.AddCommand(priceCommand(), checkCommand(), mergeCommand(), compareCommand(), smileCommand(), calibrateCommand())
	root.AddCommand(morningCommand(), explainCommand(), valueAtRiskCommand(), cashflowsCommand(), watchCommand())
	root.AddCommand(pathsCommand(), serveCommand(), correlationsCommand(), devicesCommand(), selftestCommand(), benchCommand())
	root.AddCommand(setupCommands()...)
	root.SetFlagErrorFunc(func(c *cobra.Command, err error) error { return fmt.Errorf("%w; see %s --help", err, c.CommandPath()) })
	addCompletions(root)
	explainPaths(root)
	return root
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
