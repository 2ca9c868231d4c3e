package pricing_test

import (
	"math"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/lockstep-mc/lockstep/internal/opinion/reference"
	"github.com/lockstep-mc/lockstep/internal/testkit/check"
	"github.com/lockstep-mc/lockstep/market"
	"github.com/lockstep-mc/lockstep/models"
	"github.com/lockstep-mc/lockstep/pricing"
)

func lognormal(r reference.BlackScholes) (market.Market, models.Model) {
	return check.Market(r.Spot, r.Rate, r.Yield), models.BlackScholes{Vol: r.Vol}
}

func TestEveryProductMatchesItsClosedFormAtAnyStep(t *testing.T) {
	r := reference.BlackScholes{Spot: 100, Rate: 0.08, Yield: 0.04, Vol: 0.25}
	discount := math.Exp(-r.Rate)
	var cases []known
	for _, b := range []struct {
		pricing.Barrier
		lower, upper float64
	}{{pricing.Up(130), 0, 130}, {pricing.Down(80), 80, inf}, {pricing.Between(80, 130), 80, 130}} {
		missed, atHit := r.NoTouch(b.lower, b.upper, 1), r.TouchAtHit(b.lower, b.upper, 1)
		cases = append(cases,
			known{pricing.NoTouch{Expiry: 1, Barrier: b.Barrier}, missed},
			known{pricing.Touch{Expiry: 1, Barrier: b.Barrier}, discount - missed},
			known{pricing.Touch{Expiry: 1, Barrier: b.Barrier, PayAtHit: true}, atHit})
		for _, option := range []market.OptionType{call, put} {
			plain, out := r.Vanilla(float64(option), 100, 1), r.KnockOut(float64(option), 100, b.lower, b.upper, 1)
			cases = append(cases,
				known{vanilla(option, 100, 1), plain},
				known{pricing.Digital(vanilla(option, 100, 1)), r.Digital(float64(option), 100, 1)})
			for _, rebate := range []float64{0, 3} {
				product := knockOut(option, 100, 1, b.Barrier, rebate)
				cases = append(cases, known{product, out + rebate*atHit}, known{pricing.KnockIn(product), plain - out + rebate*missed})
			}
		}
	}
	m, model := lognormal(r)
	for _, stepsPerYear := range []int{0, 1} {
		assertPrices(t, m, model, pricing.Options{Paths: 1 << 20, Seed: 1, StepsPerYear: stepsPerYear}, 0, 0.02, cases...)
	}
}

func TestMonitoringIsTheTradesOwnAndNotTheSteps(t *testing.T) {
	check.Heavy(t)
	r := reference.BlackScholes{Spot: 100, Rate: 0.08, Yield: 0.04, Vol: 0.25}
	up, both := pricing.Up(130), pricing.Between(85, 120)
	discrete := func(lower, upper, expiry float64, times ...float64) float64 {
		return r.DiscreteKnockOut(1, 100, lower, upper, expiry, times)
	}
	cases := []known{
		{knockOut(call, 100, 1, up.Observed(12), 0), 3.031652852},
		{knockOut(call, 100, 0.9, up.Observed(4), 0), discrete(0, 130, 0.9, 0.25, 0.5, 0.75, 0.9)},
		{knockOut(call, 100, 1, up.Observed(4).Window(0.5, 0.8), 0), discrete(0, 130, 1, 0.5, 0.75)},
		{knockOut(call, 100, 1, up.Observed(4).Window(0.6, 1), 0), discrete(0, 130, 1, 0.75, 1)},
		// Calendar months are a day or two off twelfths of a year. No observation is gained or lost by that.
		{knockOut(call, 100, 366.0/365, pricing.Up(110).Observed(1), 0), discrete(0, 110, 366.0/365, 366.0/365)},
		{knockOut(call, 100, 1, up.Observed(4).Window(92.0/365, 181.0/365), 0), discrete(0, 130, 1, 92.0/365, 181.0/365)},
		{knockOut(call, 100, 1, both.ObservedAt(0.7, 0, 0.31), 0), discrete(85, 120, 1, 0.31, 0.7)},
		{knockOut(call, 100, 1, up.Window(1, 1), 0), discrete(0, 130, 1, 1)},
		{knockOut(call, 100, 1, pricing.Up(95).Observed(2), 0), discrete(0, 95, 1, 0.5, 1)},
		{knockOut(call, 100, 1, up.Window(0.2, 0.6), 0), 5.67450514},
		{knockOut(call, 100, 1, both.Window(0, 0.3), 0), r.WindowKnockOut(1, 100, 85, 120, 0, 0.3, 1)},
		{knockOut(call, 100, 1, both.Window(0.9, 1), 0), r.WindowKnockOut(1, 100, 85, 120, 0.9, 1, 1)},
		{knockOut(call, 100, 1, pricing.Down(105).Window(0.5, 1), 0), r.WindowKnockOut(1, 100, 105, inf, 0.5, 1, 1)},
		// With one observation, a touch paid at the hit is a digital that expires then.
		{pricing.Touch{Expiry: 3, Barrier: up.ObservedAt(1), PayAtHit: true}, r.Digital(1, 130, 1)},
		{pricing.Touch{Expiry: 3, Barrier: up.Window(0, 1), PayAtHit: true}, r.TouchAtHit(0, 130, 1)},
	}
	m, model := lognormal(r)
	for _, stepsPerYear := range []int{0, 3} {
		assertPrices(t, m, model, pricing.Options{Seed: 1, StepsPerYear: stepsPerYear}, 0, 0.04, cases...)
	}

	m, model = lognormal(reference.BlackScholes{Spot: 50, Rate: 0.01, Vol: 0.3})
	for _, stepsPerYear := range []int{1, 500} {
		o := pricing.Options{Seed: 1, StepsPerYear: stepsPerYear}
		assertPrices(t, m, model, o, 0, 0.005, known{knockOut(call, 50, 1, pricing.Up(65), 0), 0.731529})
		assertPrices(t, m, model, o, 0.005, 0.005, known{knockOut(call, 50, 1, pricing.Up(65).Observed(500), 0), 0.80})
	}
}

func TestSpotAtOrPastTheBarrier(t *testing.T) {
	m, model := lognormal(reference.BlackScholes{Spot: 90, Rate: 0.05, Vol: 0.2})
	o := pricing.Options{Seed: 1}
	for _, b := range []pricing.Barrier{
		pricing.Down(95), pricing.Down(90), pricing.Up(90), pricing.Between(70, 85), pricing.Down(95).ObservedAt(0),
	} {
		assertPrices(t, m, model, o, 0, 0.02, known{pricing.KnockIn(knockOut(call, 100, 1, b, 3)), 5.091222})
		assertPrices(t, m, model, o, 0, 0,
			known{knockOut(call, 100, 1, b, 3), 3}, known{knockOut(call, 100, 1, b, 0), 0}, known{pricing.NoTouch{Expiry: 1, Barrier: b}, 0},
			known{pricing.Touch{Expiry: 1, Barrier: b, PayAtHit: true}, 1}, known{pricing.Touch{Expiry: 1, Barrier: b}, math.Exp(-0.05)})
	}
}

func TestExpiringAndDegenerateTrades(t *testing.T) {
	r := reference.BlackScholes{Spot: 100, Rate: 0.05, Vol: 0.2}
	m, model := lognormal(r)
	o := pricing.Options{Seed: 1}
	assertPrices(t, m, model, o, 0, 0,
		known{vanilla(call, 90, 0), 10}, known{vanilla(put, 90, 0), 0},
		known{pricing.Digital(vanilla(call, 99.5, 0)), 1}, known{pricing.Digital(vanilla(call, 100, 0)), 0},
		known{knockOut(call, 90, 0, pricing.Up(120), 3), 10}, known{pricing.KnockIn(knockOut(call, 90, 0, pricing.Up(120), 3)), 3},
		known{knockOut(call, 90, 0, pricing.Up(95).Observed(12), 3), 3}, known{knockOut(call, 130, 1, pricing.Up(120), 0), 0})
	for _, expiry := range []float64{0.5 / 365, 1.0 / 365 / 24, 1e-11} {
		assertPrices(t, m, model, o, 0, 0.03*math.Sqrt(expiry), known{vanilla(call, 100, expiry), r.Vanilla(1, 100, expiry)})
	}
	assertPrices(t, m, model, o, 0, 0.05, known{vanilla(call, 0, 1), 100})
	assertPrices(t, m, models.BlackScholes{}, pricing.Options{Paths: 300}, 1e-10, 0, known{vanilla(call, 100, 1), 100 - 100*math.Exp(-0.05)})

	book := bookOf(m, model, vanilla(put, 100, 1), vanilla(put, 100, 1), vanilla(put, 90, 0))
	book.Trades[1].Notional, book.Trades[2].Notional = -2, -1
	results := check.Must(pricing.Price(t.Context(), simulator, book, pricing.Options{Paths: 1000}))
	assert.Equal(t, []float64{-2 * results[0].Price, 2 * results[0].StdErr}, []float64{results[1].Price, results[1].StdErr})
	assert.False(t, math.Signbit(results[2].Price), "a worthless short is 0, not -0")
}

// With no volatility the spot follows the forward, so the time of the hit is known.
func TestCurvesDriveTheDriftAndTheRebatesDiscount(t *testing.T) {
	curve := check.Must(market.CurveFromRates([]market.Pillar{{Maturity: 1, Value: 0}, {Maturity: 2, Value: 0.1}}))
	m, o := market.Market{Spot: 100, Domestic: curve}, pricing.Options{Paths: 2, StepsPerYear: 1000}
	for _, model := range []models.Model{models.BlackScholes{}, models.Heston{}, models.SABR{Beta: 0.5, Shift: 7, Horizon: 2}} {
		assertPrices(t, m, model, o, 1e-4, 0,
			known{pricing.Touch{Expiry: 2, Barrier: pricing.Up(110), PayAtHit: true}, 100.0 / 110},
			known{pricing.Touch{Expiry: 1.4, Barrier: pricing.Up(110), PayAtHit: true}, 0},
			known{vanilla(call, 100, 1.5), 100 - 100*math.Exp(-0.1)})
	}
}
