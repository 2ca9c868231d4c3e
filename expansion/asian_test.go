package expansion_test

import (
	"fmt"
	"math"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/lockstep-mc/lockstep/expansion"
	"github.com/lockstep-mc/lockstep/internal/testkit/check"
	"github.com/lockstep-mc/lockstep/market"
)

func TestAsianConvergesToVecersPDE(t *testing.T) {
	check.Heavy(t)
	const vol = 0.5
	for _, carry := range []float64{0, 0.3, -0.2} {
		assertConverges(t, fmt.Sprint("carry ", carry), check.Must(expansion.Asian(vol, carry)), 1, func(x, expiry float64) float64 {
			return blackVol(x, expiry, vecerCall(vol, carry, math.Exp(x), expiry))
		})
	}
}

// Table 3 of Linetsky's Spectral expansions for Asian (average price) options, as the R package fAsianOptions has it.
func TestAsianGivesLinetskysPrices(t *testing.T) {
	worst := 0.0
	for _, c := range []struct{ spot, rate, vol, expiry, call float64 }{
		{2, 0.02, 0.1, 1, 0.0559860415},
		{2, 0.18, 0.3, 1, 0.2183875466},
		{2, 0.0125, 0.25, 2, 0.1722687410},
		{1.9, 0.05, 0.5, 1, 0.1931737903},
		{2, 0.05, 0.5, 1, 0.2464156905},
		{2.1, 0.05, 0.5, 1, 0.3062203648},
		{2, 0.05, 0.5, 2, 0.3500952190},
	} {
		option := expansion.AsianOption{Option: market.Call, Strike: 2, Expiry: c.expiry, Spot: c.spot, Rate: c.rate, Vol: c.vol}
		call := check.Must(option.Price())
		worst = max(worst, math.Abs(call/c.call-1))
		assert.InEpsilon(t, c.call, call, 1e-5)

		option.Option = market.Put
		discount := math.Exp(-c.rate * c.expiry)
		assert.InDelta(t, c.spot*(1-discount)/(c.rate*c.expiry)-2*discount, call-check.Must(option.Price()), 1e-13, "parity")
	}
	t.Logf("worst relative error %.1e", worst)
}

// Pirjol (2024) expands the variance.
func TestAsianHasPirjolsCoefficients(t *testing.T) {
	const v, carry = 0.16, 0.07
	s := check.Must(expansion.Asian(math.Sqrt(v), carry))
	for j, row := range [][]float64{
		{1.0 / 3, 1.0 / 15, -1.0 / 252, -17.0 / 31500},
		{-61*v/9450 + carry/12, -34 * v / 23625, 1657*v/4158000 - 5*carry/2016},
	} {
		for i, want := range row {
			square := 0.0
			for k := range i + 1 {
				square += float64(1+j) * s.Coefficient(k, 0) * s.Coefficient(i-k, j)
			}
			assert.InEpsilon(t, v*want, square, 1e-12)
		}
	}
}

func TestAsianAtExpiryIsItsPayoff(t *testing.T) {
	for _, expiry := range []float64{0, 1e-12} {
		option := expansion.AsianOption{Option: market.Put, Strike: 110, Expiry: expiry, Spot: 100, Rate: 0.05, Vol: 0.3}
		assert.InDelta(t, 10, check.Must(option.Price()), 1e-10)
	}
}

func TestAsianYieldOnlyChangesTheCarry(t *testing.T) {
	option := expansion.AsianOption{Option: market.Call, Strike: 2, Expiry: 1, Spot: 2, Rate: 0.08, Yield: 0.03, Vol: 0.5}
	assert.InEpsilon(t, 0.2464156905*math.Exp(-0.03), check.Must(option.Price()), 1e-5)
}
