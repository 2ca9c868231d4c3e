package command

import (
	"io"

	"github.com/spf13/cobra"

	"github.com/lockstep-mc/lockstep/internal/output/report"
)

// deliver gives results to whoever ran the command.
func deliver(c *cobra.Command, _ report.Results, write func(io.Writer) error) error {
	return write(c.OutOrStdout())
}
