package command

import (
	"fmt"
	"os"

	"github.com/spf13/cobra"

	"github.com/lockstep-mc/lockstep/internal/cli"
	"github.com/lockstep-mc/lockstep/internal/output/report"
	"github.com/lockstep-mc/lockstep/internal/run/shard"
)

func mergeCommand() *cobra.Command {
	var output outputFlags
	c := &cobra.Command{
		Use:   "merge SHARD...",
		Short: "Merge the shards of a job into the results that one machine would give",
		Long: `Merge all the files that price or var wrote with --shard I/N for a job, in any order. It needs nothing else.

The results, the warnings and the exit status are those of that command without --shard. A shard that is missing, repeated,
cut short, damaged or of another job is refused by name, with exit status 2.`,
		Example: `  lockstep price job.yaml --greeks --shard 0/2 > 0.shard
  lockstep price job.yaml --greeks --shard 1/2 > 1.shard
  lockstep merge *.shard --format json`,
		RunE: func(c *cobra.Command, paths []string) error { return merge(c, paths, &output) },
	}
	output.register(c)
	cli.RegisterStrict(c)
	return c
}

func merge(c *cobra.Command, paths []string, output *outputFlags) error {
	if err := output.check(c); err != nil {
		return err
	}
	if len(paths) == 0 {
		return fmt.Errorf("merge takes the shards' files, and got none; see %s --help", c.CommandPath())
	}
	var files []shard.File
	for _, path := range paths {
		file, err := os.Open(path)
		if err != nil {
			return err
		}
		defer file.Close() //nolint:errcheck // it is only read
		files = append(files, shard.File{Name: path, Reader: file})
	}
	results, err := shard.Merge(files)
	if err != nil {
		return err
	}
	merged := report.OfMerge(results)
	cli.Warn(c, results.Warnings)
	if err := output.write(c, merged); err != nil {
		return err
	}
	return cli.Fail(merged.Failure())
}
