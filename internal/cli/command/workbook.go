package command

import (
	"cmp"
	"errors"
	"fmt"
	"io"

	"github.com/spf13/cobra"

	"github.com/lockstep-mc/lockstep/internal/base/safefile"
	"github.com/lockstep-mc/lockstep/internal/cli"
	"github.com/lockstep-mc/lockstep/internal/output/frame"
	"github.com/lockstep-mc/lockstep/internal/output/report"
	"github.com/lockstep-mc/lockstep/internal/output/workbook"
)

// workbookFlag writes a command's frames and warnings as sheets.
type workbookFlag struct{ fileFlag }

func (f *workbookFlag) register(c *cobra.Command) {
	f.fileFlag = fileFlag{name: "workbook", kind: "a workbook of results", isOfKind: workbook.IsOne}
	c.Flags().StringVar(&f.path, f.name, "", "also write the results to one xlsx `FILE`, with a sheet for each table")
}

func (f *workbookFlag) check(c *cobra.Command) error {
	if f.path != "" && c.Flags().Changed("shard") {
		return errors.New("--shard: gives no results, so there is nothing for --workbook; give that flag to merge")
	}
	page, _ := c.Flags().GetString("report") // a command may have neither
	model, _ := c.Flags().GetString("out")
	return cmp.Or(f.fileFlag.check(c), f.checkApartFrom("report", page), f.checkApartFrom("out", model))
}

// refuseWorkbookAmong keeps a workbook of results that the job reads a table from.
func refuseWorkbookAmong(c *cobra.Command, inputs map[string][]byte) error {
	target, _ := c.Flags().GetString("workbook")
	for path := range inputs {
		if target != "" && isSameFile(path, target) {
			return fmt.Errorf("--workbook: %s is an input of the job", target)
		}
	}
	return nil
}

func (f *workbookFlag) write(c *cobra.Command, results interface{ Frames() []frame.Frame }) error {
	if f.path == "" {
		return nil
	}
	if err := f.checkTarget(); err != nil { // again, since a run can be long
		return err
	}
	ctx, stop := cli.Interruptible(c.Context())
	defer stop()
	var notes []string
	err := safefile.StreamAtomically(f.path, func(w io.Writer) (err error) {
		notes, err = workbook.Write(ctx, w, append(results.Frames(), report.WarningFrame(cli.Warnings(c))))
		return err
	})
	if err != nil && ctx.Err() != nil {
		return fmt.Errorf("%w, so there is no workbook", cli.ErrInterrupted)
	} else if err != nil {
		return fmt.Errorf("--workbook: %w", err)
	}
	for _, note := range notes {
		c.PrintErrln("workbook:", report.Printable(note))
	}
	return nil
}
