package calibrate

import (
	"math"

	"github.com/lockstep-mc/lockstep/internal/fourier"
	"github.com/lockstep-mc/lockstep/internal/numeric"
	"github.com/lockstep-mc/lockstep/internal/surface"
	"github.com/lockstep-mc/lockstep/kernels"
	"github.com/lockstep-mc/lockstep/models"
)

// HestonOptions say which parameters are given.
type HestonOptions struct {
	V0, Kappa, Theta, Xi, Rho *float64 // fitted if nil
}

// HestonFit is Heston's model for all expiries. Make one with [Heston].
type HestonFit struct {
	models.Heston
	Notices []Notice
}

// Heston fits the quotes of a surface by least squares on relative vols, to first order in their misses.
func Heston(s *SurfaceFit, o HestonOptions) (*HestonFit, error) {
	if err := s.check(); err != nil {
		return nil, err
	}
	smiles := s.surface.Smiles
	variance := func(s *surface.Smile) float64 { return s.Variance(0) / s.Expiry }
	first, last := variance(smiles[0]), variance(smiles[len(smiles)-1])
	model := func(u []float64) models.Heston {
		return models.Heston{
			V0: given(o.V0, first*kernels.Exp(u[0])), Kappa: given(o.Kappa, kernels.Exp(u[1])), Theta: given(o.Theta, last*kernels.Exp(u[2])),
			Xi: given(o.Xi, 2*math.Sqrt(last)*math.Abs(u[3])), Rho: given(o.Rho, 0.99*sineOf(u[4])),
		}
	}
	start := []float64{0, 0, 0, 1, 0}
	if err := model(start).Check(unitMarket); err != nil {
		return nil, err
	}
	var quotes []hestonQuotes
	for _, smile := range smiles {
		quotes = append(quotes, newHestonQuotes(smile))
	}
	best, _ := numeric.RoughLeastSquares(func(u []float64) []float64 {
		h := model(u)
		if h.Check(unitMarket) != nil {
			return nil
		}
		const prior = 0.001 // settles what the quotes leave open, as one expiry does kappa and theta
		misses := []float64{prior * u[0], prior * u[1], prior * u[2], prior * u[4]}
		for _, q := range quotes {
			misses = append(misses, q.misses(h)...)
		}
		return misses
	}, start)

	fit := &HestonFit{Heston: model(best)}
	var worst worstMiss
	for i, q := range quotes {
		for j, miss := range q.misses(fit.Heston) {
			worst.see(smiles[i].Row, smiles[i].Points[j].Quote, miss)
		}
	}
	fit.Notices = worst.notices("Heston")
	return fit, nil
}

type hestonQuotes struct {
	pricer        *fourier.Pricer
	prices, vegas []float64
}

func newHestonQuotes(s *surface.Smile) (q hestonQuotes) {
	var xs []float64
	for _, p := range s.Points {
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
