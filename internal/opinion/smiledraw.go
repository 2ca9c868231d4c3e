package opinion

import (
	"math"
	"slices"

	"github.com/lockstep-mc/lockstep/formula"
	"github.com/lockstep-mc/lockstep/internal/base/fault"
)

// Curve has a vol and a density at each strike, or nil where its formula gives none.
type Curve struct {
	Name            string
	Vols, Densities []*float64
	Negative        []formula.StrikeRange
}

// Draw reads each formula at the strikes, or if there are none at some within three deviations.
func (s Expiry) Draw(formulas []SmileFormula, strikes []float64) (_ []float64, curves []Curve) {
	if strikes == nil {
		strikes = s.spread(formulas[0], 3, 13)
	}
	watched := slices.Compact(slices.Sorted(slices.Values(slices.Concat(strikes, s.spread(formulas[0], 4, 161)))))
	for _, f := range formulas {
		curves = append(curves, s.draw(f, strikes, watched))
	}
	return strikes, curves
}

// spread returns strikes that are evenly spaced in moneyness, to so many of a curve's deviations either way.
func (s Expiry) spread(c SmileFormula, deviations float64, count int) (strikes []float64) {
	vol, err := c.vol(s.Forward)
	if err != nil {
		return []float64{s.Forward}
	}
	for i := range count {
		distance := deviations * vol * math.Sqrt(s.Years) * (2*float64(i)/float64(count-1) - 1)
		if !s.VolType.Normal {
			distance = (s.Forward + s.VolType.Shift) * math.Expm1(distance)
		}
		if fault.Finite("strike", s.Forward+distance) == nil {
			strikes = append(strikes, s.Forward+distance)
		}
	}
	return strikes
}

// draw reads a curve at the strikes, and looks for a negative density at the watched ones, wherever it has a density.
func (s Expiry) draw(c SmileFormula, strikes, watched []float64) Curve {
	drawn := Curve{Name: c.name, Vols: make([]*float64, len(strikes)), Densities: make([]*float64, len(strikes))}
	density := func(at ...float64) (formula.Density, error) {
		return formula.ImpliedDensity(c.vol, s.VolType, s.Forward, s.Years, at)
	}
	for i, strike := range strikes {
		if vol, err := c.vol(strike); err == nil {
			drawn.Vols[i] = &vol
		}
		if d, err := density(strike); err == nil && !c.rough {
			drawn.Densities[i] = &d.Values[0]
		}
	}
	for start, i := 0, 0; i <= len(watched) && !c.rough; i++ {
		if i < len(watched) {
			if _, err := density(watched[i]); err == nil {
				continue
			}
		}
		d, _ := density(watched[start:i]...) // each of which has one
		drawn.Negative, start = append(drawn.Negative, d.Negative...), i+1
	}
	return drawn
}
