package calibrate_test

import (
	"testing"

	"github.com/lockstep-mc/lockstep/calibrate"
	"github.com/lockstep-mc/lockstep/formula"
	"github.com/lockstep-mc/lockstep/internal/base/numeric"
	"github.com/lockstep-mc/lockstep/internal/fit/surface"
	"github.com/lockstep-mc/lockstep/internal/testkit/check"
	"github.com/lockstep-mc/lockstep/market"
	"github.com/lockstep-mc/lockstep/models"
	"github.com/stretchr/testify/assert"
	"gonum.org/v1/gonum/floats"
)

// The least error is found again from the default fit, on vols from another integral.
func TestEvenWeightsGiveHestonItsLeastErrorInVol(t *testing.T) {
	smiles := []market.Smile{
		smileOf(0.05, 85, 0.42, 92, 0.31, 100, 0.2, 105, 0.16),
		smileOf(0.5, 70, 0.34, 85, 0.27, 100, 0.21, 115, 0.17),
		smileOf(2, 60, 0.3, 80, 0.26, 100, 0.225, 130, 0.19),
	}
	misses := func(p []float64) (all []float64) {
		for _, s := range smiles {
			for _, q := range s.Quotes() {
				option := formula.European{Option: surface.OutOfTheMoney(q.Strike - 100), Strike: q.Strike, Expiry: s.Expiry()}
				price, err := formula.Heston(models.Heston{V0: p[0], Kappa: p[1], Theta: p[2], Xi: p[3], Rho: p[4]}, 100, option)
				vol, noVol := market.VolType{}.ImpliedVol(option.Option, 100, q.Strike, s.Expiry(), price)
				if err != nil || noVol != nil {
					return nil
				}
				all = append(all, vol-q.Vol)
			}
		}
		return all
	}
	squares := func(p []float64) float64 { return floats.Dot(misses(p), misses(p)) }
	fitted := func(even bool) []float64 {
		spline := check.Must(calibrate.Surface(hundred, smiles, calibrate.SplineSmile))
		h := check.Must(calibrate.Heston(spline, calibrate.HestonOptions{EvenWeights: even}))
		return []float64{h.V0, h.Kappa, h.Theta, h.Xi, h.Rho}
	}
	_, least := numeric.RoughLeastSquares(misses, fitted(false))
	assert.InEpsilon(t, least, squares(fitted(true)), 0.002)
	assert.Greater(t, squares(fitted(false)), 1.1*least)
}
