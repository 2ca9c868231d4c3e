package valuation

import (
	"math"
	"strconv"

	"github.com/lockstep-mc/lockstep/market"
)

// Tenor is a quote of a curve that can be moved alone.
type Tenor struct {
	Foreign    bool
	Projection bool   // it is of the domestic curve's projection, and Moved returns the two together
	Maturity   string // as it was written
	// PerRate is roughly how far the quote moves for a unit of the zero rate: 1, unless it is a discount factor.
	PerRate float64
	// Point is the move in the quote by which a desk gives its risk: that of a basis point in the rate, or a pip.
	Point float64
	// Moved returns the curve with a shift added to the quote. It must be safe for concurrent use.
	Moved func(shift float64) (*market.Curve, error)
	// Follow, if set, makes the other curve again once this one has moved, so that the forwards stay.
	Follow func(market.Market) (market.Market, error)
}

// MovedIn returns today's market with a shift added to the quote.
func (t Tenor) MovedIn(today market.Market, shift float64) (moved market.Market, err error) {
	moved = today
	curve := &moved.Domestic
	if t.Foreign {
		curve = &moved.Foreign
	}
	*curve, err = t.Moved(shift)
	if t.Follow != nil && err == nil {
		moved, err = t.Follow(moved)
	}
	if err == nil && today.Domestic.Projection() != nil && moved.Domestic.Projection() == nil {
		moved.Domestic, err = moved.Domestic.WithProjectionOf(today.Domestic) // since forwards have made the curve afresh
	}
	return moved, err
}

// Curve names the one that the tenor is of.
func (t Tenor) Curve() string {
	if t.Foreign {
		return "foreign"
	}
	if t.Projection {
		return "projection"
	}
	return "domestic"
}

// TenorsOf lists those of a market's curves, in the order domestic, foreign and projection, with their maturities in years.
func TenorsOf(m market.Market) (tenors []Tenor) {
	for i, curve := range []*market.Curve{m.Domestic, m.Foreign, m.Domestic.Projection()} {
		for place, quoted := range curve.Tenors() {
			t := Tenor{Foreign: i == 1, Projection: i == 2, Maturity: "all", PerRate: quoted.PerRate, Point: BasisPoint}
			if quoted.PerRate != 1 { // a discount factor, which falls as the rate rises
				t.Point = -BasisPoint * quoted.PerRate
			}
			if !math.IsInf(quoted.Maturity, 1) {
				t.Maturity = strconv.FormatFloat(quoted.Maturity, 'g', -1, 64)
			}
			t.Moved = func(shift float64) (*market.Curve, error) {
				moved, err := curve.Moved(place, shift)
				if t.Projection && err == nil {
					moved = m.Domestic.WithProjection(moved)
				}
				return moved, err
			}
			tenors = append(tenors, t)
		}
	}
	return tenors
}
