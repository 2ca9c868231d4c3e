// Package dividend applies the one model of discrete dividends, Buehler's (2010): the spot is a floor, which is the
// value of the cash dividends to come, plus a part that pays no cash. Every model's parameters describe that part.
package dividend

import (
	"github.com/lockstep-mc/lockstep/internal/base/fault"
	"github.com/lockstep-mc/lockstep/market"
)

// Carry returns the growth to t of the part above the floor, in the mean.
func Carry(m market.Market, t float64) float64 {
	if floor := m.Floor(0); floor > 0 {
		return (m.Forward(t) - m.Floor(t)) / (m.Spot - floor)
	}
	m.Spot = 1
	return m.Forward(t)
}

// AboveFloor returns the market whose spot is that part.
func AboveFloor(m market.Market) market.Market {
	payments := m.Dividends.Payments()
	for i := range payments {
		payments[i].Cash = 0
	}
	m.Spot -= m.Floor(0)
	m.Dividends, _ = market.NewDividends(payments) // which were sound with their cash
	return m
}

// Refuse returns an error if there are dividends, for a method that takes none.
func Refuse(m market.Market, method string) error {
	if m.Dividends != nil {
		return fault.Unsupported("dividends", "%s takes only a yield, as foreign", method)
	}
	return nil
}
