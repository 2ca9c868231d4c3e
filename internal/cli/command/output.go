package command

import (
	"io"

	"github.com/spf13/cobra"

	"github.com/lockstep-mc/lockstep/internal/cli"
	"github.com/lockstep-mc/lockstep/internal/output/report"
)

// outputFlags say where a command's results go.
type outputFlags struct {
	format string
	writer func(report.Results, io.Writer) error
}

func (f *outputFlags) register(c *cobra.Command) {
	c.Flags().StringVar(&f.format, "format", "table", cli.FormatHelp)
}

// check comes before any work.
func (f *outputFlags) check(*cobra.Command) (err error) {
	f.writer, err = cli.Format(f.format)
	return err
}

func (f *outputFlags) write(c *cobra.Command, results report.Results) error {
	return cli.Fail(deliver(c, results, func(w io.Writer) error { return f.writer(results, w) }))
}
