package cli

import (
	"fmt"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/lockstep-mc/lockstep/internal/job"
	"github.com/lockstep-mc/lockstep/internal/output/report"
	"github.com/lockstep-mc/lockstep/internal/spec/input"
	"github.com/lockstep-mc/lockstep/pricing"
)

// Asks are the flags that ask for more than prices.
type Asks struct {
	greeks, totals, shocks   string
	ladders                  []string
	vegaByQuote, quoteStyles bool
}

// Everything is what --greeks and --totals hold if they are given no list.
const Everything = "all"

// Register adds them to a command.
func (f *Asks) Register(c *cobra.Command) {
	flags := c.Flags()
	flags.StringVar(&f.greeks, "greeks", "", "give the Greeks: all, or a `LIST` as in --greeks=delta,gamma,vega")
	flags.StringVar(&f.totals, "totals", "", "add up the book, and by a `LIST` of columns as in --totals=desk,type")
	flags.Lookup("greeks").NoOptDefVal, flags.Lookup("totals").NoOptDefVal = Everything, Everything
	flags.BoolVar(&f.vegaByQuote, "vega-by-quote", false, "give the vega to each vol quote, at two calibrations for each")
	flags.BoolVar(&f.quoteStyles, "quote-styles", false, "give each price in the four FX quote styles")
	flags.StringArrayVar(&f.ladders, "ladder", nil, "a `LADDER` of scenarios in spot, vol, domestic or foreign, as in spot=-5%,5%; may be repeated")
	flags.StringVar(&f.shocks, "shocks", "", "a CSV or xlsx `FILE` of scenarios; this and --ladder replace the job's")
}

// Apply comes before the job reads its book.
func (f *Asks) Apply(c *cobra.Command, j *job.Job) (err error) {
	j.Asks.VegaByQuote, j.Asks.QuoteStyles = f.vegaByQuote, f.quoteStyles
	if err := RefuseEmpty(c, "greeks", "totals", "shocks"); err != nil {
		return err
	}
	if j.Asks.Greeks, err = ParseGreeks(f.greeks); err != nil {
		return err
	}
	if f.totals != "" {
		j.TotalBy(slices.DeleteFunc(SplitList(f.totals), func(column string) bool { return column == Everything })...)
	}
	if len(f.ladders) > 0 || f.shocks != "" {
		j.Asks.Scenarios = nil
	}
	for _, ladder := range f.ladders {
		name, sizes, _ := strings.Cut(ladder, "=")
		if err := j.AddLadder(strings.ToLower(name), SplitList(strings.ReplaceAll(sizes, " ", ""))); err != nil {
			return fmt.Errorf("--ladder: %w", err)
		}
	}
	if f.shocks != "" {
		return j.AddShocks(f.shocks)
	}
	return nil
}

// ParseGreeks reads the list of --greeks.
func ParseGreeks(list string) (greeks []pricing.Greek, err error) {
	all := report.Greeks()
	for _, name := range SplitList(list) {
		i := slices.IndexFunc(all, func(g pricing.Greek) bool { return g.String() == input.ColumnName(name) })
		switch {
		case name == Everything:
			greeks = append(greeks, pricing.AllGreeks()...)
		case name == "rho":
			greeks = append(greeks, pricing.RhoDomestic, pricing.RhoForeign)
		case i < 0:
			return nil, fmt.Errorf("--greeks: %q is not one of %s", input.Excerpt(name), strings.ReplaceAll(strings.Trim(fmt.Sprint(all), "[]"), " ", ", "))
		default:
			greeks = append(greeks, all[i])
		}
	}
	return greeks, nil
}
