// Package order is a job as it travels to a worker: its files, and the flags that are laid over it.
package order

import (
	"cmp"
	"fmt"
	"path/filepath"
	"slices"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/lockstep-mc/lockstep/internal/base/warning"
	"github.com/lockstep-mc/lockstep/internal/cli"
	"github.com/lockstep-mc/lockstep/internal/run"
	"github.com/lockstep-mc/lockstep/internal/spec"
	"github.com/lockstep-mc/lockstep/internal/valuation"
	"github.com/lockstep-mc/lockstep/internal/valuation/recipe"
)

// Order is all that a job's results depend on.
type Order struct {
	Path  string
	Flags []string
	Files map[string][]byte // nil until they have been read from the disk
}

// Flags are those of lockstep price and lockstep var that change the results.
type Flags struct {
	holder        cobra.Command
	asks          cli.Asks
	history       cli.History
	valueAtRisk   bool
	model, trades string
}

// NewFlags returns them with their defaults.
func NewFlags() *Flags {
	f := new(Flags)
	f.holder.Flags().StringVar(&f.model, "model", "", cli.ModelHelp)
	f.holder.Flags().StringVar(&f.trades, "trades", "", cli.TradesHelp)
	cli.RegisterPaths(&f.holder, fmt.Sprintf("simulate `N` paths (default: the job's, or %d)", valuation.DefaultPaths))
	cli.RegisterSampling(&f.holder)
	f.asks.Register(&f.holder)
	f.holder.Flags().BoolVar(&f.valueAtRisk, "var", false, "give the value at risk, as lockstep var would")
	f.history.Register(&f.holder)
	return f
}

// AddTo lets a command parse them.
func (f *Flags) AddTo(c *cobra.Command) { c.Flags().AddFlagSet(f.holder.Flags()) }

// Given lists those that were, in a form that depends neither on their order nor on the operating system.
func (f *Flags) Given() (given []string) {
	f.holder.Flags().VisitAll(func(flag *pflag.Flag) {
		values := []string{flag.Value.String()}
		if list, is := flag.Value.(pflag.SliceValue); is {
			values = list.GetSlice()
		}
		for i := 0; flag.Changed && i < len(values); i++ {
			given = append(given, "--"+flag.Name+"="+filepath.ToSlash(values[i]))
		}
	})
	return given
}

// addHistoryTo refuses the flags of the one command under the other.
func (f *Flags) addHistoryTo(o *spec.Overrides) error {
	ofBoth := []string{"var", "model", "trades", "paths", "seed", "sampler", "precision", "antithetic", "control-variates", "totals", "sticky"}
	var err error
	f.holder.Flags().Visit(func(flag *pflag.Flag) {
		switch ofHistory := slices.Contains(cli.HistoryFlags, flag.Name); {
		case ofHistory && !f.valueAtRisk:
			err = fmt.Errorf("--%s: needs --var", flag.Name)
		case f.valueAtRisk && !ofHistory && !slices.Contains(ofBoth, flag.Name):
			err = fmt.Errorf("--%s: does not apply to --var", flag.Name)
		}
	})
	if err != nil || !f.valueAtRisk {
		return err
	}
	return f.history.AddTo(o, &f.holder)
}

// Loaded is a job that is ready to be planned.
type Loaded struct {
	Run   *run.Run
	Start *recipe.Book
}

// Load reads the job as lockstep price does, and keeps its files. Any error is the input's fault.
func (o *Order) Load() (loaded Loaded, warnings []warning.Warning, err error) {
	f := NewFlags()
	if err := cmp.Or(f.holder.ParseFlags(o.Flags), cli.RefuseEmpty(&f.holder, "model", "trades")); err != nil {
		return loaded, nil, err
	}
	with := spec.Overrides{Model: f.model, Trades: f.trades, Settings: cli.Settings(&f.holder), Files: o.Files}
	if err := cmp.Or(f.asks.AddTo(&with, &f.holder), f.addHistoryTo(&with)); err != nil {
		return loaded, nil, err
	}
	loaded.Run, warnings, err = run.Open(o.Path, with)
	if err != nil {
		return loaded, warnings, err
	}
	if o.Files = loaded.Run.Spec.Files; f.valueAtRisk {
		loaded.Run = loaded.Run.OverHistory()
	}
	loaded.Start, err = loaded.Run.Recipe()
	return loaded, warnings, err
}
