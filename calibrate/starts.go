package calibrate

import (
	"math"
	"slices"

	"github.com/lockstep-mc/lockstep/internal/base/numeric"
	"github.com/lockstep-mc/lockstep/internal/fit/series"
	"github.com/lockstep-mc/lockstep/kernels"
	"github.com/lockstep-mc/lockstep/models"
)

// These starts need no estimate from the quotes.
var (
	fixedSABRStarts  = [][]float64{{0, 0, 0.5}, {0, -0.7, 0.3}, {0, 0.7, 0.3}}
	fixedHestonStart = []float64{0, 0, 0, 1, 0}
)

// search starts from the closed-form estimate, and tries the fixed starts too unless that ends well.
func (f *smileFit) search(misses numeric.Residuals) []float64 {
	start, ok := f.estimate()
	if !ok {
		best, _ := f.searchFixed(misses)
		return best
	}
	best, cost := numeric.LeastSquares(misses, start)
	if f.endsWell(best, cost) {
		return best
	}
	if other, otherCost := f.searchFixed(misses); otherCost <= cost*(1+1e-9) {
		return other
	}
	return best
}

func (f *smileFit) searchFixed(misses numeric.Residuals) (best []float64, lowest float64) {
	best, lowest = []float64{0, 0, 0}, math.Inf(1)
	for _, start := range fixedSABRStarts {
		if x, cost := numeric.LeastSquares(misses, start); cost < lowest*(1-1e-9) {
			best, lowest = x, cost
		}
	}
	return best, lowest
}

// endsWell says whether a fit is close, and away from the edges of rho and nu. On random smiles, those are the places
// where a search stalls or another start finds a lower minimum.
func (f *smileFit) endsWell(x []float64, cost float64) bool {
	const typicalMiss = 0.02 // of the at-the-money vol
	return cost < typicalMiss*typicalMiss*float64(len(f.quotes)) &&
		(f.Rho != nil || math.Abs(sineOf(x[1])) < 0.95) && (f.Nu != nil || math.Abs(x[2]) > 0.05 && math.Abs(x[2]) < 2)
}

// estimate returns the unknowns that the smile's level, slope and curvature give, if they give any.
func (f *smileFit) estimate() (start []float64, ok bool) {
	s, err := series.EstimateSABR(models.SABR{Beta: f.Beta, Shift: f.Shift}, f.smile)
	if err != nil || !(s.Alpha > 0 && s.Nu > 0) {
		return nil, false
	}
	rho := s.Rho
	switch nu := given(f.Nu, s.Nu); {
	case nu == 0: // rho has no effect, and so stays where it starts
		rho = 0
	case nu != s.Nu: // the slope gives their product
		rho *= s.Nu / nu
	}
	return []float64{kernels.Log(s.Alpha / f.firstAlpha), tangentOf(rho), s.Nu * math.Sqrt(f.smile.Expiry())}, true
}

// search starts from the closed-form estimate and from the fixed start. A rough search can stall from either, with
// nothing to show that it has, so neither is spared.
func (p *hestonProblem) search(misses numeric.Residuals) []float64 {
	best, _, _ := p.trace(misses)
	return best
}

func (p *hestonProblem) trace(misses numeric.Residuals) (_ []float64, _ numeric.Trail, fromEstimate bool) {
	best, lowest, trail := numeric.TracedLeastSquares(misses, fixedHestonStart)
	if start, ok := p.estimate(); ok {
		const tolerance = 1e-3 // the search's own: a smaller gain would only make a fit jump as the quotes move
		if other, cost, otherTrail := numeric.TracedLeastSquares(misses, start); cost < lowest*(1-tolerance) {
			return other, otherTrail, true
		}
	}
	return best, trail, false
}

// estimate returns the unknowns that the series gives, if it gives any. Kappa and theta are its least certain,
// so they are kept near the fixed start, and left there if they are negative.
func (p *hestonProblem) estimate() (start []float64, ok bool) {
	var quotes []series.Quote
	for _, smile := range p.smiles {
		for _, point := range smile.Points {
			quotes = append(quotes, series.Quote{X: point.X, Expiry: smile.Expiry, Vol: math.Sqrt(point.Variance / smile.Expiry)})
		}
	}
	h, err := series.EstimateHeston(quotes)
	if err != nil || !(h.V0 > 0 && h.Xi > 0) {
		return nil, false
	}
	start = []float64{kernels.Log(h.V0 / p.first), 0, 0, h.Xi / (2 * math.Sqrt(p.last)), tangentOf(h.Rho)}
	if h.Kappa > 0 && h.Theta > 0 {
		start[1], start[2] = min(max(kernels.Log(h.Kappa), -1), 2), min(max(kernels.Log(h.Theta/p.last), -1), 1)
	}
	for i, value := range []*float64{p.V0, p.Kappa, p.Theta, p.Xi, p.Rho} {
		if value != nil { // or the prior would count against an unknown that has no effect
			start[i] = fixedHestonStart[i]
		}
	}
	return start, !slices.Equal(start, fixedHestonStart)
}

// tangentOf is the inverse of sineOf, for a start. It keeps away from the ends, where a search can hardly move.
func tangentOf(rho float64) float64 {
	rho = min(max(rho, -0.9), 0.9)
	return rho / math.Sqrt(1-numeric.Square(rho))
}
