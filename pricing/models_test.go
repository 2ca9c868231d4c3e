package pricing_test

import (
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/lockstep-mc/lockstep/internal/opinion/reference"
	"github.com/lockstep-mc/lockstep/internal/testkit/check"
	"github.com/lockstep-mc/lockstep/market"
	"github.com/lockstep-mc/lockstep/models"
	"github.com/lockstep-mc/lockstep/pricing"
)

// These tests leave the time step to its default, since that is what a user gets.
var defaults = pricing.Options{Seed: 1}

func TestHestonMatchesFourierAndFiniteDifferences(t *testing.T) {
	check.Heavy(t)
	for _, h := range []models.Heston{
		{V0: 0.04, Kappa: 0.5, Theta: 0.04, Xi: 1, Rho: -0.9}, // Andersen's case I
		{V0: 0.09, Kappa: 1e-9, Theta: 0.04, Xi: 0.1, Rho: 0.3},
	} {
		r := reference.Heston{Spot: 100, V0: h.V0, Kappa: h.Kappa, Theta: h.Theta, Xi: h.Xi, Rho: h.Rho}
		var cases []known
		for _, strike := range []float64{70, 100, 140} {
			cases = append(cases, known{vanilla(put, strike, 10), r.Vanilla(-1, strike, 10)})
		}
		assertPrices(t, market.Market{Spot: 100}, h, defaults, 0.01, 0.1, cases...)
	}

	r := reference.Heston{Spot: 100, Rate: 0.03, Yield: 0.01, V0: 0.04, Kappa: 1.5, Theta: 0.05, Xi: 0.5, Rho: -0.6}
	model := models.Heston{V0: r.V0, Kappa: r.Kappa, Theta: r.Theta, Xi: r.Xi, Rho: r.Rho}
	assertPrices(t, check.Market(r.Spot, r.Rate, r.Yield), model, pricing.Options{Paths: 1 << 20, Seed: 1}, 0.005, 0.015,
		known{knockOut(call, 100, 1, pricing.Up(130), 0), r.KnockOut(1, 100, 0, 130, 1, 50)},
		known{knockOut(put, 100, 1, pricing.Down(75), 0), r.KnockOut(-1, 100, 75, inf, 1, 50)},
		known{knockOut(call, 100, 1, pricing.Down(90), 0), r.KnockOut(1, 100, 90, inf, 1, 50)})
}

func TestLimitsOfTheModelsAreBlackScholesAndBachelier(t *testing.T) {
	r := reference.BlackScholes{Spot: 100, Rate: 0.05, Yield: 0.01, Vol: 0.2}
	for _, model := range []models.Model{
		models.Heston{V0: 0.04, Kappa: 2, Theta: 0.04, Rho: -0.7},
		models.SABR{Alpha: 0.2, Beta: 1, Rho: 0.5},
	} {
		assertPrices(t, check.Market(r.Spot, r.Rate, r.Yield), model, defaults, 0, 0.03,
			known{vanilla(call, 110, 1), r.Vanilla(1, 110, 1)}, known{knockOut(call, 100, 1, pricing.Up(125), 0), r.KnockOut(1, 100, 0, 125, 1)})
	}
	assertPrices(t, market.Market{}, models.SABR{Alpha: 0.005}, defaults, 0, 4e-6, known{vanilla(put, -0.004, 1), 0.00060104})
	// By reflection, a Brownian motion has touched a level twice as often as it ends beyond it.
	assertPrices(t, market.Market{}, models.SABR{Alpha: 0.005}, defaults, 0, 1e-3,
		known{pricing.Touch{Expiry: 1, Barrier: pricing.Down(-0.005)}, math.Erfc(1 / math.Sqrt2)})
}

func TestCEVMatchesItsExactDensity(t *testing.T) {
	check.Heavy(t)
	for _, c := range []struct {
		reference.CEV
		strikes             []float64
		bias, largestStdErr float64
	}{
		{reference.CEV{Forward: 0.04, Alpha: 0.04, Beta: 0.1}, []float64{0.01, 0.04, 0.08}, 8e-5, 2e-4},
		{reference.CEV{Forward: 0.04, Alpha: 0.03}, []float64{0, 0.04}, 0, 2e-4},
		{reference.CEV{Forward: 1, Alpha: 0.6, Beta: 0.25, Free: true}, []float64{-0.5, 0, 1, 2}, 0.002, 0.005},
	} {
		model := models.SABR{Alpha: c.Alpha, Beta: c.Beta, Boundary: models.Absorbing}
		if c.Free {
			model.Boundary = models.Free
		}
		var cases []known
		for _, strike := range c.strikes {
			cases = append(cases, known{vanilla(call, strike, 3), c.Call(strike, 3)})
		}
		assertPrices(t, market.Market{Spot: c.Forward}, model, defaults, c.bias, c.largestStdErr, cases...)
	}
}

func TestSABRMatchesPublishedCalls(t *testing.T) {
	check.Heavy(t)
	for source, c := range map[string]struct {
		model                             models.SABR
		spot, expiry, bias, largestStdErr float64
		calls                             map[float64]float64
	}{
		"von Sydow et al. 2018, set I": {
			models.SABR{Alpha: 0.5, Beta: 0.5, Nu: 0.4}, 0.5, 2, 3e-4, 2e-3,
			map[float64]float64{0.434061722697: 0.2213831968, 0.5: 0.1938366894, 0.575954955084: 0.1662408147},
		},
		"Cai, Song and Chen 2017, case III.C, shifted by 6%": {
			models.SABR{Alpha: 0.4, Beta: 0.3, Nu: 0.6, Shift: 0.06}, -0.01, 1, 1.5e-4, 5e-4,
			map[float64]float64{-0.04: 0.045589, -0.01: 0.039414, 0.04: 0.030597},
		},
		"Korn and Tang 2013, case I": {
			models.SABR{Alpha: 0.68, Rho: -0.0286, Nu: 0.3691}, 4.35, 10, 1e-3, 8e-3,
			map[float64]float64{4: 1.1392, 4.35: 0.9476, 5: 0.669},
		},
		"Antonov, Konikov and Spector 2015, input I": {
			models.SABR{Alpha: 0.01128180927925918, Beta: 0.25, Rho: -0.3, Nu: 0.3, Boundary: models.Free}, 0.005, 3, 1e-5, 2e-5,
			map[float64]float64{-0.0025: 0.007627526752, 0.0005: 0.004869453142, 0.005: 0.002021140774, 0.0095: 0.0006212946781},
		},
	} {
		t.Run(source, func(t *testing.T) {
			var cases []known
			for strike, want := range c.calls {
				cases = append(cases, known{vanilla(call, strike, c.expiry), want})
			}
			assertPrices(t, market.Market{Spot: c.spot}, c.model, defaults, c.bias, c.largestStdErr, cases...)
		})
	}
}

func TestDefaultStepsSuitATradeOfHours(t *testing.T) {
	const expiry = 4.0 / 24 / 365
	r := reference.SABR{Spot: 1.0988, Alpha: 0.12, Beta: 0.5, Rho: 0.05, Nu: 20}
	model := models.SABR{Alpha: r.Alpha, Beta: r.Beta, Rho: r.Rho, Nu: r.Nu}
	assertPrices(t, market.Market{Spot: r.Spot}, model, pricing.Options{Paths: 1 << 20}, 0, 1e-5,
		known{knockOut(put, 1.11, expiry, pricing.Up(1.101), 0), r.KnockOut(-1, 1.11, 0, 1.101, expiry, 50)})
}

func TestSABRBarriersMatchFiniteDifferences(t *testing.T) {
	check.Heavy(t)
	for _, beta := range []float64{0.5, 0.7, 1} {
		r := reference.SABR{Spot: 1, Rate: 0.06, Yield: 0.01, Alpha: 0.25, Beta: beta, Rho: -0.6, Nu: 0.8}
		model := models.SABR{Alpha: r.Alpha, Beta: beta, Rho: r.Rho, Nu: r.Nu, Horizon: 1}
		assertPrices(t, check.Market(r.Spot, r.Rate, r.Yield), model, defaults, 2e-5, 2e-4,
			known{knockOut(call, 1, 1, pricing.Up(1.3), 0), r.KnockOut(1, 1, 0, 1.3, 1, 40)},
			known{knockOut(put, 1, 1, pricing.Between(0.75, 1.3), 0), r.KnockOut(-1, 1, 0.75, 1.3, 1, 40)})
	}
}

// A Bessel process of dimension zero is absorbed by T with probability exp(-2 F / (alpha² T)).
func TestBarrierOnTheAbsorbingBoundaryIsHitByAbsorption(t *testing.T) {
	assertPrices(t, market.Market{Spot: 0.01}, models.SABR{Alpha: 0.1, Beta: 0.5, Shift: 0.02}, defaults, 0.003, 0.001,
		known{pricing.Touch{Expiry: 5, Barrier: pricing.Down(-0.02)}, math.Exp(-2 * 0.03 / (0.01 * 5))})
}

func TestWildParametersGiveFinitePrices(t *testing.T) {
	for _, rho := range []float64{-1, -0.95, 1} {
		for _, model := range []models.Model{
			models.SABR{Alpha: 0.2, Beta: 1, Rho: rho, Nu: 1.5},
			models.SABR{Alpha: 0.2, Beta: 0.5, Rho: rho, Nu: 1.5},
			models.SABR{Alpha: 0.2, Beta: 0.999, Rho: rho, Nu: 1.5},
			models.SABR{Alpha: 0.02, Beta: 0.4999, Rho: rho, Nu: 1.5, Boundary: models.Free},
			models.Heston{Kappa: 1, Theta: 0.04, Xi: 2, Rho: rho},
			models.Heston{V0: 0.04, Xi: 0.5, Rho: rho},
		} {
			plain, out := vanilla(put, 0.03, 20), knockOut(call, 0.03, 20, pricing.Up(0.06), 0)
			for _, r := range price(market.Market{Spot: 0.03}, model, pricing.Options{Paths: 1024}, plain, out) {
				require.NoError(t, r.Err, "%+v", model)
				assert.True(t, r.Price >= 0 && r.Price < 1, "%+v gives %v", model, r.Price)
			}
		}
	}
}

func TestStandardErrorsCoverTheExactPriceNineteenTimesInTwenty(t *testing.T) {
	check.Heavy(t)
	const seeds = 1000
	lognormalReference := reference.BlackScholes{Spot: 100, Rate: 0.05, Vol: 0.2}
	hestonReference := reference.Heston{Spot: 100, Rate: 0.05, V0: 0.04, Kappa: 1.5, Theta: 0.05, Xi: 0.5, Rho: -0.6}
	sabrReference := reference.SABR{Spot: 100, Rate: 0.05, Alpha: 2, Beta: 0.5, Rho: -0.3, Nu: 0.6}
	barrier := knockOut(call, 100, 0.25, pricing.Up(115), 0)
	for _, c := range []struct {
		model models.Model
		known
	}{
		{models.BlackScholes{Vol: 0.2}, known{barrier, lognormalReference.KnockOut(1, 100, 0, 115, 0.25)}},
		{
			models.BlackScholes{Vol: 0.2},
			known{pricing.Touch{Expiry: 0.25, Barrier: pricing.Down(90), PayAtHit: true}, lognormalReference.TouchAtHit(90, inf, 0.25)},
		},
		{
			models.Heston{V0: 0.04, Kappa: 1.5, Theta: 0.05, Xi: 0.5, Rho: -0.6},
			known{vanilla(put, 100, 0.25), hestonReference.Vanilla(-1, 100, 0.25)},
		},
		{models.SABR{Alpha: 2, Beta: 0.5, Rho: -0.3, Nu: 0.6, Horizon: 0.25}, known{barrier, sabrReference.KnockOut(1, 100, 0, 115, 0.25, 50)}},
	} {
		covered := 0.0
		for seed := range uint64(seeds) {
			r := price(check.Market(100, 0.05, 0), c.model, pricing.Options{Paths: 1000, Seed: seed}, c.product)[0]
			if math.Abs(r.Price-c.price) <= 1.96*r.StdErr {
				covered++
			}
		}
		t.Logf("%T, %T: %.1f%%", c.model, c.product, 100*covered/seeds)
		assert.InDelta(t, 0.95, covered/seeds, 3*math.Sqrt(0.95*0.05/seeds))
	}
}
