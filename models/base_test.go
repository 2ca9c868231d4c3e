package models_test

import (
	"math"
	"slices"
	"testing"

	"github.com/lockstep-mc/lockstep/internal/testkit/check"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/stat"

	"github.com/lockstep-mc/lockstep/internal/model/leverage"
	"github.com/lockstep-mc/lockstep/market"
	"github.com/lockstep-mc/lockstep/models"
)

func onBase(base models.Base) models.SLV {
	slice := leverage.Tabulate(1, leverage.Range{Low: -1, High: 1}, func(float64) float64 { return 0.2 })
	slice.LongestStep = 1
	return models.SLV{Base: base, Mixing: 0.5, Leverage: &leverage.Function{Slices: []leverage.Slice{slice}}}
}

// The moments are those of Xiong's equation 46.
func TestLogVolHasTheMomentsOfAnOrnsteinUhlenbeckProcess(t *testing.T) {
	check.Heavy(t)
	const kappa, xi, steps = 1.5, 0.6, 32
	variance := func(t float64) float64 { return xi * xi * -math.Expm1(-2*kappa*t) / (2 * kappa) }
	for _, base := range []models.Base{
		models.ExpOU{Kappa: kappa, Xi: 2 * xi, Rho: -0.4},
		models.MarkovChain{Kappa: kappa, Xi: 2 * xi, States: 2},
		models.MarkovChain{Kappa: kappa, Xi: 2 * xi, States: 7},
	} {
		var halfway, last []float64
		walk(onBase(base), 1, 1.0/steps, steps, func(time float64, state [][]float64) {
			last = slices.Clone(state[2])
			if time == 0.5 {
				halfway = last
			}
		})
		assert.InEpsilon(t, 1, stat.MomentAbout(2, last, 0, nil), 0.012, "%+v", base)
		for i := range last {
			halfway[i], last[i] = math.Log(halfway[i]), math.Log(last[i])
		}
		assert.InEpsilon(t, variance(1), stat.Variance(last, nil), 0.02, "%+v", base)
		assert.InEpsilon(t, variance(0.5)*math.Exp(-kappa/2), stat.Covariance(halfway, last, nil), 0.035, "%+v", base)
	}
}

func TestBadBasesAreRefused(t *testing.T) {
	for want, model := range map[string]models.Model{
		"has no base":                   models.SLV{},
		"has not been calibrated":       models.LocalVol{},
		"needs a piece":                 onBase(&models.TimeDependentSABR{}),
		"row 2: end: 1 is not after 1":  &models.TimeDependentSABR{Pieces: []models.SABRPiece{{End: 1}, {End: 1}}},
		"v0: must be from 1e-08":        onBase(models.Heston{Kappa: 1, Theta: 0.04}),
		"rho: must be from -1 to 1":     onBase(models.ExpOU{Rho: 2}),
		"states: must be from 2 to 9":   onBase(models.MarkovChain{States: 10}),
		"spread: must be a finite":      onBase(models.Mixed{Spread: math.NaN(), States: 3}),
		"mixing: must be from 0 to 2, ": models.SLV{Base: models.ExpOU{}, Mixing: 50},
	} {
		require.ErrorContains(t, model.Check(market.Market{Spot: 1}), want)
	}
}
