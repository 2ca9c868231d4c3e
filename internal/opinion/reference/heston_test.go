package reference

import (
	"testing"

	"github.com/lockstep-mc/lockstep/internal/testkit/check"
	"github.com/stretchr/testify/assert"
)

// coarse is a resolution that keeps the tests quick.
const coarse = 40

func TestHestonVanillaMatchesQuantLib(t *testing.T) {
	// Andersen's case I, by QuantLib 1.29.
	m := Heston{100, 0, 0, 0.04, 0.5, 0.04, 1, -0.9}
	for strike, want := range map[float64]float64{70: 5.849769704, 100: 13.08467014, 140: 40.29577444} {
		assert.InDelta(t, want, m.Vanilla(put, strike, 10), 1e-8)
	}
	// The rest are by QuantLib 1.44.
	m.Rate, m.Yield = 0.03, 0.01
	for strike, want := range map[float64]float64{92: 8.0488164073, 100: 1.1058827642, 103: 0.0900478778} {
		assert.InDelta(t, want, m.Vanilla(call, strike, 7.0/365), 1e-9)
	}
	assert.InDelta(t, 4.4436298854, m.Vanilla(call, 140, 10), 1e-9)
	assert.InDelta(t, 14.0885482264, Heston{100, 0.03, 0.01, 0.09, 0.2, 0.04, 1.5, 0.7}.Vanilla(call, 120, 10), 1e-9)
}

func TestHestonWithoutVolOfVolIsBlackScholes(t *testing.T) {
	m := Heston{100, 0.08, 0.04, 0.0625, 1.5, 0.0625, 0, -0.6}
	assert.InEpsilon(t, market.KnockOut(call, 100, 0, 130, 1), m.KnockOut(call, 100, 0, 130, 1, coarse), 1e-4)
	assert.InEpsilon(t, market.KnockOut(put, 100, 80, 130, 1), m.KnockOut(put, 100, 80, 130, 1, coarse), 1e-4)
	m.Xi = 1e-9
	assert.InDelta(t, market.Vanilla(call, 110, 1), m.Vanilla(call, 110, 1), 1e-8)
}

func TestHestonPDEMatchesFourier(t *testing.T) {
	check.Heavy(t)
	for _, m := range []Heston{
		{100, 0.03, 0.01, 0.04, 1.5, 0.05, 0.5, -0.6},
		{100, -0.01, 0.04, 0.09, 3, 0.02, 0.8, 0.5},
		{100, 0.03, 0.01, 0, 2, 0.09, 0, 0},
	} {
		for _, sign := range []float64{call, put} {
			for _, expiry := range []float64{0.25, 2} {
				assert.InEpsilon(t, m.Vanilla(sign, 103, expiry), m.KnockOut(sign, 103, 0, inf, expiry, coarse), 1e-4, "%v %v %v", m, sign, expiry)
			}
		}
	}
}

func TestHestonKnockOut(t *testing.T) {
	m := Heston{100, 0.03, 0.01, 0.04, 1.5, 0.05, 0.5, -0.6}
	// QuantLib 1.44 on a 400 x 800 x 200 grid. It converges too slowly to be of
	// use where the payoff jumps at the barrier.
	assert.InDelta(t, 6.70427, m.KnockOut(call, 100, 90, inf, 1, coarse), 1e-4)
	assert.InEpsilon(t, m.KnockOut(call, 100, 0, 130, 1, 2*coarse), m.KnockOut(call, 100, 0, 130, 1, coarse), 1e-4)
	assert.Zero(t, m.KnockOut(call, 100, 100, inf, 1, coarse))
	assert.InDelta(t, 10, m.KnockOut(call, 90, 0, 130, 0, coarse), 1e-12)
}
