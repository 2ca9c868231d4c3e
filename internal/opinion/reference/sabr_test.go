package reference

import (
	"math"
	"testing"

	"github.com/lockstep-mc/lockstep/internal/testkit/check"
	"github.com/stretchr/testify/assert"
)

func TestSABRVanillaMatchesPublishedValues(t *testing.T) {
	// Von Sydow et al. (2018), set I.
	for strike, want := range map[float64]float64{0.434061722697: 0.2213831968, 0.5: 0.1938366894, 0.575954955084: 0.1662408147} {
		assert.InEpsilon(t, want, SABR{0.5, 0, 0, 0.5, 0.5, 0, 0.4}.KnockOut(call, strike, 0, inf, 2, coarse), 2e-5)
	}
	// Cai, Song and Chen (2017), case III.C.
	for strike, want := range map[float64]float64{0.02: 0.045589, 0.05: 0.039414, 0.1: 0.030597} {
		assert.InDelta(t, want, SABR{0.05, 0, 0, 0.4, 0.3, 0, 0.6}.KnockOut(call, strike, 0, inf, 1, coarse), 2e-6)
	}
}

func TestLognormalSABRWithoutVolOfVolIsBlackScholes(t *testing.T) {
	m := SABR{100, 0.08, 0.04, 0.25, 1, -0.5, 0}
	assert.InEpsilon(t, market.KnockOut(put, 100, 80, inf, 1), m.KnockOut(put, 100, 80, inf, 1, coarse), 1e-4)
	assert.InEpsilon(t, market.KnockOut(call, 70, 80, 130, 1), m.KnockOut(call, 70, 80, 130, 1, coarse), 1e-4)
}

func TestSABRWithoutVolOfVolIsCEVInTheForward(t *testing.T) {
	check.Heavy(t)
	const strike, expiry = 1.1, 3
	for _, beta := range []float64{0, 0.3, 0.8} {
		for _, yield := range []float64{0.01, 0.12} {
			m := SABR{1, 0.06, yield, 0.5, beta, 0, 0}
			forward, discount := math.Exp((m.Rate-yield)*expiry), math.Exp(-m.Rate*expiry)
			want := discount * CEV{forward, m.Alpha, beta, false}.Call(strike, expiry)
			assert.InEpsilon(t, want, m.KnockOut(call, strike, 0, inf, expiry, coarse), 1e-4)
			assert.InEpsilon(t, want+discount*(strike-forward), m.KnockOut(put, strike, 0, inf, expiry, coarse), 1e-4)
		}
	}
}

func TestSABRCallKnockedOutAtItsStrikeIsWorthItsIntrinsicValue(t *testing.T) {
	// Without carry, its payoff is a stopped martingale less the strike.
	assert.InEpsilon(t, 10, SABR{100, 0, 0, 1, 0.7, -0.5, 0.8}.KnockOut(call, 90, 90, inf, 1, coarse), 1e-6)
}

func TestCorrelatedSABRVanillaMatchesQuantLib(t *testing.T) {
	// QuantLib 1.44 on a 200 x 1600 x 200 grid.
	assert.InEpsilon(t, 5.62626, SABR{100, 0, 0, 1, 0.7, -0.5, 0.8}.KnockOut(call, 110, 0, inf, 1, coarse), 5e-5)
}
