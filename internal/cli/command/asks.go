package command

import (
	"fmt"

	"github.com/spf13/cobra"

	"github.com/lockstep-mc/lockstep/internal/run"
)

// refuseAsks refuses the flags for what only a simulation gives.
func refuseAsks(c *cobra.Command, method string) error {
	if method == run.Simulation {
		return nil
	}
	for _, name := range []string{
		"greeks", "vega-by-quote", "rho-by-tenor", "by-parameter", "sticky", "risk-method", "totals", "totals-alone",
		"ladder", "grid", "shocks", "cross-gamma", "by-correlation", "dual-bound", "desk-units",
	} {
		byFormula := method == run.Formula && (name == "greeks" || name == "desk-units")
		if flag := c.Flags().Lookup(name); flag.Changed && flag.Value.String() != "false" && !byFormula {
			return fmt.Errorf("--%s: needs --method mc, and not %s", name, method)
		}
	}
	return nil
}
