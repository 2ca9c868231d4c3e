// Package market holds what is quoted: the spot, discount curves, and volatility smiles with their conventions.
//
// Times are in years from today, rates are continuously compounded, and volatilities are decimals.
package market

import "github.com/lockstep-mc/lockstep/internal/fault"

// Market is one underlying today.
type Market struct {
	Spot     float64
	Domestic *Curve // discounts payments; nil is a zero rate
	Foreign  *Curve // the foreign currency's curve, or the dividend yield; nil is zero
	// Dividends are the discrete ones, beside the yield. Only local volatility and SLV take them.
	Dividends *Dividends
}

// Check reports what makes the market unusable. A spot may be negative, as a rate or a spread can be.
func (m Market) Check() error {
	if m.Dividends != nil && m.Floor(0) >= m.Spot {
		return fault.In("dividends", "those in cash are worth %.6g today, which is not below the spot, %v", m.Floor(0), m.Spot)
	}
	return fault.Finite("spot", m.Spot)
}

// Forward returns the forward price for delivery at t.
func (m Market) Forward(t float64) float64 {
	growth, paid, _ := m.dividendsAt(t)
	return float64((m.Spot - paid) * growth)
}
