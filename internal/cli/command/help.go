package command

import (
	"strings"

	"github.com/spf13/cobra"
)

// explainPaths tells a user who has only the binary where the files are that a command's help names.
func explainPaths(c *cobra.Command) {
	if strings.Contains(c.Long, "docs/") {
		c.Long += "\nThe folder docs is the manual, which comes with the source and the release archives. See also lockstep schema."
	}
	if strings.Contains(c.Example, "examples/") {
		c.Example = "  lockstep init examples --example all   # once, if you have no folder examples\n" + c.Example
	}
	for _, below := range c.Commands() {
		explainPaths(below)
	}
}
