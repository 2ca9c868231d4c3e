package pde_test

import (
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/lockstep-mc/lockstep/internal/opinion/claim"
	"github.com/lockstep-mc/lockstep/internal/opinion/pde"
	"github.com/lockstep-mc/lockstep/internal/opinion/reference"
	"github.com/lockstep-mc/lockstep/internal/testkit/check"
	"github.com/lockstep-mc/lockstep/market"
	"github.com/lockstep-mc/lockstep/models"
)

func TestErrorsBeforeExtrapolationAreOfSecondOrder(t *testing.T) {
	check.Heavy(t)
	t.Parallel()
	w := newWorst(t, "distance of the order from 2")
	on := func(m market.Market, model models.Model, cases ...known) {
		for _, c := range cases {
			p, err := pde.OnEachLevel(t.Context(), m, model, c.option, 1)
			require.NoError(t, err)
			assert.Less(t, w.see(math.Log2((p[1]-c.price)/(p[2]-c.price))-2, "%s", c.name), 0.2, c.name)
		}
	}
	r := reference.BlackScholes{Spot: 100, Rate: 0.05, Yield: 0.02, Vol: 0.2}
	m, model := blackScholes(r)
	on(m, model,
		known{"call", vanilla(call, 105, 1), r.Vanilla(1, 105, 1)},
		known{"digital", digital(put, 93, 1), r.Digital(-1, 93, 1)},
		known{"no touch", noTouch(85, 115, 1), r.NoTouch(85, 115, 1)},
		known{"window", window(out(vanilla(put, 100, 1), 85, 115), 0.4, 0.7), r.WindowKnockOut(-1, 100, 85, 115, 0.4, 0.7, 1)},
		known{"monthly", observed(out(vanilla(call, 100, 1), 0, 120), evenly(12, 1)...), r.DiscreteKnockOut(1, 100, 0, 120, 1, evenly(12, 1))},
	)
	on(yen, hybrid, known{"hybrid", vanilla(put, 90, 3), lognormalForward(hybrid, 3, 3).Vanilla(-1, 90, 3)})
}

func TestRefinementReducesTheErrorAndItsEstimate(t *testing.T) {
	r := reference.BlackScholes{Spot: 100, Rate: 0.05, Yield: 0.02, Vol: 0.2}
	m, model := blackScholes(r)
	lastError, lastEstimate := inf, inf
	for _, refinement := range []int{1, 2, 4} {
		got, estimate, err := pde.Price(t.Context(), m, model, window(out(vanilla(put, 100, 1), 85, 115), 0.4, 0.7), refinement)
		require.NoError(t, err)
		miss := math.Abs(got - r.WindowKnockOut(-1, 100, 85, 115, 0.4, 0.7, 1))
		t.Logf("refinement %d: error %.1e, estimate %.1e", refinement, miss, estimate)
		assert.Less(t, miss, lastError/3)
		assert.Less(t, estimate, lastEstimate/3)
		lastError, lastEstimate = miss, estimate
	}
}

// randomTrade draws a market and a claim on a spot of 1, with levels up to three deviations from the spot.
func randomTrade(t *rapid.T) (reference.BlackScholes, known) {
	even := func(name string, low, high float64) float64 {
		// Hashing spreads the draws, which would otherwise crowd near zero.
		return low + (high-low)*float64((rapid.Uint64().Draw(t, name)*0x9e3779b97f4a7c15)>>11)/(1<<53)
	}
	expiry := math.Exp(even("expiry", math.Log(day), math.Log(30)))
	r := reference.BlackScholes{
		Spot:  1,
		Rate:  even("rate", -0.01, 0.1),
		Yield: even("yield", -0.01, 0.1),
		Vol:   math.Exp(even("vol", math.Log(0.03), math.Log(0.5))),
	}
	level := func(name string, low, high float64) float64 {
		return math.Exp(even(name, low, high) * r.Vol * math.Sqrt(expiry))
	}
	option, strike := rapid.SampledFrom([]market.OptionType{call, put}).Draw(t, "option"), level("strike", -2, 2)
	sign, lower, upper := float64(option), level("lower", -3, -0.01), level("upper", 0.01, 3)
	switch rapid.IntRange(0, 2).Draw(t, "sides") {
	case 0:
		lower = 0
	case 1:
		upper = inf
	}
	plain := vanilla(option, strike, expiry)
	switch int(even("kind", 0, 7)) {
	case 0:
		return r, known{"digital", digital(option, strike, expiry), r.Digital(sign, strike, expiry)}
	case 1:
		return r, known{"knock-out", out(plain, lower, upper), r.KnockOut(sign, strike, lower, upper, expiry)}
	case 2:
		return r, known{"knock-in", in(plain, lower, upper), r.Vanilla(sign, strike, expiry) - r.KnockOut(sign, strike, lower, upper, expiry)}
	case 3:
		return r, known{"no touch", noTouch(lower, upper, expiry), r.NoTouch(lower, upper, expiry)}
	case 4:
		return r, known{"touch", touchAtHit(lower, upper, expiry), r.TouchAtHit(lower, upper, expiry)}
	case 5:
		start, end := expiry*even("start", 0.05, 0.5), expiry*even("end", 0.55, 0.95)
		return r, known{"window", window(out(plain, lower, upper), start, end), r.WindowKnockOut(sign, strike, lower, upper, start, end, expiry)}
	}
	times := evenly(rapid.IntRange(1, 20).Draw(t, "observations"), expiry)
	return r, known{"observed", observed(out(plain, lower, upper), times...), r.DiscreteKnockOut(sign, strike, lower, upper, expiry, times)}
}

func TestEstimateBoundsTheErrorOfRandomTrades(t *testing.T) {
	check.Heavy(t)
	w, ratios, beyond := newWorst(t, "error over the larger of the price and the spot"), newWorst(t, "error over its estimate"), 0
	check.Property(t, func(rt *rapid.T) {
		for range 3 {
			r, c := randomTrade(rt)
			m, model := blackScholes(r)
			got, estimate, err := pde.Price(t.Context(), m, model, c.option, 1)
			require.NoError(rt, err)
			require.Less(rt, w.see((got-c.price)/max(1, c.price), "%s of %.3g years, %.3g", c.name, c.option.Expiry, r), 2e-5)
			if ratios.see((got-c.price)/(estimate+1e-12), "%s of %.3g years, %.3g", c.name, c.option.Expiry, r) > 1 {
				beyond++
			}
		}
	})
	t.Logf("%d of %d errors are beyond their estimates", beyond, w.count)
	assert.LessOrEqual(t, beyond, w.count/100)
}

// A knock-in is solved as the vanilla less the knock-out, so parity tests the bookkeeping of the amounts.
func TestInAndOutMakeTheVanilla(t *testing.T) {
	w, plain := newWorst(t, "gap"), vanilla(put, 100, 1.2)
	for _, watch := range []func(claim.Option) claim.Option{
		func(o claim.Option) claim.Option { return o },
		func(o claim.Option) claim.Option { return window(o, 0.25, 0.8) },
		func(o claim.Option) claim.Option { return observed(o, 0.25, 0.7) },
	} {
		knockIn, knockOut := watch(in(plain, 80, 125)), watch(out(plain, 80, 125))
		knockIn.IfMissed.Cash, knockOut.IfHit.Cash = 2, 2
		both := price(t, share, shareLocal(), knockIn) + price(t, share, shareLocal(), knockOut)
		assert.Less(t, w.see(both-price(t, share, shareLocal(), plain)-2*math.Exp(-0.04*1.2), "%+v", knockIn.Barrier), 1e-12)
	}
}
