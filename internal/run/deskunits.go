package run

import (
	"slices"
	"strings"

	"github.com/lockstep-mc/lockstep/internal/run/result"
	"github.com/lockstep-mc/lockstep/internal/valuation"
	"github.com/lockstep-mc/lockstep/internal/valuation/recipe"
)

// restateFormulas puts the Greeks that formulas have given into desk units, if those are asked for.
func restateFormulas(prices result.Prices, desk *recipe.Desk) {
	for i := 0; desk != nil && i < len(prices.Trades); i++ {
		t := &prices.Trades[i]
		t.VolPoint = valuation.Percent
		place := slices.IndexFunc(desk.Assets, func(a recipe.Asset) bool { return a.Name == t.Underlying })
		if place >= 0 && t.Price.Err == nil {
			restateFormula(t, &recipe.Desk{Assets: desk.Assets[place : place+1], Exposures: desk.Exposures})
		}
	}
}

// restateFormula leaves the other conventions of delta as amounts of the underlying, and names them so.
func restateFormula(t *result.Trade, own *recipe.Desk) {
	asset, named, perUnit := own.Assets[0], t.NamedGreeks, map[valuation.Greek]valuation.Estimate{}
	t.VolPoint, t.Currency, t.NamedGreeks, t.Greeks = asset.VolPoint, asset.Currency, nil, map[valuation.Greek]valuation.Estimate{}
	for _, f := range named {
		switch i := slices.IndexFunc(valuation.EveryGreek(), func(g valuation.Greek) bool { return g.String() == f.Name }); {
		case i >= 0:
			g := valuation.EveryGreek()[i]
			perUnit[g], t.Greeks[g] = f.Estimate, f.Times(valuation.GreekUnit(g, asset))
		case strings.HasPrefix(f.Name, "delta"):
			t.NamedGreeks = append(t.NamedGreeks, result.Figure{Name: f.Name + "_units", Estimate: f.Estimate})
		default: // a vega in SABR's alpha
			t.NamedGreeks = append(t.NamedGreeks, result.Figure{Name: f.Name, Estimate: f.Times(asset.VolPoint)})
		}
	}
	t.Amounts = valuation.Amounts(own, asset.Name, t.Price, perUnit)
}
