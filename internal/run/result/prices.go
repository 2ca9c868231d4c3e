// Package result is what a run gives, as plain data. Package report writes it.
package result

import (
	"errors"
	"maps"
	"math"
	"slices"

	"github.com/lockstep-mc/lockstep/internal/base/warning"
	"github.com/lockstep-mc/lockstep/internal/fit/quote"
	"github.com/lockstep-mc/lockstep/internal/opinion"
	"github.com/lockstep-mc/lockstep/internal/valuation"
	"github.com/lockstep-mc/lockstep/internal/valuation/recipe"
)

// Prices is the outcome of a run.
type Prices struct {
	Trades    []Trade
	Totals    []Total
	Scenarios []string
	Currency  string // of the totals, if it is known
	Backend   string
	Engine    string // of the shards that were merged; empty for this release's
	Method    string // empty for a simulation
	Options   valuation.Options
	Warnings  []warning.Warning // of the whole run
	// Confidences are those of a value at risk, if the scenarios are its days.
	Confidences []float64
}

// InDeskUnits reports whether the risks are.
func (p *Prices) InDeskUnits() bool { return len(p.Trades) > 0 && p.Trades[0].VolPoint != 0 }

// Trade is one trade's results.
type Trade struct {
	valuation.Valuation
	Buckets
	Styles []Figure
	Hedge  []opinion.Holding

	// These come only from the methods that do not simulate.
	NamedGreeks []Figure
	GridError   *float64
	Note        string
}

// Bounds returns what the dual bound adds to the price, and that bound, if it was asked for. Their paths are independent.
func (t *Trade) Bounds() []Figure {
	gap := t.ExerciseGap
	if gap == nil || t.Price.Err != nil {
		return nil
	}
	bound := *gap
	if gap.Err == nil {
		bound.Value = t.Price.Value + gap.Value
		if larger := max(t.Price.StdErr, gap.StdErr); larger > 0 {
			ratio := min(t.Price.StdErr, gap.StdErr) / larger
			bound.StdErr = larger * math.Sqrt(1+float64(ratio*ratio))
		}
	}
	return []Figure{{Name: "exercise_gap", Estimate: *gap}, {Name: "dual_bound", Estimate: bound}}
}

// ByAsset names each risk, as in "delta SPX", "correlation NKY with SPX" and "vega_by_quote SPX 1Y atm".
func ByAsset(risks []valuation.AssetRisk) []Figure {
	figures := make([]Figure, len(risks))
	for i, r := range risks {
		figures[i] = Figure{Name: r.Name + " " + r.Asset, Estimate: r.Estimate}
		if r.Name == "cross_gamma" || r.Name == "correlation" {
			figures[i].Name += " with"
		}
		if r.With != "" {
			figures[i].Name += " " + r.With
		}
	}
	return figures
}

// Total is a sum of trades.
type Total struct {
	valuation.Total
	Buckets
}

// Buckets names an underlying's figures by quote, by tenor and by parameter.
type Buckets struct {
	Quotes     []quote.Name
	Tenors     []recipe.Tenor
	Parameters []string
}

// Styles names the four ways to quote an FX option.
var Styles = []string{"domestic_per_foreign", "percent_foreign", "percent_domestic", "foreign_per_domestic"}

// InStyles restates a price, and leaves out a style in which it overflows.
func InStyles(price valuation.Estimate, styles []recipe.Style) (figures []Figure) {
	for _, s := range styles {
		styled := valuation.Estimate{Value: price.Value/s.Divisor + 0, StdErr: math.Abs(price.StdErr / s.Divisor)}
		if math.Abs(styled.Value)+styled.StdErr <= math.MaxFloat64 {
			figures = append(figures, Figure{Name: s.Name, Estimate: styled})
		}
	}
	return figures
}

// DropFixedVols leaves out the Greeks that a saved model cannot have, of which the job has warned.
func DropFixedVols(valued *valuation.Report) {
	drop := func(f *valuation.Figures) {
		maps.DeleteFunc(f.Greeks, func(_ valuation.Greek, e valuation.Estimate) bool { return errors.Is(e.Err, recipe.ErrFixedVols) })
		f.ByAsset = slices.DeleteFunc(f.ByAsset, func(r valuation.AssetRisk) bool { return errors.Is(r.Err, recipe.ErrFixedVols) })
	}
	for i := range valued.Trades {
		drop(&valued.Trades[i].Figures)
	}
	for i := range valued.Totals {
		drop(&valued.Totals[i].Figures)
	}
}

// Figure is a number besides the price.
type Figure = opinion.Figure
