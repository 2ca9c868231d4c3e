package pricing_test

import (
	"context"
	"math"
	"slices"
	"sync"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/lockstep-mc/lockstep/internal/testkit/check"
	"github.com/lockstep-mc/lockstep/market"
	"github.com/lockstep-mc/lockstep/models"
	"github.com/lockstep-mc/lockstep/pricing"
)

var (
	someMarket = check.Market(100, 0.05, 0.01)
	someModels = []models.Model{
		models.BlackScholes{Vol: 0.3},
		models.Heston{V0: 0.09, Kappa: 1, Theta: 0.09, Xi: 0.6, Rho: -0.5},
		models.SABR{Alpha: 3, Beta: 0.5, Rho: -0.3, Nu: 0.7},
	}
)

// anyTime favours nodes, observation dates, and times a hair from them.
func anyTime(t *rapid.T) float64 {
	special := rapid.SampledFrom([]float64{1.0 / 365, 32.0 / 365, 1.0 / 12, 0.25, 0.5})
	hair := rapid.SampledFrom([]float64{0, 0, 0, 1e-16, -1e-16, 5e-10, -5e-10, 1e-9, -1e-9, 2e-9})
	if rapid.IntRange(0, 3).Draw(t, "kind") == 0 {
		return rapid.Float64Range(0, 0.5).Draw(t, "time")
	}
	return special.Draw(t, "time") + hair.Draw(t, "hair")
}

func anyKnockOut(t *rapid.T) pricing.KnockOut {
	times := []float64{anyTime(t), anyTime(t), anyTime(t)}
	slices.Sort(times)
	choices := []pricing.Barrier{pricing.Up(103), pricing.Down(92), pricing.Between(90, 112), pricing.Up(99)}
	barrier := rapid.SampledFrom(choices).Draw(t, "barrier")
	switch rapid.IntRange(0, 5).Draw(t, "monitoring") {
	case 1:
		barrier = barrier.Observed(12)
	case 2:
		barrier = barrier.ObservedAt(times[:2]...)
	case 3:
		barrier = barrier.Window(times[0], times[1])
	case 4:
		barrier = barrier.Observed(12).Window(times[0], times[2])
	}
	option := rapid.SampledFrom([]market.OptionType{call, put}).Draw(t, "option")
	strike := rapid.Float64Range(90, 110).Draw(t, "strike")
	rebate := rapid.SampledFrom([]float64{0, 2}).Draw(t, "rebate")
	return knockOut(option, strike, times[2], barrier, rebate)
}

func anyProduct(t *rapid.T) pricing.Product {
	k := anyKnockOut(t)
	return rapid.SampledFrom([]pricing.Product{
		k, pricing.KnockIn(k), vanilla(k.Option, k.Strike, k.Expiry), pricing.Digital(vanilla(k.Option, k.Strike, k.Expiry)),
		pricing.Touch{Expiry: k.Expiry, Barrier: k.Barrier, PayAtHit: k.Rebate > 0}, pricing.NoTouch{Expiry: k.Expiry, Barrier: k.Barrier},
	}).Draw(t, "product")
}

func anySettings(t *rapid.T) (models.Model, pricing.Options) {
	return rapid.SampledFrom(someModels).Draw(t, "model"), pricing.Options{
		Paths: rapid.Int64Range(2, 600).Draw(t, "paths"), Seed: rapid.Uint64().Draw(t, "seed"),
		StepsPerYear: rapid.SampledFrom([]int{0, 4, 100}).Draw(t, "steps"),
	}
}

func TestATradeHasTheSameBitsAloneAndInAnyBook(t *testing.T) {
	check.Property(t, func(t *rapid.T) {
		model, o := anySettings(t)
		products := rapid.SliceOfN(rapid.Custom(anyProduct), 8, 24).Draw(t, "book")
		for i, together := range price(someMarket, model, o, products...) {
			require.NoError(t, together.Err)
			require.Equal(t, price(someMarket, model, o, products[i])[0], together, "trade %d", i)
		}
	})
}

func TestABookTooBigForOneProgramKeepsItsBits(t *testing.T) {
	var products []pricing.Product
	for i := range 20_000 {
		expiry, level := 0.05+float64(i%7)/100, 101+float64(i)/4000
		products = append(products, pricing.Touch{Expiry: expiry, Barrier: pricing.Up(level), PayAtHit: i%7 == 0 && i < 5000})
	}
	o := pricing.Options{Paths: 300}
	together := price(someMarket, someModels[0], o, products...)
	for i := 0; i < len(products); i += 211 {
		require.Equal(t, price(someMarket, someModels[0], o, products[i])[0], together[i])
	}
}

func TestInAndOutAddUpOnEveryPath(t *testing.T) {
	check.Property(t, func(t *rapid.T) {
		model, o := anySettings(t)
		out := anyKnockOut(t)
		out.Rebate = 0
		r := price(someMarket, model, o,
			pricing.Touch{Expiry: out.Expiry, Barrier: out.Barrier}, pricing.NoTouch{Expiry: out.Expiry, Barrier: out.Barrier})
		require.InDelta(t, math.Exp(-0.05*out.Expiry), r[0].Price+r[1].Price, 1e-14)

		out.Barrier = pricing.Up(rapid.Float64Range(95, 120).Draw(t, "level"))
		r = price(someMarket, model, o, out, pricing.KnockIn(out), vanilla(out.Option, out.Strike, out.Expiry))
		require.InDelta(t, r[2].Price, r[0].Price+r[1].Price, 1e-12)
	})
}

func TestABadTradeFailsAloneAndNamesItsField(t *testing.T) {
	up := pricing.Up(120)
	for want, bad := range map[string]pricing.Product{
		"no product":                         nil,
		"option:":                            pricing.Vanilla{Strike: 100, Expiry: 1},
		"strike: must be a finite":           vanilla(call, math.NaN(), 1),
		"normal or shifted vols":             vanilla(put, -0.004, 1),
		"expiry: is 300 years before":        vanilla(call, 100, -300),
		"expiry: is 42212 years away":        vanilla(call, 100, 42212),
		"barrier: is missing":                pricing.NoTouch{Expiry: 1},
		"barrier: -5 is below 0":             pricing.NoTouch{Expiry: 1, Barrier: pricing.Down(-5)},
		"lower: 120 must be below":           pricing.NoTouch{Expiry: 1, Barrier: pricing.Between(120, 80)},
		"rebate:":                            knockOut(call, 100, 1, up, inf),
		"monitoring: must be from 1":         knockOut(call, 100, 1, up.Observed(0), 0),
		"monitoring: 2 years is after":       knockOut(call, 100, 1, up.ObservedAt(0.5, 2), 0),
		"monitoring: has no observation":     knockOut(call, 100, 1, up.Observed(2).Window(0.1, 0.2), 0),
		"window_end: 2 years is after":       knockOut(call, 100, 1, up.Window(0, 2), 0),
		"window_start: 0.6 years is after":   knockOut(call, 100, 1, up.Window(0.6, 0.5), 0),
		"monitoring: more than 500000 steps": knockOut(call, 100, 1, up.Observed(1_000_000), 0),
		"overflowed":                         vanilla(put, 1e200, 1),
	} {
		good, o := vanilla(call, 100, 1), pricing.Options{Paths: 100}
		results := price(someMarket, someModels[0], o, bad, good)
		require.ErrorContains(t, results[0].Err, want)
		assert.Equal(t, price(someMarket, someModels[0], o, good)[0], results[1])
	}
}

func TestAStepThatFailsForOneExpiryLeavesTheOthers(t *testing.T) {
	model, o := models.Heston{V0: 0.04, Kappa: 0.2, Theta: 0.04, Xi: 4, Rho: 0.9}, pricing.Options{Paths: 100, StepsPerYear: 1}
	results := price(someMarket, model, o, vanilla(call, 100, 0.55), vanilla(call, 100, 1))
	require.ErrorContains(t, results[0].Err, "steps_per_year:")
	require.NoError(t, results[1].Err)
	assert.Equal(t, price(someMarket, model, o, vanilla(call, 100, 1))[0], results[1])
}

func TestUnusableSettingsFailTheRun(t *testing.T) {
	book := bookOf(someMarket, someModels[0], vanilla(call, 100, 1))
	for _, o := range []pricing.Options{{Paths: 1}, {Paths: -5}, {Paths: 1 << 62}, {StepsPerYear: -1}} {
		_, err := pricing.Price(t.Context(), simulator, book, o)
		require.Error(t, err)
	}
	_, err := pricing.Price(t.Context(), nil, pricing.Book{}, pricing.Options{})
	require.Error(t, err)
	_, err = pricing.Price(t.Context(), simulator, pricing.Book{Model: (*models.SABR)(nil)}, pricing.Options{})
	require.Error(t, err)
}

func TestProgressRisesToOne(t *testing.T) {
	var shares []float64
	o := pricing.Options{Paths: 1000, Progress: func(share float64) { shares = append(shares, share) }}
	price(someMarket, someModels[0], o, vanilla(call, 100, 1), knockOut(call, 100, 1, pricing.Up(120).Observed(12), 0))
	require.GreaterOrEqual(t, len(shares), 2)
	assert.True(t, slices.IsSorted(shares))
	assert.InDelta(t, 1, shares[len(shares)-1], 1e-15)
}

// Left alone, this run would take days.
func TestCancellingStopsARunUnderWay(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	o := pricing.Options{Paths: 1 << 37, Progress: func(float64) { cancel() }}
	_, err := pricing.Price(ctx, simulator, bookOf(someMarket, someModels[1], vanilla(call, 100, 30)), o)
	require.ErrorIs(t, err, context.Canceled)
}

func TestOneSimulatorServesManyGoroutines(t *testing.T) {
	run := func() []pricing.Result {
		return price(someMarket, someModels[2], pricing.Options{Paths: 1000}, knockOut(call, 100, 1, pricing.Up(120), 1))
	}
	want := run()
	var group sync.WaitGroup
	for range 8 {
		group.Go(func() { assert.Equal(t, want, run()) })
	}
	group.Wait()
}
