// Package face converts between the valuation's types and their exported twins, for the packages pricing and job.
// The twins are kept apart so that the inside can change while the exported API does not.
package face

import (
	"github.com/lockstep-mc/lockstep/internal/valuation"
)

// Each converts a list, and keeps nil as it is.
func Each[From, To any](all []From, convert func(From) To) []To {
	if all == nil {
		return nil
	}
	converted := make([]To, len(all))
	for i, one := range all {
		converted[i] = convert(one)
	}
	return converted
}

// Greeks takes exported ones.
func Greeks[G ~int](greeks []G) []valuation.Greek {
	return Each(greeks, func(g G) valuation.Greek { return valuation.Greek(g) })
}

// Warnings returns exported ones.
func Warnings[W ~struct{ Code, Message string }](warnings []valuation.Warning) []W {
	return Each(warnings, func(w valuation.Warning) W { return W(w) })
}

type estimate interface {
	~struct {
		Value, StdErr float64
		Err           error
	}
}

// FiguresOf has the fields of the exported figures.
type FiguresOf[G ~int, E estimate] struct {
	Price                   E
	Greeks                  map[G]E
	VegaByQuote             []E
	ProfitAndLoss           []E
	RhoByTenor, ByParameter []E
}

// Figures returns them with the exported Greeks and estimates.
func Figures[G ~int, E estimate](f valuation.Figures) FiguresOf[G, E] {
	convert := func(e valuation.Estimate) E { return E(e) }
	figures := FiguresOf[G, E]{
		Price: E(f.Price), VegaByQuote: Each(f.VegaByQuote, convert), ProfitAndLoss: Each(f.ProfitAndLoss, convert),
		RhoByTenor: Each(f.RhoByTenor, convert), ByParameter: Each(f.ByParameter, convert),
	}
	if f.Greeks != nil {
		figures.Greeks = make(map[G]E, len(f.Greeks))
	}
	for g, e := range f.Greeks {
		figures.Greeks[G(g)] = E(e)
	}
	return figures
}
