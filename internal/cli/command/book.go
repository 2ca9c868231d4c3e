package command

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/lockstep-mc/lockstep/internal/base/fault"
	"github.com/lockstep-mc/lockstep/internal/cli"
	"github.com/lockstep-mc/lockstep/internal/opinion"
	"github.com/lockstep-mc/lockstep/internal/run"
	"github.com/lockstep-mc/lockstep/internal/spec"
)

// bookFlags are those of the commands that price a job's trades.
type bookFlags struct {
	trades     string
	refinement int
}

func (f *bookFlags) register(c *cobra.Command) {
	c.Flags().StringVar(&f.trades, "trades", "", cli.TradesHelp)
	c.Flags().IntVar(&f.refinement, "refinement", 1, "give a PDE `N` times the nodes in each direction and in time")
	cli.RegisterSampling(c)
	c.Flags().String("target-stderr", "",
		"add paths until each price's error is within an `AMOUNT`, or a percentage of it; --paths is then the limit")
}

func (f *bookFlags) check(c *cobra.Command, solvesPDEs bool) error {
	switch {
	case c.Flags().Changed("trades") && f.trades == "":
		return errors.New("--trades: the file name is empty")
	case c.Flags().Changed("refinement") && !solvesPDEs:
		return errors.New("--refinement: applies only to the method pde")
	case f.refinement == 0:
		return errors.New("--refinement: must be at least 1")
	}
	if err := f.pde(0).Check(); err != nil {
		return spec.AsFlag(err)
	}
	return nil
}

func (f *bookFlags) pde(threads int) opinion.PDEOptions {
	return opinion.PDEOptions{Refinement: f.refinement, Threads: threads}
}

func checkMethod(flag, method string) error {
	if !slices.Contains(run.Methods(), method) {
		return fmt.Errorf("--%s: %q is not one of %s", flag, fault.Excerpt(method), strings.Join(run.Methods(), ", "))
	}
	return nil
}
