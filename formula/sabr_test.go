package formula_test

import (
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/lockstep-mc/lockstep/formula"
	"github.com/lockstep-mc/lockstep/internal/opinion/reference"
	"github.com/lockstep-mc/lockstep/internal/testkit/check"
	"github.com/lockstep-mc/lockstep/internal/testkit/worst"
	"github.com/lockstep-mc/lockstep/market"
	"github.com/lockstep-mc/lockstep/models"
	"github.com/lockstep-mc/lockstep/pricing"
)

func sabrPrice(s models.SABR, forward float64, e formula.European) float64 {
	price, _, err := formula.SABR(s, forward, e)
	return check.Must(price, err)
}

func sabrError(s models.SABR, forward float64, e formula.European) error {
	_, _, err := formula.SABR(s, forward, e)
	return err
}

func TestUncorrelatedSABRMatchesFiniteDifferences(t *testing.T) {
	errs := worst.Of(t, "relative error", 2e-4)
	for _, c := range []struct{ forward, alpha, beta, nu, expiry, strike float64 }{
		{1, 0.25, 0.6, 0.3, 10, 1.5}, {1, 0.3, 0.2, 0.6, 2, 0.7}, {1, 0.2, 1, 0.5, 2, 1.2}, {1, 0.2, 0.995, 0.8, 1, 1},
	} {
		want := reference.SABR{Spot: c.forward, Alpha: c.alpha, Beta: c.beta, Nu: c.nu}.KnockOut(-1, c.strike, 0, math.Inf(1), c.expiry, 40)
		errs.Add(t, sabrPrice(models.SABR{Alpha: c.alpha, Beta: c.beta, Nu: c.nu}, c.forward, vanilla(put, c.strike, c.expiry))/want-1, c)
	}
	// QuantLib 1.44's FdSabrVanillaEngine on a 100 x 800 x 100 grid. Four paths in five are absorbed.
	for strike, want := range map[float64]float64{0.05: 0.039414831, 0.1: 0.030597197} {
		errs.Add(t, sabrPrice(models.SABR{Alpha: 0.4, Beta: 0.3, Nu: 0.6}, 0.05, vanilla(call, strike, 1))/want-1, strike)
	}
}

// By Ito's lemma, options at all strikes weighted by 2 |K|^(-2 beta) are worth the mean integrated variance.
func TestUncorrelatedSABRReplicatesItsVariance(t *testing.T) {
	errs := worst.Of(t, "relative error", 1e-8)
	const alpha, nu, expiry = 0.3, 0.3, 2
	want := alpha * alpha * math.Expm1(nu*nu*expiry) / (nu * nu)
	for _, beta := range []float64{0, 0.25} {
		s := models.SABR{Alpha: alpha, Beta: beta, Nu: nu, Boundary: models.Free}
		errs.Add(t, integral(func(x float64) float64 {
			strike := math.Pow(x, 4)
			both := sabrPrice(s, 0.0625, outOfTheMoney(0.0625, strike, expiry)) + sabrPrice(s, 0.0625, vanilla(put, -strike, expiry))
			return 8 * math.Pow(x, 3-8*beta) * both
		}, 16, 0, 0.5, 1, 1.6, 3.5)/want-1, beta)
	}
	// A put on a lognormal forward is worth the call at the reciprocal strike, times the strike.
	errs.Add(t, integral(func(x float64) float64 {
		return 2 * (1 + math.Exp(-x)) * math.Exp(x) * sabrPrice(models.SABR{Alpha: alpha, Beta: 1, Nu: nu}, 1, vanilla(put, math.Exp(-x), expiry))
	}, 16, 0, 1, 4, 12, 25)/want-1, 1)
}

func TestUncorrelatedSABRMatchesSimulation(t *testing.T) {
	errs := worst.Of(t, "standard errors", 4)
	trades := []formula.European{
		vanilla(put, -0.005, 2), vanilla(put, 0, 2), vanilla(call, 0.015, 2),
		digital(call, 0.008, 2), digital(put, -0.005, 2), digital(call, -0.01, 2),
	}
	for _, s := range []models.SABR{
		{Alpha: 0.02, Beta: 0.25, Nu: 0.5, Boundary: models.Free}, {Alpha: 0.007, Nu: 0.5}, {Alpha: 0.03, Beta: 0.3, Nu: 0.5, Shift: 0.01},
	} {
		for i, r := range simulate(t, s, 0.005, pricing.Options{Paths: 1 << 16, StepsPerYear: 100}, trades...) {
			price, exact, err := formula.SABR(s, 0.005, trades[i])
			require.NoError(t, err)
			assert.True(t, exact)
			errs.Add(t, (price-r.Price)/r.StdErr, s, trades[i])
		}
	}
}

func TestSABRDigitalIsTheSlopeOfTheVanilla(t *testing.T) {
	errs := worst.Of(t, "error", 1e-7)
	check.Property(t, func(t *rapid.T) {
		s := models.SABR{
			Alpha: between(t, "alpha", 0.1, 0.3),
			Beta:  oneOf(t, "beta", 0.3, 0, 0.5, 0.9, 0.999, 1),
			Shift: oneOf(t, "shift", 0, 0.5),
		}
		s.Nu, s.Boundary = between(t, "nu", 0, 1.5), models.Boundary(rapid.IntRange(0, 2).Draw(t, "boundary"))
		option, strike, expiry := options.Draw(t, "option"), oneOf(t, "strike", 1, 0.5, 1.0001, 1.7, -0.8), oneOf(t, "expiry", 1, 0.05, 5)
		if rapid.Bool().Draw(t, "correlated") {
			s.Rho, s.Nu, strike, expiry = between(t, "rho", -0.8, 0.8), s.Nu/3, math.Abs(strike), min(expiry, 1)
		}
		want := -float64(option) * derivative(func(k float64) float64 { return sabrPrice(s, 1, vanilla(option, k, expiry)) }, strike, 3e-4)
		errs.Add(t, sabrPrice(s, 1, digital(option, strike, expiry))-want, s, strike, expiry)
	})
}

func TestSABRAtItsLimits(t *testing.T) {
	errs := worst.Of(t, "relative error", 1e-9)
	for _, nu := range []float64{0, 1e-200, 1e-7} {
		for _, strike := range []float64{0.3, 1, 1 + 1e-12, 1.4} {
			for _, expiry := range []float64{1, 50} {
				s := models.SABR{Alpha: 0.2, Beta: 1, Nu: nu, Shift: 0.1}
				want := check.Must(market.VolType{Shift: 0.1}.Price(put, 1, strike, expiry, 0.2))
				errs.Add(t, sabrPrice(s, 1, vanilla(put, strike, expiry))/want-1, s, strike, expiry)
			}
		}
	}
	// Hagan's expansion is exact as the expiry shrinks.
	for _, s := range []models.SABR{{Alpha: 0.2, Beta: 0.5, Nu: 1}, {Alpha: 0.2, Beta: 1, Nu: 1}, {Alpha: 0.2, Nu: 1}} {
		for _, strike := range []float64{0.9999, 1, 1.0003} {
			want := check.Must(normal.Price(call, 1, strike, 1e-6, check.Must(s.ImpliedVol(normal, 1, strike, 1e-6))))
			errs.Add(t, sabrPrice(s, 1, vanilla(call, strike, 1e-6))/want-1, s, strike)
		}
	}

	s := models.SABR{Alpha: 0.2, Beta: 0.5, Rho: -0.3, Nu: 0.4}
	for e, want := range map[formula.European]bool{vanilla(call, 1, 1): false, vanilla(call, 1, 0): true, vanilla(call, -1, 1): true} {
		_, exact, err := formula.SABR(s, 1, e)
		require.NoError(t, err)
		assert.Equal(t, want, exact, e)
	}
	assert.InDelta(t, 2, sabrPrice(s, 1, vanilla(call, -1, 1)), 0)
	assertField(t, "shift", sabrError(s, -1, vanilla(call, 1, 1)))
	assertField(t, "forward", sabrError(s, math.Inf(1), vanilla(call, 1, 1)))
	assertField(t, "strike", sabrError(models.SABR{Alpha: 0.2, Beta: 0.5, Nu: 0.4}, 1, digital(call, 0, 1)))
	assertField(t, "nu", sabrError(models.SABR{Alpha: 0.2, Beta: 0.5, Nu: 40}, 1, vanilla(call, 1, 1)))
	extreme := models.SABR{Alpha: 0.2, Beta: 1, Rho: -0.95, Nu: 1.5}
	require.ErrorContains(t, sabrError(extreme, 0.03, vanilla(call, 0.03, 20)), "out of its range")
}

func TestFreeBoundaryVol(t *testing.T) {
	s := models.SABR{Alpha: 0.2, Beta: 0.25, Nu: 0.4, Boundary: models.Free}
	miss := func(strike, expiry float64) float64 {
		e := outOfTheMoney(1, strike, expiry)
		want := check.Must(normal.ImpliedVol(e.Option, 1, strike, expiry, sabrPrice(s, 1, e)))
		return check.Must(formula.FreeBoundaryVol(s, 1, strike, expiry))/want - 1
	}
	// Its term in time is that of the money. So its error is of second order in the expiry there, and of first elsewhere.
	assert.InEpsilon(t, 4, miss(1, 0.1)/miss(1, 0.05), 0.02)
	for _, strike := range []float64{0.5, 1.6} {
		assert.InEpsilon(t, 2, miss(strike, 0.1)/miss(strike, 0.05), 0.02)
	}
	t.Logf("relative error of the vol at a year: %.2g at the money, %.2g at half the forward", miss(1, 1), miss(0.5, 1))
	across := worst.Of(t, "relative error of the vol, across zero", 0.05)
	for _, strike := range []float64{-0.3, -0.6} {
		across.Add(t, miss(strike, 1), strike)
	}

	s.Rho = -0.4
	absorbed, mirrored := s, s
	absorbed.Boundary, mirrored.Rho = models.Absorbing, 0.4
	for _, strike := range []float64{0.2, 1, 1 + 1e-13, 3} {
		want := check.Must(absorbed.ImpliedVol(normal, 1, strike, 2))
		assert.InEpsilon(t, want, check.Must(formula.FreeBoundaryVol(s, 1, strike, 2)), 1e-13)
		assert.InEpsilon(t, want, check.Must(formula.FreeBoundaryVol(mirrored, -1, -strike, 2)), 1e-13)
	}
	assertField(t, "strike", errorOf(formula.FreeBoundaryVol(s, 1, 0, 1)))
	assertField(t, "strike", errorOf(formula.FreeBoundaryVol(s, 1, 1e-5, 1)))
	assertField(t, "forward", errorOf(formula.FreeBoundaryVol(s, 0, 1, 1)))
	assertField(t, "boundary", errorOf(formula.FreeBoundaryVol(absorbed, 1, 1, 1)))
}

func TestSABRGreeksMatchMovesOfThePrice(t *testing.T) {
	errs := worst.Of(t, "error", 1e-7)
	check.Property(t, func(t *rapid.T) {
		s := models.SABR{
			Alpha:    between(t, "alpha", 0.1, 0.3),
			Beta:     oneOf(t, "beta", 0.5, 0, 0.25, 1),
			Rho:      oneOf(t, "rho", -0.6, 0.3),
			Nu:       between(t, "nu", 0.1, 0.8),
			Shift:    oneOf(t, "shift", 0, 0.5),
			Boundary: models.Boundary(rapid.IntRange(0, 2).Draw(t, "boundary")),
		}
		const forward = 1.2
		e := vanilla(options.Draw(t, "option"), oneOf(t, "strike", forward, 0.9, 1.5), oneOf(t, "expiry", 1, 0.05, 3))
		along := func(byForward, byAlpha float64) float64 {
			return derivative(func(x float64) float64 {
				moved := s
				moved.Alpha += x * byAlpha
				return sabrPrice(moved, forward+x*byForward, e)
			}, 0, 2e-5)
		}
		r, level := check.Must(formula.SABRGreeks(s, forward, e.Option, e.Strike, e.Expiry)), math.Pow(forward+s.Shift, s.Beta)
		errs.Add(t, r.Delta-along(1, 0), "delta", s, e)
		errs.Add(t, r.Vega-along(0, 1), "vega", s, e)
		errs.Add(t, r.BartlettDelta-along(1, s.Rho*s.Nu/level), "Bartlett's delta", s, e)
		errs.Add(t, r.BartlettVega-along(s.Rho*level/s.Nu, 1), "Bartlett's vega", s, e)
	})

	// At the money with its vol held, Black's price is in proportion to the forward and strike together.
	s := models.SABR{Alpha: 0.2, Beta: 0.5, Rho: -0.4, Nu: 0.6}
	want := sabrPrice(s, 1, vanilla(call, 1, 2)) + sabrPrice(s, 1, digital(call, 1, 2))
	errs.Add(t, check.Must(formula.SABRGreeks(s, 1, call, 1, 2)).DeltaAtFixedATM-want, "at a fixed vol")

	s.Nu = 0
	assertField(t, "rho", errorOf(formula.SABRGreeks(s, 1, call, 1, 2)))
}

func TestHagansExpansionIsRefusedWhereItHasBrokenDown(t *testing.T) {
	// TestImpliedDensityNamesWhereItIsNegative finds this model's density negative up to a strike of 0.0165.
	s := models.SABR{Alpha: 0.05, Beta: 0.5, Rho: -0.3, Nu: 0.4}
	require.ErrorContains(t, sabrError(s, 0.03, vanilla(put, 0.016, 20)), "density is negative")
	require.ErrorContains(t, errorOf(formula.SABRGreeks(s, 0.03, put, 0.016, 20)), "density is negative")
	require.NoError(t, sabrError(s, 0.03, vanilla(put, 0.017, 20)))

	// The expansion has the forward absorbed for certain, and the simulation on a third of the paths.
	s = models.SABR{Alpha: 3, Beta: 0.5, Rho: -0.3, Nu: 0.35}
	for _, e := range []formula.European{vanilla(put, 0.5, 30), vanilla(call, 0.5, 30), digital(put, 0.5, 30)} {
		require.ErrorContains(t, sabrError(s, 100, e), "the most that one can be worth")
	}
}
