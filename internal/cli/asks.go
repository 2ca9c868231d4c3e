package cli

import (
	"fmt"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/lockstep-mc/lockstep/internal/base/fault"
	"github.com/lockstep-mc/lockstep/internal/spec"
	"github.com/lockstep-mc/lockstep/internal/spec/input"
	"github.com/lockstep-mc/lockstep/internal/valuation"
)

// Asks are the flags that ask for more than prices.
type Asks struct {
	greeks, totals, shocks                                         string
	ladders, grid                                                  []string
	sticky, riskMethod                                             string
	vegaByQuote, rhoByTenor, byParameter, totalsAlone, quoteStyles bool
	crossGamma, byCorrelation, dualBound, deskUnits                bool
}

// Everything is what --greeks and --totals hold if they are given no list.
const Everything = "all"

// StickyHelp is that of the flag.
const StickyHelp = "what stays when the spot moves: delta, strike or local-vol (default: the job's, or delta)"

// Register adds them to a command.
func (f *Asks) Register(c *cobra.Command) {
	flags := c.Flags()
	flags.StringVar(&f.greeks, "greeks", "", "give the Greeks: all, or a `LIST` as in --greeks=delta,gamma,vega")
	RegisterTotals(c, &f.totals, "add up the book, and by a `LIST` of columns as in --totals=desk,type")
	flags.Lookup("greeks").NoOptDefVal = Everything
	flags.BoolVar(&f.deskUnits, "desk-units", false,
		"give delta as amounts, gamma for 1%, vega for a vol point, rho for a basis point and theta for a day; alone, it implies --greeks")
	flags.BoolVar(&f.vegaByQuote, "vega-by-quote", false, "give the vega to each vol quote")
	flags.BoolVar(&f.rhoByTenor, "rho-by-tenor", false, "give the rho to each row of the curves")
	flags.BoolVar(&f.byParameter, "by-parameter", false, "give the sensitivity to each of the model's parameters")
	flags.BoolVar(&f.crossGamma, "cross-gamma", false, "give the cross gamma of each two assets of a trade on several")
	flags.BoolVar(&f.byCorrelation, "by-correlation", false, "give the sensitivity to each correlation between assets")
	flags.BoolVar(&f.dualBound, "dual-bound", false, "give the dual bound of each trade with early exercise, which takes many more paths")
	flags.BoolVar(&f.totalsAlone, "totals-alone", false, "give risks and scenarios only for the totals, which is cheaper; implies --totals")
	flags.StringVar(&f.sticky, "sticky", "", StickyHelp)
	flags.StringVar(&f.riskMethod, "risk-method", "", "find first-order risks by derivative or by bump (default: derivative)")
	flags.BoolVar(&f.quoteStyles, "quote-styles", false, "give each price in the four FX quote styles")
	flags.StringArrayVar(&f.ladders, "ladder", nil,
		"a `LADDER` of scenarios in spot, vol, rr, fly, domestic, foreign, projection, days or correlation, as in spot=-5%,5%; may be repeated")
	flags.StringArrayVar(&f.grid, "grid", nil,
		"a `LADDER` to cross with the other --grid ladders, as in --grid spot=-5%,0,5% --grid vol=-1%,0,1%")
	flags.StringVar(&f.shocks, "shocks", "", "a CSV or xlsx `FILE` of scenarios; this, --ladder and --grid replace the job's")
}

// AddTo lays them over a job.
func (f *Asks) AddTo(o *spec.Overrides, c *cobra.Command) (err error) {
	if err := RefuseEmpty(c, "greeks", "totals", "shocks", "sticky", "risk-method"); err != nil {
		return err
	}
	o.VegaByQuote, o.QuoteStyles, o.Shocks, o.Totals = f.vegaByQuote, f.quoteStyles, f.shocks, f.totals != ""
	o.RhoByTenor, o.ByParameter, o.TotalsAlone, o.Sticky, o.RiskMethod = f.rhoByTenor, f.byParameter, f.totalsAlone, f.sticky, f.riskMethod
	o.CrossGamma, o.ByCorrelation, o.DualBound, o.DeskUnits = f.crossGamma, f.byCorrelation, f.dualBound, f.deskUnits
	o.TotalsBy = TotalsBy(f.totals)
	o.Ladders, o.Grid = parseLadders(f.ladders), parseLadders(f.grid)
	o.Greeks, err = ParseGreeks(f.greeks)
	return err
}

// RegisterTotals adds the flag, which may come without a list.
func RegisterTotals(c *cobra.Command, list *string, help string) {
	c.Flags().StringVar(list, "totals", "", help)
	c.Flags().Lookup("totals").NoOptDefVal = Everything
}

// TotalsBy returns the columns that --totals names.
func TotalsBy(list string) []string {
	return slices.DeleteFunc(SplitList(list), func(column string) bool { return column == Everything })
}

func parseLadders(typed []string) (ladders []spec.Ladder) {
	for _, ladder := range typed {
		shock, sizes, _ := strings.Cut(ladder, "=")
		ladders = append(ladders, spec.Ladder{Shock: strings.ToLower(shock), Sizes: SplitList(strings.ReplaceAll(sizes, " ", ""))})
	}
	return ladders
}

// ParseGreeks reads the list of --greeks.
func ParseGreeks(list string) (greeks []valuation.Greek, err error) {
	all := valuation.EveryGreek()
	for _, name := range SplitList(list) {
		i := slices.IndexFunc(all, func(g valuation.Greek) bool { return g.String() == input.ColumnName(name) })
		switch {
		case name == Everything:
			greeks = append(greeks, valuation.AllGreeks()...)
		case name == "rho":
			greeks = append(greeks, valuation.RhoDomestic, valuation.RhoForeign)
		case i < 0:
			known := strings.ReplaceAll(strings.Trim(fmt.Sprint(all), "[]"), " ", ", ")
			return nil, fmt.Errorf("--greeks: %q is not one of %s", fault.Excerpt(name), known)
		default:
			greeks = append(greeks, all[i])
		}
	}
	return greeks, nil
}
