package cli

import (
	"strconv"

	"github.com/spf13/cobra"

	"github.com/lockstep-mc/lockstep/internal/spec"
)

// History is the flags that are laid over a job's section var.
type History struct {
	moves, confidence string
	levels            bool
}

// HistoryFlags names them.
var HistoryFlags = []string{"moves", "confidence", "levels"}

// Register adds them to a command.
func (f *History) Register(c *cobra.Command) {
	flags := c.Flags()
	flags.StringVar(&f.moves, "moves", "", "a CSV or xlsx `FILE` with each day's move of the markets, in place of the job's")
	flags.StringVar(&f.confidence, "confidence", "", "a `LIST` of confidences (default: the job's, or 99%,97.5%)")
	flags.BoolVar(&f.levels, "levels", false, "the table has each day's levels, so take the moves between them")
}

// AddTo asks for a value at risk.
func (f *History) AddTo(o *spec.Overrides, c *cobra.Command) error {
	if o.ValueAtRisk, o.Moves = true, f.moves; c.Flags().Changed("levels") {
		o.Levels = strconv.FormatBool(f.levels)
	}
	if c.Flags().Changed("confidence") {
		o.Confidence = append([]string{}, SplitList(f.confidence)...)
	}
	return RefuseEmpty(c, "moves", "confidence")
}
