package models_test

import (
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/lockstep-mc/lockstep/internal/opinion/reference"
	"github.com/lockstep-mc/lockstep/internal/testkit/check"
	"github.com/lockstep-mc/lockstep/market"
	"github.com/lockstep-mc/lockstep/models"
)

var (
	black     = market.VolType{}
	bachelier = market.VolType{Normal: true}
)

func TestHaganMatchesOtherSources(t *testing.T) {
	root := models.SABR{Alpha: 0.04, Beta: 0.5, Rho: -0.3, Nu: 0.4}
	for _, strike := range []float64{0.03 * (1 - 1e-12), 0.03, 0.03 * (1 + 1e-12)} {
		assert.InDelta(t, 0.23293192, check.Must(root.ImpliedVol(black, 0.03, strike, 1)), 5e-9)
	}
	// Obloj's formula as it is usually written, in 40-digit arithmetic.
	assert.InEpsilon(t, 0.545356250450427, check.Must(root.ImpliedVol(black, 0.03, 0.005, 1)), 1e-13)
	assert.InEpsilon(t, 0.233770766100997, check.Must(root.ImpliedVol(black, 0.03, 0.09, 1)), 1e-13)
	// QuantLib's shiftedSabrVolatility, which has Hagan's leading term. At beta = 1 that is Obloj's.
	shifted := models.SABR{Alpha: 0.25, Beta: 1, Rho: -0.4, Nu: 0.6, Shift: 0.02}
	assert.InEpsilon(t, 0.3549679060870326, check.Must(shifted.ImpliedVol(market.VolType{Shift: 0.02}, -0.002, -0.01, 2)), 1e-13)
	assert.InEpsilon(t, 0.2523683340055005, check.Must(shifted.ImpliedVol(market.VolType{Shift: 0.02}, -0.002, 0.01, 2)), 1e-13)
}

// The formula's time term is that of the money, so a standard deviation away it errs at order (nu² expiry)^1.5.
// At the shorter expiry a fault in the time term itself would be several times the bound.
func TestEveryVolTypeConvergesToTheFiniteDifferencePrice(t *testing.T) {
	for _, beta := range []float64{0, 0.4, 1} {
		r := reference.SABR{Spot: 1, Alpha: 0.15, Beta: beta, Rho: -0.4, Nu: 0.6}
		model := models.SABR{Alpha: r.Alpha, Beta: beta, Rho: r.Rho, Nu: r.Nu, Shift: 0.25}
		for _, expiry := range []float64{0.5, 0.05} {
			for _, deviations := range []float64{-1, 0, 1} {
				strike := 1 + deviations*r.Alpha*math.Sqrt(expiry)
				price := r.KnockOut(1, strike, 0, math.Inf(1), expiry, 30)
				for _, volType := range []market.VolType{black, bachelier, {Shift: 0.25}} {
					want := check.Must(volType.ImpliedVol(market.Call, 0.75, strike-0.25, expiry, price))
					got := check.Must(model.ImpliedVol(volType, 0.75, strike-0.25, expiry))
					assert.InEpsilon(t, want, got, 0.1*math.Pow(r.Nu*r.Nu*expiry, 1.5), "beta %v, strike %v, %+v", beta, strike, volType)
				}
			}
		}
	}
}

func TestNormalSABRIsSymmetricAndIgnoresTheLevel(t *testing.T) {
	check.Property(t, func(t *rapid.T) {
		model := models.SABR{Alpha: 0.006, Rho: rapid.Float64Range(-0.9999, 0.9999).Draw(t, "rho"), Nu: rapid.Float64Range(0, 2).Draw(t, "nu")}
		mirror := model
		mirror.Rho = -model.Rho
		distance := rapid.Float64Range(-0.05, 0.05).Draw(t, "distance")
		vol := check.Must(model.ImpliedVol(bachelier, 0.02, 0.02+distance, 1))
		mirrored := check.Must(mirror.ImpliedVol(bachelier, -0.01, -0.01-distance, 1))
		require.InEpsilon(t, vol, mirrored, 1e-10)
	})
}

func TestHaganOutOfRangeIsAnError(t *testing.T) {
	_, err := models.SABR{Alpha: 0.2, Beta: 1, Rho: -0.95, Nu: 1.5}.ImpliedVol(black, 0.03, 0.03, 20)
	require.ErrorContains(t, err, "gives a vol of -0.35")
	_, err = models.SABR{Alpha: 0.2, Beta: 0.5}.ImpliedVol(black, 0.03, -0.01, 1)
	require.ErrorContains(t, err, "shift")
	_, err = models.SABR{Alpha: 0.2, Beta: 0.25, Boundary: models.Free}.ImpliedVol(bachelier, 0.03, 0.03, 1)
	require.ErrorContains(t, err, "free boundary")
}
