package surface

import (
	"cmp"
	"math"
	"slices"

	"github.com/lockstep-mc/lockstep/internal/base/numeric"
	"github.com/lockstep-mc/lockstep/internal/base/warning"
	"github.com/lockstep-mc/lockstep/internal/engine/timegrid"
)

// mergeNearlyEqual leaves one smile of two whose expiries are nearly equal, unless variance rises between them as it
// should. It keeps the one with more quotes, or else the later.
func (s *Surface) mergeNearlyEqual() {
	for i := 1; i < len(s.Smiles); i++ {
		earlier, later := s.Smiles[i-1], s.Smiles[i]
		if !timegrid.NearlyEqual(earlier.Expiry, later.Expiry) || later.Expiry-earlier.Expiry >= timegrid.Minute && later.isAbove(earlier) {
			continue
		}
		kept, dropped := later, i-1
		if len(earlier.Points) > len(later.Points) {
			kept, dropped = earlier, i
		}
		lost, curve := s.Smiles[dropped], kept.spline()
		miss := func(p Point) float64 { return kept.Vol(p.X, curve(p.X)) - p.Vol }
		worst := slices.MaxFunc(lost.Points, func(a, b Point) int { return cmp.Compare(math.Abs(miss(a)), math.Abs(miss(b))) })
		s.Notices = append(s.Notices, lost.Notice(warning.MergedExpiry, worst,
			"the expiry is merged with %.6g, which is nearly the same and whose smile is used; that differs most here, by %+.3g bp",
			kept.Expiry, 1e4*miss(worst)))
		s.Smiles, i = slices.Delete(s.Smiles, dropped, dropped+1), max(i-2, 0)
	}
}

// spline is flat beyond the points.
func (s *Smile) spline() func(x float64) float64 {
	curve, _ := Spline(s.Expiry, s.Points)
	low, high := s.Points[0].X, s.Points[len(s.Points)-1].X
	return func(x float64) float64 { return curve.Variance(min(max(x, low), high)) }
}

// isAbove compares total variances at the forward, and wherever both smiles have quotes.
func (s *Smile) isAbove(earlier *Smile) bool {
	own, other := s.spline(), earlier.spline()
	return own(0) > other(0) && !slices.ContainsFunc(slices.Concat(s.Points, earlier.Points), func(p Point) bool {
		return s.Spans(p.X) && earlier.Spans(p.X) && own(p.X) <= other(p.X)
	})
}

// fillLoneQuotes gives each smile of one quote the points of a surface through the other smiles.
func (s *Surface) fillLoneQuotes(shape Shape) error {
	whole := &Surface{}
	for _, smile := range s.Smiles {
		if len(smile.Points) > 1 {
			copied := *smile
			copied.Points = slices.Clone(smile.Points)
			whole.Smiles = append(whole.Smiles, &copied)
		}
	}
	if len(whole.Smiles) == 0 || len(whole.Smiles) == len(s.Smiles) {
		return nil
	}
	if err := whole.join(shape); err != nil {
		return err
	}
	for _, smile := range s.Smiles {
		if len(smile.Points) == 1 {
			smile.borrowFrom(whole.Until(smile.Expiry))
		}
	}
	return nil
}

// borrowFrom takes the next whole smile, or the last. Between two, the lone quote says how much of the way from one
// to the other its variance has come. Beyond them the smile is the same in standard deviations.
func (s *Smile) borrowFrom(lender *Smile) {
	own := s.Points[0]
	stretch := math.Sqrt(own.Variance / lender.Variance(own.X))
	variance := func(x float64) float64 { return lender.Variance(x / stretch) }
	if from, to := lender.Earlier(own.X), lender.Variance(own.X); lender.earlier != nil && s.Expiry < lender.Expiry && to > from {
		share := min(max((own.Variance-from)/(to-from), 0), 1)
		variance = func(x float64) float64 { return numeric.Lerp(lender.Earlier(x), lender.Variance(x), share) }
	}
	level, gap := own.Variance/variance(own.X), math.Sqrt(own.Variance)/8
	for _, p := range lender.Points {
		if x := float64(p.X * stretch); math.Abs(x-s.Nearest(x).X) > gap {
			s.Points = append(s.Points, s.pointAt(x, level*variance(x)))
		}
	}
	slices.SortFunc(s.Points, byMoneyness)
}
