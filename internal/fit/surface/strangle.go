package surface

import (
	"cmp"
	"math"
	"slices"

	"github.com/lockstep-mc/lockstep/internal/base/fault"
	"github.com/lockstep-mc/lockstep/internal/base/numeric"
	"github.com/lockstep-mc/lockstep/kernels"
)

// holdStrangles bends the curve, smoothly and not at the money, until it gives each market strangle its price.
// The strangles' strikes then join the points, so that a wing starts beyond them and a model aims at them.
func (s *Smile) holdStrangles() error {
	var lifts []lift
	for _, b := range s.Quoted.Strangles() {
		put, noPut := s.point(b.Put)
		call, noCall := s.point(b.Call)
		if err := cmp.Or(noPut, noCall); err != nil {
			return err
		}
		size, found := numeric.Root(func(size float64) (miss float64) {
			for _, leg := range []Point{put, call} {
				miss += Price(leg.X, s.core.Variance(leg.X)*kernels.Exp(size)) - Price(leg.X, leg.Variance)
			}
			return miss
		}, -2, 2)
		if !found {
			return fault.In("smile", "this shape cannot give back the market strangle of expiry %.6g; use the spline", s.Expiry)
		}
		lifts = append(lifts, lift{put.X, size}, lift{call.X, size})
	}
	if lifts == nil {
		return nil
	}
	atm, _ := s.X(s.Quoted.ATM().Strike) // which is among the points
	shape, bend := s.core.Variance, bendThrough(append(lifts, lift{x: atm}), s.Deviation())
	s.core.Variance = func(x float64) float64 { return shape(x) * kernels.Exp(bend(x)) }
	for _, leg := range lifts {
		p := s.pointAt(leg.x, s.core.Variance(leg.x))
		p.onCurve = true
		s.Points = append(s.Points, p)
	}
	slices.SortStableFunc(s.Points, byMoneyness)
	return nil
}

// lift is a change in the logarithm of the variance at one moneyness.
type lift struct{ x, size float64 }

// bendThrough is a spline that levels off beyond the lifts. Of two at nearly one place it keeps the first.
func bendThrough(lifts []lift, deviation float64) func(x float64) float64 {
	var knots, sizes []float64
	for _, l := range lifts {
		if !slices.ContainsFunc(knots, func(x float64) bool { return math.Abs(x-l.x) < deviation/20 }) {
			i, _ := slices.BinarySearch(knots, l.x)
			knots, sizes = slices.Insert(knots, i, l.x), slices.Insert(sizes, i, l.size)
		}
	}
	spline := numeric.NewSpline(knots, sizes)
	return func(x float64) float64 {
		held := min(max(x, knots[0]), knots[len(knots)-1])
		return spline.At(held + numeric.Saturate(x-held, deviation))
	}
}
