package command

import (
	"cmp"
	"context"
	"errors"
	"math"
	"strconv"

	"github.com/spf13/cobra"

	"github.com/lockstep-mc/lockstep/internal/cli"
	"github.com/lockstep-mc/lockstep/internal/output/report"
	"github.com/lockstep-mc/lockstep/internal/run"
	"github.com/lockstep-mc/lockstep/internal/run/result"
	"github.com/lockstep-mc/lockstep/internal/spec"
	"github.com/lockstep-mc/lockstep/internal/spec/input"
	"github.com/lockstep-mc/lockstep/sim"
)

// usualPaths are the fewest that take Sobol points unasked.
const usualPaths = 8192

type pathsFlags struct {
	jobFlags
	format, underlyings, times string
	wanted                     run.PathsWanted
}

func pathsCommand() *cobra.Command {
	var f pathsFlags
	c := &cobra.Command{
		Use:   "paths JOB",
		Short: "Simulate paths under a job's models, and write them out",
		Long: `Simulate an underlying, a basket, or several of them together, at chosen times. The job's trades are not read.
Under stochastic rates each path also has its discount factor and its overnight rate.

The table sums up the paths at each time. CSV and JSON have the paths themselves.`,
		Example: `  lockstep paths examples/eurusd/slv.yaml --times 1M,6M,1Y
  lockstep paths job.yaml --underlying NKY,SPX --until 2Y --steps 24 --paths 10000 --format csv > paths.csv`,
		Args: oneJob,
		RunE: func(c *cobra.Command, args []string) error { return f.paths(c, args[0]) },
	}
	f.register(c, "simulate `N` paths (default: "+strconv.Itoa(usualPaths)+")")
	c.Flags().StringVar(&f.format, "format", "table", cli.FormatHelp)
	c.Flags().StringVar(&f.underlyings, "underlying", "", "a `LIST` of underlyings or baskets, if the job has several")
	c.Flags().StringVar(&f.times, "times", "", "a rising `LIST` of tenors, dates or years, in place of --until and --steps")
	c.Flags().StringVar(&f.wanted.Until, "until", "1", "the last `TIME`, as a tenor, a date or years")
	c.Flags().IntVar(&f.wanted.Steps, "steps", 12, "give `N` evenly spaced times")
	c.Flags().String("sampler", "", "sobol or philox (default: the job's, or sobol)")
	c.Flags().Bool("antithetic", false, "pair each path with its mirror image")
	return c
}

func (f *pathsFlags) paths(c *cobra.Command, path string) error {
	write, err := cli.Format(f.format)
	if err := cmp.Or(err, cli.RefuseEmpty(c, "times", "until", "underlying")); err != nil {
		return err
	}
	if f.times != "" && (c.Flags().Changed("until") || c.Flags().Changed("steps")) {
		return errors.New("--times: does not go with --until or --steps")
	}
	f.wanted.Names, f.wanted.Times = cli.SplitList(f.underlyings), cli.SplitList(f.times)
	// A few paths are the first of the usual ones, since the rules on how few there may be are for the sake of standard errors.
	asked := c.Flags().Lookup("paths").Value
	if count, err := input.ParseNumber(asked.String()); err == nil && count >= 1 && count < usualPaths && count == math.Floor(count) {
		f.wanted.First = int64(count)
		_ = asked.Set(strconv.Itoa(usualPaths)) // which is only a string
	}
	r, err := openJob(c, path, spec.Overrides{Purpose: spec.Smiles, Model: f.model, Settings: []spec.Setting{
		{Key: "paths", Value: strconv.Itoa(usualPaths)}, {Key: "control_variates", Value: "false"}, {Key: "precision", Value: "double"},
	}})
	if err != nil {
		return err
	}
	var paths result.Paths
	err = f.simulate(c, r, func(ctx context.Context, simulator sim.Simulator) (err error) {
		paths, err = r.Paths(ctx, simulator, f.wanted)
		return err
	})
	if err != nil {
		return err
	}
	paths.Warnings = cli.Warnings(c)
	return cli.Fail(deliverBy(c, report.Results(report.Paths(paths)), write))
}
