package command

import (
	"github.com/spf13/cobra"

	"github.com/lockstep-mc/lockstep/internal/cli"
	"github.com/lockstep-mc/lockstep/internal/spec/schema"
)

// setupCommands are those that help to start, and price nothing.
func setupCommands() []*cobra.Command {
	return []*cobra.Command{initCommand(), schemaCommand(), versionCommand()}
}

func schemaCommand() *cobra.Command {
	return &cobra.Command{
		Use:   "schema",
		Short: "Print the JSON Schema of the job file",
		Long: `Print a JSON Schema that describes every key of a job, and every column of its tables.
With it an editor completes and checks a job as you type. For that, save it beside the job, and start the job with:

  # yaml-language-server: $schema=job.schema.json`,
		Example: "  lockstep schema > job.schema.json",
		Args:    cobra.NoArgs,
		RunE: func(c *cobra.Command, _ []string) error {
			data, err := schema.JSON()
			if err == nil {
				_, err = c.OutOrStdout().Write(data)
			}
			return cli.Fail(err)
		},
	}
}
