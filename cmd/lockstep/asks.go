package main

import (
	"fmt"

	"github.com/spf13/cobra"

	"github.com/lockstep-mc/lockstep/internal/cli"
	"github.com/lockstep-mc/lockstep/internal/job"
	"github.com/lockstep-mc/lockstep/pricing"
)

// These are shared with lockstep-grid.
const everything = cli.Everything

func parseGreeks(list string) ([]pricing.Greek, error) { return cli.ParseGreeks(list) }

func splitList(text string) []string { return cli.SplitList(text) }

func refuseEmpty(c *cobra.Command, names ...string) error { return cli.RefuseEmpty(c, names...) }

// refuseAsks refuses the flags for what only a simulation gives.
func refuseAsks(c *cobra.Command, method string) error {
	if method == job.Simulation {
		return nil
	}
	for _, name := range []string{"greeks", "vega-by-quote", "totals", "ladder", "shocks"} {
		if flag := c.Flags().Lookup(name); flag.Changed && flag.Value.String() != "false" && (name != "greeks" || method != job.Formula) {
			return fmt.Errorf("--%s: needs --method mc, and not %s", name, method)
		}
	}
	return nil
}
