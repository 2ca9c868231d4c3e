package calibrate

import (
	"cmp"
	"math"

	"github.com/lockstep-mc/lockstep/internal/base/numeric"
	"github.com/lockstep-mc/lockstep/internal/fit/surface"
	"github.com/lockstep-mc/lockstep/kernels"
	"github.com/lockstep-mc/lockstep/models"
)

// ExpOUOptions say which parameters are given.
type ExpOUOptions struct {
	Kappa, Xi, Rho *float64 // fitted if nil
}

// ExpOU fits the skew and the curvature of each smile, to first order in the vol of vol. That is enough for a base,
// since the leverage supplies the rest. With Rho given as 0 it also fits a [models.MarkovChain].
func ExpOU(s *SurfaceFit, o ExpOUOptions) (models.ExpOU, error) {
	model := func(u []float64) models.ExpOU {
		return models.ExpOU{Kappa: given(o.Kappa, kernels.Exp(u[0])), Xi: given(o.Xi, math.Abs(u[1])), Rho: given(o.Rho, 0.9*sineOf(u[2]))}
	}
	start := []float64{0, 0.5, 0}
	if _, err := model(start).Factor(1); err != nil || s.check() != nil {
		return models.ExpOU{}, cmp.Or(s.check(), err)
	}
	var shapes []volOfVol
	for _, smile := range s.surface.Smiles {
		shapes = append(shapes, volOfVolOf(smile, o.Rho == nil || *o.Rho != 0))
	}
	best, _ := numeric.LeastSquares(func(u []float64) []float64 {
		m := model(u)
		if _, err := m.Factor(1); err != nil {
			return nil
		}
		misses := []float64{0.1 * u[0], 0.001 * u[1], 0.01 * u[2]} // where the smiles leave a choice, kappa is 1
		for i, smile := range s.surface.Smiles {
			// The mean of the log vol over the option's life has a variance of dispersion²/3.
			y, scale := max(m.Kappa*smile.Expiry, 1e-4), m.Xi*math.Sqrt(smile.Expiry)
			dispersion := scale * math.Sqrt(3*(1-float64(2*numeric.Growth(-y))+numeric.Growth(-2*y))) / y
			misses = append(misses, dispersion-shapes[i].dispersion, 2*m.Rho*scale*(1-numeric.Growth(-y))/y-shapes[i].skew)
		}
		return misses
	}, start)
	return model(best), nil
}

// Mixed returns the base of five states whose spread gives the smiles their curvature, on average.
func Mixed(s *SurfaceFit) (models.Mixed, error) {
	if err := s.check(); err != nil {
		return models.Mixed{}, err
	}
	total := 0.0
	for _, smile := range s.surface.Smiles {
		total += volOfVolOf(smile, false).dispersion
	}
	return models.Mixed{Spread: min(total/float64(len(s.surface.Smiles))/math.Sqrt(3), 1), States: 5}, nil
}

// volOfVol is nu sqrt(T) and rho nu sqrt(T), for the lognormal SABR smile of the same shape.
type volOfVol struct{ dispersion, skew float64 }

// volOfVolOf reads Hagan's expansion off the vols one deviation to each side of the median.
func volOfVolOf(s *surface.Smile, correlated bool) volOfVol {
	median := float64(-s.Variance(0) / 2)
	relative := func(side float64) float64 {
		return math.Sqrt(s.Variance(median+float64(side*s.Deviation())) / s.Variance(median))
	}
	skew, curvature := relative(1)-relative(-1), float64((relative(1)+relative(-1))/2)-1
	if !correlated {
		skew = 0
	}
	return volOfVol{math.Sqrt(max(0, float64(6*curvature)+float64(1.5*skew*skew))), skew}
}
