package command

import (
	"cmp"
	"io"

	"github.com/spf13/cobra"

	"github.com/lockstep-mc/lockstep/internal/cli"
	"github.com/lockstep-mc/lockstep/internal/output/report"
)

// outputFlags say where a command's results go.
type outputFlags struct {
	format   string
	writer   func(report.Results, io.Writer) error
	workbook workbookFlag
}

func (f *outputFlags) register(c *cobra.Command) {
	c.Flags().StringVar(&f.format, "format", "table", cli.FormatHelp)
	f.workbook.register(c)
}

// check comes before any work.
func (f *outputFlags) check(c *cobra.Command) (err error) {
	f.writer, err = cli.Format(f.format)
	return cmp.Or(err, f.workbook.check(c))
}

func (f *outputFlags) write(c *cobra.Command, results report.Results) error {
	if err := deliver(c, results, func(w io.Writer) error { return f.writer(results, w) }); err != nil {
		return cli.Fail(err)
	}
	return cli.Fail(f.workbook.write(c, results))
}
