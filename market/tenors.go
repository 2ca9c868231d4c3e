package market

import (
	"math"
	"slices"

	"github.com/lockstep-mc/lockstep/internal/base/fault"
)

// Tenor is one of the quotes that a curve was built from.
type Tenor struct {
	Maturity float64 // infinite for the level of a flat or a [Vasicek] curve, which moves every zero rate
	// PerRate is roughly how far the quote moves for a unit of the zero rate: 1, unless it is a discount factor.
	PerRate float64
}

// curveQuotes are those of a curve, in the order in which they were given.
type curveQuotes struct {
	pillars     []Pillar
	areDiscount bool
	par         []ParQuote    // in place of the pillars
	how         Interpolation // under which the par quotes are given back
}

// Tenors lists the curve's quotes in the order in which they were given. A nil curve has none.
func (c *Curve) Tenors() (tenors []Tenor) {
	switch {
	case c == nil:
		return nil
	case c.quotes == nil:
		return []Tenor{{math.Inf(1), 1}}
	}
	for _, q := range c.quotes.par {
		tenors = append(tenors, Tenor{q.Maturity, 1})
	}
	for _, p := range c.quotes.pillars {
		tenors = append(tenors, Tenor{p.Maturity, 1})
		if c.quotes.areDiscount && p.Maturity > 0 {
			tenors[len(tenors)-1].PerRate = p.Maturity * p.Value
		}
	}
	return tenors
}

// Moved returns the curve with a shift added to the quote at a place among its [Curve.Tenors], and the others as they were.
// Where that quote has no effect, the discount factors keep their bits.
func (c *Curve) Moved(place int, shift float64) (*Curve, error) {
	tenors := c.Tenors()
	switch {
	case place < 0 || place >= len(tenors):
		return nil, fault.In("tenor", "the curve has %d, so none is at place %d", len(tenors), place)
	case c.quotes == nil:
		return c.Shifted(shift)
	case tenors[place].Maturity <= 0: // no discount factor depends on it
		return c, nil
	}
	rebuilt, err := c.quotes.rebuilt(place, shift)
	if err != nil {
		return nil, err
	}
	// Each interpolation is linear in the pillars, so the change is a curve of its own, and exactly zero where it should be.
	const rounding = 1e-14
	change := &Curve{pillars: slices.Clone(c.pillars)}
	for i, p := range c.pillars {
		gap := rebuilt.pillars[i].logDiscount - p.logDiscount
		if p.time != tenors[place].Maturity && math.Abs(gap) < rounding*p.time {
			gap = 0
		}
		change.pillars[i].logDiscount = gap
	}
	change = change.interpolated(c.how)
	rebuilt.shift, rebuilt.how = c.shift, c.how
	rebuilt.logDiscount = func(t float64) float64 { return c.unshiftedLog(t) + change.unshiftedLog(t) }
	return rebuilt, nil
}

func (q *curveQuotes) rebuilt(place int, shift float64) (*Curve, error) {
	if q.par != nil {
		par := slices.Clone(q.par)
		par[place].Rate += shift
		return bootstrap(par, q.how)
	}
	pillars := slices.Clone(q.pillars)
	pillars[place].Value += shift
	if q.areDiscount {
		return CurveFromDiscounts(pillars)
	}
	return CurveFromRates(pillars)
}
