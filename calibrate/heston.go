package calibrate

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/lockstep-mc/lockstep/internal/base/numeric"
	"github.com/lockstep-mc/lockstep/internal/base/warning"
	"github.com/lockstep-mc/lockstep/internal/fit/fourier"
	"github.com/lockstep-mc/lockstep/internal/fit/misfit"
	"github.com/lockstep-mc/lockstep/internal/fit/surface"
	"github.com/lockstep-mc/lockstep/kernels"
	"github.com/lockstep-mc/lockstep/models"
)

// HestonOptions say which parameters are given.
type HestonOptions struct {
	V0, Kappa, Theta, Xi, Rho *float64 // fitted if nil
	// EvenWeights fits by plain least squares on the implied vols, which is slower.
	EvenWeights bool
}

// HestonFit is Heston's model for all expiries. Make one with [Heston].
type HestonFit struct {
	models.Heston
	Notices []Notice
}

// Heston fits the quotes of a surface by least squares. By default a miss is that in price over the quote's vega for a
// relative move, and no vega counts as less than a twentieth of that at the money, so far wings have little say.
func Heston(s *SurfaceFit, o HestonOptions) (*HestonFit, error) {
	if err := s.check(); err != nil {
		return nil, err
	}
	p := newHestonProblem(s.surface.Smiles, o)
	if err := p.model(fixedHestonStart).Check(unitMarket); err != nil {
		return nil, err
	}
	best := p.search(p.misses)
	if o.EvenWeights {
		best, _ = numeric.LeastSquares(p.missesInVol, best)
	}
	return p.fit(best), nil
}

func (p *hestonProblem) fit(best []float64) *HestonFit {
	fit := &HestonFit{Heston: p.model(best)}
	var worst worstMiss
	for _, q := range p.quotes {
		worst.See(q.smile.Row, q.missesInVol(fit.Heston)...)
	}
	fit.Notices = append(worst.notices("Heston"), p.undetermined(fit.Heston)...)
	return fit
}

// hestonProblem is the least-squares problem of a surface. Its unknowns are of order one and unbounded.
type hestonProblem struct {
	HestonOptions
	smiles      []*surface.Smile
	quotes      []hestonQuotes
	first, last float64 // the at-the-money variances of those expiries
}

func newHestonProblem(smiles []*surface.Smile, o HestonOptions) *hestonProblem {
	variance := func(s *surface.Smile) float64 { return s.Variance(0) / s.Expiry }
	p := &hestonProblem{HestonOptions: o, smiles: smiles, first: variance(smiles[0]), last: variance(smiles[len(smiles)-1])}
	for _, smile := range smiles {
		p.quotes = append(p.quotes, newHestonQuotes(smile))
	}
	return p
}

// undetermined says so if xi or rho has been fitted with no quote away from the money.
func (p *hestonProblem) undetermined(h models.Heston) []Notice {
	hasWings := func(s *surface.Smile) bool { return len(s.Quoted.Quotes()) > 1 }
	if p.Xi != nil && p.Rho != nil || slices.ContainsFunc(p.smiles, hasWings) {
		return nil
	}
	text := fmt.Sprintf("each expiry has one quote, which cannot settle Heston's smile, and the fit has taken xi %.3g and rho %.3g; "+
		"give both, or quote the wings", h.Xi, h.Rho)
	return []Notice{{p.smiles[0].Row, p.smiles[0].Quoted.Quotes()[0].Strike, text, warning.Undetermined}}
}

func (p *hestonProblem) model(u []float64) models.Heston {
	return models.Heston{
		V0: given(p.V0, p.first*kernels.Exp(u[0])), Kappa: given(p.Kappa, kernels.Exp(u[1])), Theta: given(p.Theta, p.last*kernels.Exp(u[2])),
		Xi: given(p.Xi, 2*math.Sqrt(p.last)*math.Abs(u[3])), Rho: given(p.Rho, 0.99*sineOf(u[4])),
	}
}

func (p *hestonProblem) misses(u []float64) []float64 {
	h := p.model(u)
	if h.Check(unitMarket) != nil {
		return nil
	}
	const prior = 0.001 // settles what the quotes leave open, as one expiry does kappa and theta
	misses := []float64{prior * u[0], prior * u[1], prior * u[2], prior * u[4]}
	for _, q := range p.quotes {
		misses = append(misses, q.misses(h)...)
	}
	return misses
}

// missesInVol are in units of the last at-the-money vol.
func (p *hestonProblem) missesInVol(u []float64) []float64 {
	h := p.model(u)
	if h.Check(unitMarket) != nil {
		return nil
	}
	const prior = 1e-5
	misses := []float64{prior * u[0], prior * u[1], prior * u[2], prior * u[4]}
	for _, q := range p.quotes {
		for _, m := range q.missesInVol(h) {
			misses = append(misses, m.Weighted()/math.Sqrt(p.last))
		}
	}
	return misses
}

type hestonQuotes struct {
	smile         *surface.Smile
	points        []surface.Point
	pricer        *fourier.Pricer
	prices, vegas []float64
}

func newHestonQuotes(s *surface.Smile) (q hestonQuotes) {
	var xs []float64
	q.smile, q.points = s, s.Points
	if len(s.Quoted.Quotes()) == 1 { // the others are borrowed
		q.points = slices.DeleteFunc(slices.Clone(s.Points), func(p surface.Point) bool { return p.Quote != s.Quoted.Quotes()[0] })
	}
	for _, p := range q.points {
		xs, q.prices = append(xs, p.X), append(q.prices, surface.Price(p.X, p.Variance))
		q.vegas = append(q.vegas, max(surface.Vega(p.X, p.Variance), surface.Vega(0, p.Variance)/20)) // or far wings would rule
	}
	q.pricer = fourier.NewPricer(s.Expiry, s.Variance(0), xs)
	return q
}

func (q hestonQuotes) misses(h models.Heston) []float64 {
	misses := q.pricer.Prices(h)
	for i := range misses {
		misses[i] = (misses[i] - q.prices[i]) / q.vegas[i]
	}
	return misses
}

// leastPrice is about the error of the integral, on a forward of 1.
const leastPrice = 1e-12

// missesInVol takes a price that is lost in the integral's error to be that error.
func (q hestonQuotes) missesInVol(h models.Heston) []misfit.Miss {
	prices := q.pricer.Prices(h)
	return misfit.Of(q.smile.Quoted, func(strike float64) float64 {
		i, _ := slices.BinarySearchFunc(q.points, strike*(1-1e-12), func(p surface.Point, k float64) int { return cmp.Compare(p.Strike, k) })
		i = min(i, len(q.points)-1)
		variance, _ := surface.ImpliedVariance(q.points[i].X, max(prices[i], min(leastPrice, q.prices[i])))
		return q.smile.Vol(q.points[i].X, variance)
	})
}
