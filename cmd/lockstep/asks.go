package main

import (
	"fmt"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/lockstep-mc/lockstep/internal/input"
	"github.com/lockstep-mc/lockstep/internal/job"
	"github.com/lockstep-mc/lockstep/pricing"
)

// askFlags are those that ask for more than prices.
type askFlags struct {
	greeks, totals, shocks   string
	ladders                  []string
	vegaByQuote, quoteStyles bool
}

const everything = "all"

func (f *askFlags) register(c *cobra.Command) {
	flags := c.Flags()
	flags.StringVar(&f.greeks, "greeks", "", "give the Greeks: all, or a `LIST` as in --greeks=delta,gamma,vega")
	flags.StringVar(&f.totals, "totals", "", "add up the book, and by a `LIST` of columns as in --totals=desk,type")
	flags.Lookup("greeks").NoOptDefVal, flags.Lookup("totals").NoOptDefVal = everything, everything
	flags.BoolVar(&f.vegaByQuote, "vega-by-quote", false, "give the vega to each vol quote, at two calibrations for each")
	flags.BoolVar(&f.quoteStyles, "quote-styles", false, "give each price in the four FX quote styles")
	flags.StringArrayVar(&f.ladders, "ladder", nil, "a `LADDER` of scenarios in spot, vol, domestic or foreign, as in spot=-5%,5%; may be repeated")
	flags.StringVar(&f.shocks, "shocks", "", "a CSV or xlsx `FILE` of scenarios; this and --ladder replace the job's")
}

func splitList(text string) (items []string) {
	for item := range strings.SplitSeq(text, ",") {
		if item = strings.TrimSpace(item); item != "" {
			items = append(items, item)
		}
	}
	return items
}

func refuseEmpty(c *cobra.Command, names ...string) error {
	for _, name := range names {
		if flag := c.Flags().Lookup(name); flag.Changed && splitList(flag.Value.String()) == nil {
			return fmt.Errorf("--%s: is empty", name)
		}
	}
	return nil
}

func (f *askFlags) apply(c *cobra.Command, j *job.Job) (err error) {
	j.Asks.VegaByQuote, j.Asks.QuoteStyles = f.vegaByQuote, f.quoteStyles
	if err := refuseEmpty(c, "greeks", "totals", "shocks"); err != nil {
		return err
	}
	if j.Asks.Greeks, err = parseGreeks(f.greeks); err != nil {
		return err
	}
	if f.totals != "" {
		j.TotalBy(slices.DeleteFunc(splitList(f.totals), func(column string) bool { return column == everything })...)
	}
	if len(f.ladders) > 0 || f.shocks != "" {
		j.Asks.Scenarios = nil
	}
	for _, ladder := range f.ladders {
		name, sizes, _ := strings.Cut(ladder, "=")
		if err := j.AddLadder(strings.ToLower(name), splitList(strings.ReplaceAll(sizes, " ", ""))); err != nil {
			return fmt.Errorf("--ladder: %w", err)
		}
	}
	if f.shocks != "" {
		return j.AddShocks(f.shocks)
	}
	return nil
}

func parseGreeks(list string) (greeks []pricing.Greek, err error) {
	all := pricing.AllGreeks()
	for _, name := range splitList(list) {
		i := slices.IndexFunc(all, func(g pricing.Greek) bool { return g.String() == input.ColumnName(name) })
		switch {
		case name == everything:
			greeks = append(greeks, all...)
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
