package command

import (
	"fmt"
	"runtime"
	"slices"

	"github.com/spf13/cobra"

	"github.com/lockstep-mc/lockstep/cpu"
	"github.com/lockstep-mc/lockstep/gpu"
	"github.com/lockstep-mc/lockstep/internal/cli"
	"github.com/lockstep-mc/lockstep/internal/valuation"
)

func devicesCommand() *cobra.Command {
	return &cobra.Command{
		Use:   "devices",
		Short: "List the backends, and which of them run here",
		Args:  cobra.NoArgs,
		RunE: func(c *cobra.Command, _ []string) error {
			text, chosen := "", false
			add := func(backend, status string) { text += fmt.Sprintf("%-8s %s\n", backend, status) }
			if err := eachDevice(func(_ gpu.Simulator, label string, err error) {
				if err != nil {
					add("gpu", "refused: "+err.Error())
					return
				}
				add("gpu", label+"available, and chosen by auto")
				chosen = true
			}); err != nil {
				add("gpu", "not available: "+err.Error())
			}
			for _, name := range cli.CPUBackends {
				switch {
				case !slices.Contains(cpu.Backends(), name):
					add(name, "not available in this build on this processor")
				case chosen:
					add(name, "available")
				default:
					add(name, "available, and chosen by auto")
					chosen = true
				}
			}
			_, err := fmt.Fprintf(c.OutOrStdout(), "%s\n%s/%s, %d threads, engine %s\n",
				text, runtime.GOOS, runtime.GOARCH, runtime.GOMAXPROCS(0), valuation.EngineVersion())
			return cli.Fail(err)
		},
	}
}
