package expansion_test

import (
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/lockstep-mc/lockstep/expansion"
	"github.com/lockstep-mc/lockstep/internal/base/fault"
	"github.com/lockstep-mc/lockstep/internal/testkit/check"
	"github.com/lockstep-mc/lockstep/market"
	"github.com/lockstep-mc/lockstep/models"
)

func errorOf[T any](_ T, err error) error { return err }

func TestErrorsNameTheField(t *testing.T) {
	parabola := func(expiry float64, coefficients ...float64) market.Smile {
		return quoted(100, expiry, func(x, _ float64) float64 { return polynomial(coefficients, x) }, -0.1, -0.05, 0, 0.05, 0.1)
	}
	flat := func(_, _ float64) float64 { return 0.2 }
	heston := func(smiles ...market.Smile) error { return errorOf(expansion.EstimateHeston(smiles)) }
	normal := check.Must(market.Market{Spot: 100}.SmileFromStrikes(1, market.VolType{Normal: true}, []market.Quote{{Strike: 100, Vol: 15}}))
	steep := check.Must(expansion.Heston(models.Heston{V0: 0.04, Kappa: 1, Theta: 0.04, Xi: 1, Rho: -0.9}))
	_, _, cevErr := expansion.EstimateCEV(quoted(100, 1, flat, 0))
	for i, c := range []struct {
		field, says string
		err         error
	}{
		{"v0", "above 0", errorOf(expansion.Heston(models.Heston{}))},
		{"rho", "from -1 to 1", errorOf(expansion.Heston(models.Heston{V0: 0.04, Rho: 2}))},
		{"model", "overflows", errorOf(expansion.Heston(models.Heston{V0: 1e-300, Xi: 1, Rho: 0.5}))},
		{"moneyness", "out of its range", errorOf(steep.Vol(0.3, 0.01))},
		{"expiry", "out of its range", errorOf(steep.Vol(0, 2))},
		{"expiry", "before", errorOf(steep.Vol(0, -1))},
		{"moneyness", "finite", errorOf(steep.Vol(math.NaN(), 1))},
		{"alpha", "above 0", errorOf(expansion.SABR(models.SABR{}, market.VolType{}, 1))},
		{"forward", "not above", errorOf(expansion.SABR(models.SABR{Alpha: 1}, market.VolType{}, -1))},
		{"shift", "above 0", errorOf(expansion.SABR(models.SABR{Alpha: 1, Beta: 0.25, Boundary: models.Free}, market.VolType{Normal: true}, -1))},
		{"forward", "above 0", errorOf(expansion.CEV(1, 0.5, 0))},
		{"coefficients", "above 0", errorOf(expansion.LocalVol(nil))},
		{"coefficients[1][0]", "finite", errorOf(expansion.LocalVol([][]float64{{0.2}, {math.Inf(1)}}))},
		{"coefficients", "above 0", errorOf(expansion.SpotPolynomial([]float64{0.2, -0.01}, 100, 0))},
		{"vol", "above 0", errorOf(expansion.Asian(0, 0))},
		{"option", "call or put", errorOf(expansion.AsianOption{}.Price())},
		{"local_vol", "missing", errorOf(expansion.ZeroSigmaVol(nil, 1, 1))},
		{"strike", "above 0", errorOf(expansion.LampertiVol(bachelierLocalVol, 1, 0))},
		{"local_vol", "above 0", errorOf(expansion.LampertiVol(math.Cos, 1, 7))},
		{"local_vol", "too rough", errorOf(expansion.LampertiVol(func(s float64) float64 { return 2 + math.Sin(1e9*s) }, 1, 2))},

		{"expiry", "two expiries", heston()},
		{"expiry", "two expiries", heston(parabola(0.1, 0.2, -0.2, 0.3))},
		{"vols", "at least 5 quotes", heston(quoted(100, 0.1, flat, 0, 0.1), quoted(100, 0.2, flat, 0, 0.1))},
		{"vols", "tell the terms", heston(parabola(0.1, 0.2, -0.2, 0.3), quoted(100, 0.2, flat, 0))},
		{"xi", "negative number", heston(parabola(0.1, 0.2, -0.1, -1), parabola(0.2, 0.2, -0.1, -1))},
		{"rho", "no estimate", heston(parabola(0.1, 0.2, -0.1, -0.06), parabola(0.2, 0.2, -0.1, -0.06))},
		{"kappa", "without a skew", heston(parabola(0.1, 0.2, 0, 1), parabola(0.2, 0.2, 0, 1))},
		{"kappa", "no estimate", heston(parabola(0.1, 0.2, -0.1, 0.1), parabola(0.2, 0.2, -0.13, 0.1))},
		{"vol_type", "lognormal", heston(normal)},
		{"vols", "no quotes", errorOf(expansion.EstimateSABR(market.Smile{}, 1, 0))},
		{"vols", "at least 3 quotes", errorOf(expansion.EstimateSABR(normal, 1, 0))},
		{"beta", "from 0 to 1", errorOf(expansion.EstimateSABR(normal, 2, 0))},
		{"nu", "negative number", errorOf(expansion.EstimateSABR(parabola(1, 0.2, 0, -1), 1, 0))},
		{"rho", "no estimate", errorOf(expansion.EstimateSABR(parabola(1, 0.2, -0.2, -0.1), 1, 0))},
		{"vols", "at least 2 quotes", cevErr},
		{"degree", "from 0 to 5", errorOf(expansion.EstimateLocalVol(parabola(1, 0.2), 6))},
		{"vols", "at least 6 quotes", errorOf(expansion.EstimateSpotPolynomial(parabola(1, 0.2), 5))},
	} {
		var field *fault.Field
		if assert.ErrorAs(t, c.err, &field, "case %d", i) {
			assert.Equal(t, c.field, field.Name, "case %d: %v", i, c.err)
			assert.Contains(t, c.err.Error(), c.says, "case %d", i)
		}
	}
	require.ErrorContains(t, errorOf(expansion.Series{}.Vol(0, 1)), "empty")
	assert.Zero(t, steep.Coefficient(-1, 0)+steep.Coefficient(4, 0)+steep.Coefficient(0, math.MaxInt))
}

func TestAnyNumbersGiveAnErrorOrAFiniteAnswer(t *testing.T) {
	number := rapid.OneOf(rapid.Float64Range(0, 1), rapid.Float64Range(0, 1), rapid.Float64(),
		rapid.SampledFrom([]float64{0, 1, -1, 5e-324, 1e-200, 1e200, math.MaxFloat64, math.Inf(1), math.NaN()}))
	check.Property(t, func(t *rapid.T) {
		n := rapid.SliceOfN(number, 7, 7).Draw(t, "numbers")
		sound := func(value float64, err error) {
			require.True(t, err != nil || value >= 0 && !math.IsInf(value, 0), "%v", value)
		}
		summed := func(s expansion.Series, err error) {
			if err == nil {
				sound(s.Vol(n[5], n[6]))
			}
		}
		summed(expansion.Heston(models.Heston{V0: n[0], Kappa: n[1], Theta: n[2], Xi: n[3], Rho: n[4]}))
		summed(expansion.SABR(models.SABR{Alpha: n[0], Beta: n[1], Rho: n[2], Nu: n[3]}, market.VolType{}, n[4]))
		summed(expansion.CEV(n[0], n[1], n[2]))
		summed(expansion.LocalVol([][]float64{n, n, n, n}))
		summed(expansion.SpotPolynomial(n[:3], n[3], n[4]))
		summed(expansion.Asian(n[0], n[1]))
		sound(expansion.AsianOption{Option: market.Call, Strike: n[0], Expiry: n[1], Spot: n[2], Rate: n[3], Vol: n[4]}.Price())
		local := func(level float64) float64 { return n[0] + n[1]*level }
		sound(expansion.ZeroSigmaVol(local, n[2], n[3]))
		sound(expansion.LampertiVol(local, n[2], n[3]))
	})
}
