package reference

import "math"

// Greeks are a price's derivatives, per unit of spot, volatility, rate and time.
type Greeks struct {
	Delta       float64 // by Spot
	Gamma       float64 // by Spot twice
	Vega        float64 // by Vol
	Vanna       float64 // by Spot and Vol
	Volga       float64 // by Vol twice
	RhoDomestic float64 // by Rate
	RhoForeign  float64 // by Yield
	Theta       float64 // by today's date, so minus that by the time to expiry
}

// VanillaGreeks returns the analytic Greeks of a European option with a positive
// strike and expiry.
func (m BlackScholes) VanillaGreeks(sign, strike, expiry float64) Greeks {
	deviation := m.Vol * math.Sqrt(expiry)
	d1 := m.d1(strike, expiry)
	d2 := d1 - deviation
	// The price is asset - cash.
	asset := sign * m.Spot * scaledNormalMass(-m.Yield*expiry, math.Inf(-1), sign*d1)
	cash := sign * strike * scaledNormalMass(-m.Rate*expiry, math.Inf(-1), sign*d2)
	density := math.Exp(logNormalDensity(d1) - m.Yield*expiry)
	vega := m.Spot * density * math.Sqrt(expiry)
	return Greeks{
		Delta:       asset / m.Spot,
		Gamma:       density / (m.Spot * deviation),
		Vega:        vega,
		Vanna:       -density * d2 / m.Vol,
		Volga:       vega * d1 * d2 / m.Vol,
		RhoDomestic: expiry * cash,
		RhoForeign:  -expiry * asset,
		Theta:       m.Yield*asset - m.Rate*cash - vega*m.Vol/(2*expiry),
	}
}

// d1 returns by how many deviations the mean log spot at expiry, under the asset
// measure, exceeds the log strike.
func (m BlackScholes) d1(strike, expiry float64) float64 {
	deviation := m.Vol * math.Sqrt(expiry)
	return (m.logDrift()*expiry-m.logReturn(strike))/deviation + deviation
}
