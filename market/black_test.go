package market_test

import (
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/lockstep-mc/lockstep/internal/opinion/reference"
	"github.com/lockstep-mc/lockstep/internal/testkit/check"
	"github.com/lockstep-mc/lockstep/market"
)

var (
	black     = market.VolType{}
	bachelier = market.VolType{Normal: true}
)

func TestPricesMatchOtherSources(t *testing.T) {
	for _, option := range []market.OptionType{market.Call, market.Put} {
		for _, strike := range []float64{40, 100, 250} {
			want := reference.BlackScholes{Spot: 100, Vol: 0.3}.Vanilla(float64(option), strike, 2)
			assert.InEpsilon(t, want, check.Must(black.Price(option, 100, strike, 2, 0.3)), 1e-11)
		}
	}
	assert.InDelta(t, 0.00060104, check.Must(bachelier.Price(market.Put, 0, -0.004, 1, 0.005)), 5e-9)
	// From QuantLib's blackFormula.
	assert.InDelta(t, 0.0026327449477054517, check.Must(market.VolType{Shift: 0.02}.Price(market.Call, -0.002, -0.001, 2, 0.3)), 1e-15)
}

func TestImpliedVolInvertsThePrice(t *testing.T) {
	check.Property(t, func(t *rapid.T) {
		volType := rapid.SampledFrom([]market.VolType{black, bachelier, {Shift: 0.5}}).Draw(t, "type")
		vol, expiry := rapid.Float64Range(0.005, 1).Draw(t, "vol"), rapid.Float64Range(1e-4, 20).Draw(t, "expiry")
		distance := rapid.Float64Range(-8, 8).Draw(t, "deviations") * vol * math.Sqrt(expiry)
		strike, option := 1+distance, market.OptionType(math.Copysign(1, distance))
		if !volType.Normal {
			strike = (1+volType.Shift)*math.Exp(max(distance, -20)) - volType.Shift
		}
		price := check.Must(volType.Price(option, 1, strike, expiry, vol))
		require.InEpsilon(t, vol, check.Must(volType.ImpliedVol(option, 1, strike, expiry, price)), 1e-8)
	})
}

func TestImpossiblePricesAndStrikesAreRefused(t *testing.T) {
	_, err := black.ImpliedVol(market.Call, 100, 90, 1, 9)
	require.ErrorContains(t, err, "below the intrinsic value 10")
	_, err = black.ImpliedVol(market.Call, 100, 110, 1, 100)
	require.ErrorContains(t, err, "more than any volatility gives")
	_, err = black.Price(market.Put, 0, -0.004, 1, 0.2)
	require.ErrorContains(t, err, "normal or shifted vols")
	assert.Zero(t, check.Must(black.ImpliedVol(market.Call, 100, 90, 1, 10)))
}
