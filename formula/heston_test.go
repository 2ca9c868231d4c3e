package formula_test

import (
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/lockstep-mc/lockstep/formula"
	"github.com/lockstep-mc/lockstep/internal/testkit/check"
	"github.com/lockstep-mc/lockstep/internal/testkit/worst"
	"github.com/lockstep-mc/lockstep/models"
	"github.com/lockstep-mc/lockstep/pricing"
)

func heston(v0, kappa, theta, xi, rho float64) models.Heston {
	return models.Heston{V0: v0, Kappa: kappa, Theta: theta, Xi: xi, Rho: rho}
}

func TestHestonMatchesHighPrecision(t *testing.T) {
	errs := worst.Of(t, "error over the forward", 1e-13)
	// Lewis's integral on the real line, with no control, by mpmath at 25 digits.
	for _, c := range []struct {
		model              models.Heston
		days, strike, want float64
	}{
		{heston(0.04, 0.5, 0.04, 1, -0.9), 3650, 140, 0.2957744357980306},
		{heston(0.04, 1.5, 0.05, 0.5, -0.6), 365, 110, 3.302318618862903},
		{heston(0.04, 1.5, 0.05, 0.5, -0.999), 365, 110, 2.288538690189855},
		{heston(0.04, 1.5, 0.05, 0.5, 0.999), 365, 90, 12.06629624643161},
		{heston(0.04, 1e-12, 0.04, 0.8, -0.5), 730, 100, 5.633511496290677},
		{heston(0.09, 0.2, 0.04, 1.5, 0.7), 18250, 120, 33.52883803277161},
		{heston(0.04, 1.5, 0.05, 0.5, -0.6), 1, 101, 0.09118503932043374},
		{heston(0.0001, 0.1, 0.0025, 3, -0.95), 30, 100.1, 0.000962334167698115},
		{heston(0.04, 0.5, 0.04, 1, 0.5), 1825, 2000, 1.993846275665377},
		{heston(0.04, 0.5, 0.04, 1, -0.9), 1825, 2, 98.01021464849779},
	} {
		errs.Add(t, (check.Must(formula.Heston(c.model, 100, vanilla(call, c.strike, c.days/365)))-c.want)/100, c)
	}
}

func TestHestonAtItsLimits(t *testing.T) {
	errs := worst.Of(t, "error over the forward", 1e-12)
	for _, xi := range []float64{0, 1e-200, 1e-13} {
		for kappa, variance := range map[float64]float64{0: 0.04, 1e-14: 0.04, 2: 0.09 - 0.05*(1-math.Exp(-2))/2} {
			h, vol := heston(0.04, kappa, 0.09, xi, -0.7), math.Sqrt(variance)
			errs.Add(t, check.Must(formula.Heston(h, 1, vanilla(put, 1.1, 1)))-check.Must(lognormal.Price(put, 1, 1.1, 1, vol)), h)
			errs.Add(t, check.Must(formula.Heston(h, 1, digital(call, 1, 1)))-normalCDF(-vol/2), h)
		}
	}
	// At a correlation of -1 the log spot is at most (v0 + kappa theta T) / xi.
	bounded := heston(0.04, 1.5, 0.05, 0.5, -1)
	errs.Add(t, check.Must(formula.Heston(bounded, 1, vanilla(call, math.Exp(0.2301), 1))), "beyond the highest spot")
	errs.Add(t, check.Must(formula.Heston(bounded, 1, digital(call, math.Exp(0.2301), 1))), "digital beyond it")
	assert.Greater(t, check.Must(formula.Heston(bounded, 1, digital(call, math.Exp(0.2), 1))), 1e-3)

	assert.InEpsilon(t, 0.2*1e-5*normalPDF(0), check.Must(formula.Heston(bounded, 1, vanilla(call, 1, 1e-10))), 1e-8)
	tinyVariance := heston(0, 1e-16, 0.04, 0, 0)
	assert.InEpsilon(t, math.Sqrt(0.02e-16)*normalPDF(0), check.Must(formula.Heston(tinyVariance, 1, vanilla(call, 1, 1))), 1e-6)
	assert.InDelta(t, 0.25, check.Must(formula.Heston(bounded, 1, vanilla(call, 0.75, 0))), 0)
	assert.InDelta(t, 1.5, check.Must(formula.Heston(bounded, 1, vanilla(call, -0.5, 1))), 1e-15)
	assert.Zero(t, check.Must(formula.Heston(heston(0, 0, 0.04, 1, 0), 1, digital(call, 1, 1))))

	assertField(t, "forward", errorOf(formula.Heston(bounded, 0, vanilla(call, 1, 1))))
	assertField(t, "rho", errorOf(formula.Heston(heston(0.04, 1, 0.04, 1, 2), 1, vanilla(call, 1, 1))))
	assertField(t, "strike", errorOf(formula.Heston(bounded, 1, vanilla(call, math.NaN(), 1))))
}

func drawHeston(t *rapid.T) (h models.Heston, strike, expiry, deviation float64) {
	h = heston(oneOf(t, "v0", 0.04, 1e-4, 1, 0), oneOf(t, "kappa", 1, 0, 0.05, 20), oneOf(t, "theta", 0.04, 0.5, 1e-4),
		oneOf(t, "xi", 0.5, 2, 0.01, 10), oneOf(t, "rho", -0.7, 1, -1, 0.999, -0.999, 0, 0.5))
	expiry = oneOf(t, "expiry", 1, 1e-6, 0.02, 10, 100)
	deviation = min(1, math.Sqrt((h.V0+h.Theta*min(1, h.Kappa*expiry))*expiry))
	return h, math.Exp(deviation * between(t, "moneyness", -1, 1) * oneOf(t, "reach", 1, 4, 12)), expiry, deviation
}

// Under the asset measure 1/S is Heston too, with an integral on quite another path.
func TestHestonHasForeignDomesticSymmetry(t *testing.T) {
	errs := worst.Of(t, "error over the greater of forward and strike", 1e-11)
	check.Property(t, func(t *rapid.T) {
		for range 2 {
			h, strike, expiry, _ := drawHeston(t)
			price, err := formula.Heston(h, 1, vanilla(call, strike, expiry))
			require.NoError(t, err)
			if kappa := h.Kappa - h.Rho*h.Xi; kappa > 0 && h.Kappa*h.Theta/kappa < 100 {
				inverse := heston(h.V0, kappa, h.Kappa*h.Theta/kappa, h.Xi, -h.Rho)
				errs.Add(t, (price-strike*check.Must(formula.Heston(inverse, 1, vanilla(put, 1/strike, expiry))))/max(1, strike), h, strike, expiry)
			}
		}
	})
}

func TestHestonDigitalLiesBetweenCallSpreads(t *testing.T) {
	errs := worst.Of(t, "distance outside the spreads", 1e-8)
	check.Property(t, func(t *rapid.T) {
		for range 2 {
			h, strike, expiry, deviation := drawHeston(t)
			step := strike * max(1e-4*deviation, 1e-6)
			price := func(k float64) float64 { return check.Must(formula.Heston(h, 1, vanilla(put, k, expiry))) }
			got := check.Must(formula.Heston(h, 1, digital(put, strike, expiry)))
			if strike > 0.01 && deviation > 0 {
				errs.Add(t, max(0, (price(strike)-price(strike-step))/step-got, got-(price(strike+step)-price(strike))/step), h, strike, expiry)
			}
		}
	})
}

func TestHestonMatchesSimulation(t *testing.T) {
	errs := worst.Of(t, "standard errors", 4)
	trades := []formula.European{vanilla(put, 0.9, 1), vanilla(call, 1.1, 1), digital(call, 1.05, 1)}
	for _, h := range []models.Heston{heston(0.04, 0, 0.04, 0.4, -0.5), heston(0.04, 1.5, 0.05, 0.4, -1), heston(0.04, 0.2, 0.05, 0.4, 1)} {
		for i, r := range simulate(t, h, 1, pricing.Options{Paths: 1 << 16, StepsPerYear: 100}, trades...) {
			errs.Add(t, (check.Must(formula.Heston(h, 1, trades[i]))-r.Price)/r.StdErr, h, trades[i])
		}
	}
}
