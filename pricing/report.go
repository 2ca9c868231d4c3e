package pricing

import (
	"github.com/lockstep-mc/lockstep/internal/valuation"
	"github.com/lockstep-mc/lockstep/internal/valuation/face"
)

// Report is the answer to a [Request].
type Report struct {
	Trades []Valuation // in the order in which they were first put
	Totals []Total
	// Parameters has, by underlying, the names in the order of each ByParameter.
	Parameters map[string][]string
}

// Figures are those of a trade, or of a total.
type Figures struct {
	Price Estimate // if a trade's has an error, it has no other figures
	// Greeks leaves out those of the spot where there is none, or in a total of several underlyings.
	Greeks        map[Greek]Estimate
	VegaByQuote   []Estimate // none in a total of several underlyings
	ProfitAndLoss []Estimate // by scenario
	// RhoByTenor follows the [market.Curve.Tenors] of the domestic curve and then of the foreign one, per unit of each quote.
	// Like ByParameter, it is left out of a total of several underlyings.
	RhoByTenor, ByParameter []Estimate
}

// Valuation is one position's figures, in its underlying's domestic currency.
type Valuation struct {
	ID, Underlying string
	Figures
	Paths    int64 // zero if the price is certain
	Expired  bool  // its last payment is past
	Warnings []Warning
}

// ByUnderlying is the Label of an underlying's [Total].
const ByUnderlying = "underlying"

// Total is the sum of the positions that have one Value of a Label, or of the whole book if Label is empty.
// Its standard errors allow for the random numbers that they share.
type Total struct {
	Label, Value string
	Underlying   string // of all its positions, if they have only one
	Trades       int    // that it adds up
	Failed       int    // that it leaves out, since they have no price
	Figures
}

func valuationOf(v valuation.Valuation) Valuation {
	figures := Figures(face.Figures[Greek, Estimate](v.Figures))
	return Valuation{v.ID, v.Underlying, figures, v.Paths, v.Expired, face.Warnings[Warning](v.Warnings)}
}

func totalOf(t valuation.Total) Total {
	return Total{t.Label, t.Value, t.Underlying, t.Trades, t.Failed, Figures(face.Figures[Greek, Estimate](t.Figures))}
}
