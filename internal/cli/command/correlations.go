package command

import (
	"io"

	"github.com/spf13/cobra"

	"github.com/lockstep-mc/lockstep/internal/base/fault"
	"github.com/lockstep-mc/lockstep/internal/cli"
	"github.com/lockstep-mc/lockstep/internal/output/report"
	"github.com/lockstep-mc/lockstep/internal/spec"
)

func correlationsCommand() *cobra.Command {
	var format string
	c := &cobra.Command{
		Use:   "correlations JOB",
		Short: "Print a job's correlations, or the nearest valid table",
		Long: `Print a job's correlations as a table that a job can name. If they are not positive semi-definite, print the nearest
table that is, with a warning that says how far it is. That is the table which repair: nearest uses, to the last bit.`,
		Example: `  lockstep correlations job.yaml > nearest.csv
  lockstep correlations job.yaml --format matrix`,
		Args: oneJob,
		RunE: func(c *cobra.Command, args []string) error { return printCorrelations(c, args[0], format) },
	}
	c.Flags().StringVar(&format, "format", "csv", "csv for the pairs, matrix for a square in CSV, or json")
	cli.RegisterStrict(c)
	return c
}

func printCorrelations(c *cobra.Command, path, format string) error {
	write, err := chooseFormat(format, map[string]func(report.Correlations, io.Writer) error{
		"csv": report.Correlations.Pairs, "matrix": report.Correlations.Matrix,
		"json": func(all report.Correlations, w io.Writer) error { return all.JSON(w, cli.Warnings(c)) },
	})
	if err != nil {
		return err
	}
	o := spec.Overrides{Purpose: spec.Correlations}
	if path, err = locateJob(c, path, &o); err != nil {
		return err
	}
	s, err := spec.Read(path, o)
	if err != nil {
		return err
	}
	if cli.Warn(c, s.Warnings); len(s.Correlations) == 0 {
		return fault.Place{File: path}.Wrap(fault.In("correlations", "the job has none"))
	}
	return cli.Fail(write(report.Correlations{Spec: s}, c.OutOrStdout()))
}
