package reference

import (
	"testing"

	"github.com/stretchr/testify/assert"
)

func TestVanillaGreeksMatchFiniteDifferences(t *testing.T) {
	const spotStep, step = 0.01, 5e-5
	for _, m := range []BlackScholes{market, {100, -0.01, 0.03, 0.4}} {
		for _, sign := range []float64{call, put} {
			for _, option := range []struct{ strike, expiry float64 }{{85, 0.3}, {100, 1}, {130, 2.5}} {
				// The arguments count steps away from the market.
				price := func(spot, rate, yield, vol, today float64) float64 {
					moved := BlackScholes{m.Spot + spot*spotStep, m.Rate + rate*step, m.Yield + yield*step, m.Vol + vol*step}
					return moved.Vanilla(sign, option.strike, option.expiry-today*step)
				}
				at := func(spot, vol float64) float64 { return price(spot, 0, 0, vol, 0) }
				greeks := m.VanillaGreeks(sign, option.strike, option.expiry)
				for name, c := range map[string]struct{ want, got float64 }{
					"delta":        {(at(1, 0) - at(-1, 0)) / (2 * spotStep), greeks.Delta},
					"gamma":        {(at(1, 0) - 2*at(0, 0) + at(-1, 0)) / (spotStep * spotStep), greeks.Gamma},
					"vega":         {(at(0, 1) - at(0, -1)) / (2 * step), greeks.Vega},
					"vanna":        {(at(1, 1) - at(1, -1) - at(-1, 1) + at(-1, -1)) / (4 * spotStep * step), greeks.Vanna},
					"volga":        {(at(0, 4) - 2*at(0, 0) + at(0, -4)) / (16 * step * step), greeks.Volga}, // wider, against rounding
					"domestic rho": {(price(0, 1, 0, 0, 0) - price(0, -1, 0, 0, 0)) / (2 * step), greeks.RhoDomestic},
					"foreign rho":  {(price(0, 0, 1, 0, 0) - price(0, 0, -1, 0, 0)) / (2 * step), greeks.RhoForeign},
					"theta":        {(price(0, 0, 0, 0, 1) - price(0, 0, 0, 0, -1)) / (2 * step), greeks.Theta},
				} {
					assert.InEpsilon(t, c.want, c.got, 1e-5, "%s %v %v %v", name, m, sign, option)
				}
			}
		}
	}
}
