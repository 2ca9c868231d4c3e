package formula_test

import (
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"pgregory.net/rapid"

	"github.com/lockstep-mc/lockstep/formula"
	"github.com/lockstep-mc/lockstep/internal/opinion/reference"
	"github.com/lockstep-mc/lockstep/internal/testkit/check"
	"github.com/lockstep-mc/lockstep/internal/testkit/worst"
)

const absorbing, reflecting, free = formula.Absorbing, formula.Reflecting, formula.Free

func cev(forward, alpha, beta float64, boundary formula.Boundary) formula.CEV {
	return formula.CEV{Forward: forward, Alpha: alpha, Beta: beta, Boundary: boundary}
}

func TestCEVDensityMatchesHighPrecision(t *testing.T) {
	errs := worst.Of(t, "relative error", 1e-10)
	// Frankena's equations 32a and 33a, by mpmath at 30 digits.
	for _, c := range []struct {
		model               formula.CEV
		expiry, level, want float64
	}{
		{cev(0.04, 0.04, 0.1, absorbing), 3, 0.03, 5.306406958309011},
		{cev(0.04, 0.04, 0.1, reflecting), 3, 0.03, 10.23147510318114},
		{cev(0.04, 0.04, 0.1, reflecting), 3, 1e-6, 83.77561930001067},
		{cev(100, 2, 0.5, absorbing), 1, 110, 0.01642646872133635},
		{cev(100, 0.2, 0.99, absorbing), 1, 60, 0.001264741971327661},
		{cev(100, 2, 0.5, absorbing), 1e-6, 100.01, 17.60205614837606},
		{cev(1, 0.6, 0.25, reflecting), 0.01, 1.1, 1.653361007369198},
	} {
		errs.Add(t, check.Must(c.model.Density(c.level, c.expiry))/c.want-1, c)
	}
	errs.Add(t, check.Must(cev(0.04, 0.04, 0.1, absorbing).MassAtZero(3))/0.4152192871940701-1, "mass at zero, by QuantLib 1.44")
}

func TestCEVPricesMatchQuadratureOverTheDensity(t *testing.T) {
	masses, prices := worst.Of(t, "error of the total mass and the mean", 1e-10), worst.Of(t, "error of a price", 1e-10)
	for _, c := range []formula.CEV{
		cev(1, 0.6, 0.25, absorbing), cev(1, 0.9, 0.5, absorbing), cev(1, 0.5, 0.75, absorbing), cev(1, 0.6, 0, absorbing),
		cev(1, 0.6, 0.25, reflecting), cev(0, 0.6, 0.4, reflecting), cev(1, 0.6, 0.25, free), cev(-0.5, 0.6, 0.4, free), cev(0, 0.6, 0.1, free),
	} {
		const expiry = 3
		mass := check.Must(c.MassAtZero(expiry))
		mean := func(kink float64, payoff func(level float64) float64) float64 {
			// The tenth power smooths the spike at zero.
			return mass*payoff(0) + integral(func(x float64) float64 {
				level := math.Pow(x, 10)
				return 10 * level / x * (payoff(level)*check.Must(c.Density(level, expiry)) + payoff(-level)*check.Must(c.Density(-level, expiry)))
			}, 60, 0, math.Pow(max(math.Abs(kink), 0.1), 0.1), 1.3, 1.7)
		}
		masses.Add(t, mean(1, func(float64) float64 { return 1 })-1, c)
		if c.Boundary != reflecting {
			masses.Add(t, mean(1, func(level float64) float64 { return level })-c.Forward, c)
		}
		for _, strike := range []float64{-0.5, 0, 0.3, 1, 2.5} {
			for _, e := range []formula.European{
				vanilla(call, strike, expiry), vanilla(put, strike, expiry), digital(call, strike, expiry), digital(put, strike, expiry),
			} {
				prices.Add(t, check.Must(c.Price(e))-mean(strike, func(level float64) float64 {
					payoff := max(0, float64(e.Option)*(level-strike))
					if e.Digital && payoff > 0 {
						return 1
					}
					return payoff
				}), c, e)
			}
		}
	}
}

func TestCEVMatchesTheGammaSeries(t *testing.T) {
	errs := worst.Of(t, "error over the forward", 1e-9)
	check.Property(t, func(t *rapid.T) {
		c := cev(1, between(t, "alpha", 0.1, 1), between(t, "beta", 0, 0.98), absorbing)
		if rapid.Bool().Draw(t, "free") {
			c.Beta, c.Boundary = c.Beta/2, free
		}
		strike, expiry := between(t, "strike", -1, 3), between(t, "expiry", 0.5, 20)
		want := reference.CEV{Forward: 1, Alpha: c.Alpha, Beta: c.Beta, Free: c.Boundary == free}.Call(strike, expiry)
		errs.Add(t, check.Must(c.Price(vanilla(call, strike, expiry)))-want, c, strike, expiry)
	})
}

func TestFreeCEVWithZeroBetaIsBachelier(t *testing.T) {
	errs := worst.Of(t, "relative error", 1e-9)
	for _, expiry := range []float64{1e-10, 1, 100} {
		for _, forward := range []float64{-0.003, 0, 0.01} {
			for _, moneyness := range []float64{-8, -1, -1e-9, 0, 1e-5, 2} {
				c, deviation := cev(forward, 0.005, 0, free), 0.005*math.Sqrt(expiry)
				strike := forward + moneyness*deviation
				z := (strike - forward) / deviation
				errs.Add(t, check.Must(c.Price(vanilla(put, strike, expiry)))/(deviation*(z*normalCDF(z)+normalPDF(z)))-1, "put", c, z, expiry)
				errs.Add(t, check.Must(c.Price(digital(put, strike, expiry)))/normalCDF(z)-1, "digital", c, z, expiry)
				if moneyness > -8 {
					errs.Add(t, check.Must(c.Density(strike, expiry))*deviation/normalPDF(z)-1, "density", c, z, expiry)
				}
			}
		}
	}
}

// With a Beta just under 1/2 a forward hardly leaves zero, so the boundary makes little difference.
func TestCEVBoundariesMeetAtAHalf(t *testing.T) {
	for _, e := range []formula.European{vanilla(put, 0.01, 30), digital(call, 0.01, 30), vanilla(call, 0, 30)} {
		want := check.Must(cev(0.02, 0.05, 0.5, absorbing).Price(e))
		assert.InDelta(t, want, check.Must(cev(0.02, 0.05, 0.5-1e-9, free).Price(e)), 1e-7)
		assert.InDelta(t, want, check.Must(cev(0.02, 0.05, 0.5-1e-9, reflecting).Price(e)), 1e-7)
	}
	assert.InDelta(t, 0, check.Must(cev(0, 0.05, 0.5-1e-9, free).Price(vanilla(call, 0, 30))), 1e-7)
}

func TestCEVRefusesBadInput(t *testing.T) {
	e := vanilla(call, 1, 1)
	assertField(t, "beta", errorOf(cev(1, 0.2, 0.5, reflecting).Price(e)))
	assertField(t, "beta", errorOf(cev(1, 0.2, 1, absorbing).MassAtZero(1)))
	assertField(t, "forward", errorOf(cev(-1, 0.2, 0.2, absorbing).Price(e)))
	assertField(t, "forward", errorOf(cev(-1, 0.2, 0.2, reflecting).Price(e)))
	assertField(t, "alpha", errorOf(formula.CEV{}.Price(e)))
	assertField(t, "boundary", errorOf(cev(1, 0.2, 0.2, 7).Price(e)))
	assertField(t, "level", errorOf(cev(1, 0.2, 0.2, free).Density(0, 1)))
	assertField(t, "expiry", errorOf(cev(1, 0.2, 0.2, free).Density(1, 0)))
	assert.Zero(t, check.Must(cev(1, 0.2, 0.2, absorbing).MassAtZero(0)))
}
