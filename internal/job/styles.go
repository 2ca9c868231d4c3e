package job

import (
	"github.com/lockstep-mc/lockstep/internal/output/report"
	"github.com/lockstep-mc/lockstep/internal/valuation/recipe"
	"github.com/lockstep-mc/lockstep/market"
	"github.com/lockstep-mc/lockstep/pricing"
)

// notionalsOf returns a unit of a product's notional in each currency, or zero. Only a strike gives it both.
func notionalsOf(product pricing.Product) (foreign, domestic float64) {
	switch p := product.(type) {
	case pricing.Vanilla:
		foreign, domestic = 1, p.Strike
	case pricing.KnockOut:
		foreign, domestic = 1, p.Strike
	case pricing.KnockIn:
		foreign, domestic = 1, p.Strike
	case pricing.Asian:
		foreign, domestic = 1, p.Strike
	case pricing.TargetForward:
		foreign, domestic = 1, p.Strike
	case pricing.Lookback:
		if foreign = 1; p.Strike != nil {
			domestic = *p.Strike
		}
	case pricing.ForwardStart:
		foreign = 1
	case pricing.Digital, pricing.Touch, pricing.NoTouch, pricing.RangeAccrual, pricing.Autocallable:
		domestic = 1
	}
	return foreign, domestic
}

// styleDivisors restate a price, paid on the spot date, per unit of each notional that the trade has, in each currency
// (Xiong 2024, equation 64).
func styleDivisors(m market.Market, product pricing.Product, notional float64) (styles []recipe.Style) {
	foreign, domestic := notionalsOf(product)
	paid := notional * m.Domestic.Discount(m.Settlement.Delivery(0))
	for i, per := range []float64{foreign, foreign * m.Spot, domestic, domestic * m.Spot} {
		if per > 0 && m.Spot > 0 {
			styles = append(styles, recipe.Style{Name: report.Styles[i], Divisor: per * paid})
		}
	}
	return styles
}
