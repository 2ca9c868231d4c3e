package pricing_test

import (
	"context"
	"fmt"
	"maps"
	"math"
	"slices"
	"sync/atomic"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/lockstep-mc/lockstep/internal/testkit/check"
	"github.com/lockstep-mc/lockstep/market"
	"github.com/lockstep-mc/lockstep/models"
	"github.com/lockstep-mc/lockstep/pricing"
	"github.com/lockstep-mc/lockstep/sim"
)

var firstOrder = pricing.Request{
	Greeks: []pricing.Greek{pricing.Delta, pricing.Vega, pricing.RhoDomestic, pricing.RhoForeign}, RhoByTenor: true, ByParameter: true,
}

func risksOf(f pricing.Figures) []pricing.Estimate {
	all := slices.Concat(f.RhoByTenor, f.ByParameter)
	for _, g := range slices.Sorted(maps.Keys(f.Greeks)) {
		all = append(all, f.Greeks[g])
	}
	return all
}

// runningMarket has a past, curves with pillars, and a dividend if the model may have one.
func runningMarket(dividend float64) market.Market {
	m := flatMarket
	m.Domestic = check.Must(market.CurveFromRates([]market.Pillar{{Maturity: 0.1, Value: 0.05}, {Maturity: 0.3, Value: 0.07}}))
	m.History = check.Must(market.NewHistory([]market.Fixing{{Time: -0.1, Spot: m.Spot + 2}}))
	if dividend > 0 {
		m.Dividends = check.Must(market.NewDividends([]market.Dividend{{ExDate: 0.12, Cash: dividend}}))
	}
	return m
}

func mixedProducts() []pricing.Product {
	s, fixings := flatMarket.Spot, []float64{-0.1, 0.07, 0.161, 0.25}
	return []pricing.Product{
		vanilla(put, s, 0.21),
		pricing.Digital{Option: call, Strike: 1.02 * s, Expiry: 0.2},
		knockOut(call, s, 0.25, pricing.Up(1.2*s), 0),
		knockOut(put, s, 0.25, pricing.Down(0.88*s).Observed(12), 0.05*s),
		knockOut(call, 0.95*s, 0.25, pricing.Up(1.12*s).Window(30.0/365, 60.0/365), 0),
		pricing.Touch{Expiry: 0.25, Barrier: pricing.Up(1.07 * s), PayAtHit: true},
		pricing.NoTouch{Expiry: 0.15, Barrier: pricing.Between(0.88*s, 1.12*s)},
		pricing.Asian{Option: call, Strike: s, Expiry: 0.25, Fixings: fixings},
		pricing.Lookback{Option: call, Expiry: 0.2, Strike: new(1.02 * s)},
		pricing.TargetForward{Option: call, Strike: 0.98 * s, Target: 0.12 * s, Gearing: 2, Fixings: fixings},
		pricing.RangeAccrual{Lower: 0.95 * s, Upper: 1.1 * s, Coupon: 1, Expiry: 0.25, Fixings: fixings},
		pricing.Autocallable{
			Fixings: fixings, Triggers: []float64{1.05 * s}, Coupon: 0.02, CouponLevel: new(0.95 * s), Memory: true,
			Strike: s, KnockIn: pricing.Down(0.85 * s),
		},
	}
}

type onMarket struct {
	market.Market
	model models.Model
}

func givenModels() []onMarket {
	rate := &models.HullWhite{MeanReversion: 0.1, Sigma: []models.SigmaPiece{{End: 1, Sigma: 0.03}}}
	return []onMarket{
		{runningMarket(0), flatModel},
		{runningMarket(3), flatModel},
		{runningMarket(0), models.Heston{V0: 0.04, Kappa: 1, Theta: 0.05, Xi: 0.6, Rho: -0.6}},
		{runningMarket(0), models.SABR{Alpha: 0.2 * math.Sqrt(flatMarket.Spot), Beta: 0.5, Rho: -0.3, Nu: 0.7}},
		{runningMarket(0), models.Hybrid{Domestic: rate, Foreign: rate, Vol: 0.2, Correlations: models.Correlations{SpotDomestic: 0.4}}},
	}
}

func TestDerivativesAgreeWithBumpsForEveryTradeAndModel(t *testing.T) {
	check.Heavy(t)
	o, bumps := pricing.Options{Paths: 8192, Seed: 3, Sampler: pricing.Sobol}, firstOrder
	bumps.RiskMethod = pricing.ByBump
	for _, m := range givenModels() {
		derived, bumped := value(m.Market, m.model, o, firstOrder, mixedProducts()...), value(m.Market, m.model, o, bumps, mixedProducts()...)
		for i, product := range mixedProducts() {
			got, want := risksOf(derived.Trades[i].Figures), risksOf(bumped.Trades[i].Figures)
			require.NotEmpty(t, got)
			assert.NotEqual(t, want, got, "%T under %T was bumped", product, m.model)
			for k := range want {
				require.NoError(t, got[k].Err)
				allowed := 3*math.Hypot(got[k].StdErr, want[k].StdErr) + 0.003*math.Abs(want[k].Value) + 1e-9
				assert.InDelta(t, want[k].Value, got[k].Value, allowed, "figure %d of %T under %T", k, product, m.model)
			}
		}
	}
}

func TestADerivativeDependsOnNoOtherTradeOrFigure(t *testing.T) {
	o, products, markets := pricing.Options{Paths: 1030, Seed: 2}, mixedProducts(), givenModels()
	check.Property(t, func(t *rapid.T) {
		m := rapid.SampledFrom(markets).Draw(t, "model")
		book := rapid.SliceOfN(rapid.SampledFrom(products), 2, 4).Draw(t, "book")
		greek := rapid.SampledFrom(firstOrder.Greeks).Draw(t, "greek")
		inBook := value(m.Market, m.model, o, firstOrder, book...).Trades[0]
		alone := value(m.Market, m.model, o, pricing.Request{Greeks: []pricing.Greek{greek}}, book[0]).Trades[0]
		require.Equal(t, alone.Greeks[greek], inBook.Greeks[greek])
		require.Equal(t, alone.Price, inBook.Price)
	})
}

func TestOneSweepBackGivesTheSumOfTheTradesRisks(t *testing.T) {
	o, byTrade := pricing.Options{Paths: 1100, Seed: 5, Sampler: pricing.Sobol}, firstOrder // so the last chunk is not whole
	byTrade.Totals = true
	alone := byTrade
	alone.TotalsAlone = true
	for _, m := range givenModels() {
		want := risksOf(value(m.Market, m.model, o, byTrade, mixedProducts()...).Totals[0].Figures)
		for k, got := range risksOf(value(m.Market, m.model, o, alone, mixedProducts()...).Totals[0].Figures) {
			assert.InDelta(t, want[k].Value, got.Value, 1e-9*(1+math.Abs(got.Value)), "figure %d under %T", k, m.model)
			assert.InDelta(t, want[k].StdErr, got.StdErr, 1e-9*(1+got.StdErr), "figure %d under %T", k, m.model)
		}
	}
}

func TestAllFirstOrderRisksShareThePricesPaths(t *testing.T) {
	var runs atomic.Int64
	counted := sim.Wrap(simulator, func(ctx context.Context, call sim.Call, run func(context.Context) error) error {
		if call.Method == "Sum" {
			runs.Add(1)
		}
		return run(ctx)
	})
	pricer := check.Must(pricing.NewPricer(counted, pricing.Options{Paths: 1024}))
	require.NoError(t, pricer.SetUnderlying(pricing.Underlying{Market: runningMarket(0), Model: givenModels()[2].model}))
	pricer.Put(positionsOf(mixedProducts()[:3]...)...)
	require.Len(t, risksOf(check.Must(pricer.Value(t.Context(), firstOrder)).Trades[2].Figures), 4+3+5)
	assert.Equal(t, int64(1), runs.Load())
}

// The time of a hit sets its discount, which at 30% is a fifth of this touch's vega.
func TestATouchPaidAtTheHitHasTheRisksOfItsTiming(t *testing.T) {
	at := bs{Spot: 100, Rate: 0.3, Yield: 0.3, Vol: 0.2}
	want := greeksOf(at, func(m bs, _ float64) float64 { return m.TouchAtHit(0, 115, 2) })
	got := value(check.Market(100, 0.3, 0.3), models.BlackScholes{Vol: 0.2}, pricing.Options{Paths: 1 << 16, Sampler: pricing.Sobol},
		firstOrder, pricing.Touch{Expiry: 2, Barrier: pricing.Up(115), PayAtHit: true}).Trades[0]
	for _, g := range firstOrder.Greeks {
		assert.InDelta(t, want[g], got.Greeks[g].Value, 3*got.Greeks[g].StdErr+0.005*math.Abs(want[g]), g)
		assert.Less(t, got.Greeks[g].StdErr, 0.02*math.Abs(want[g]), g)
	}
}

func TestAVarianceThatLingersAtZeroIsBumped(t *testing.T) {
	model, o := models.Heston{V0: 0.04, Kappa: 0.5, Theta: 0.04, Xi: 1, Rho: -0.9}, pricing.Options{Paths: 1024}
	r := pricing.Request{Greeks: []pricing.Greek{pricing.Vega, pricing.RhoForeign}}
	derived := value(flatMarket, model, o, r, vanilla(call, 100, 1)).Trades[0].Greeks
	r.RiskMethod = pricing.ByBump
	bumped := value(flatMarket, model, o, r, vanilla(call, 100, 1)).Trades[0].Greeks
	assert.Equal(t, bumped[pricing.Vega], derived[pricing.Vega])
	assert.NotEqual(t, bumped[pricing.RhoForeign], derived[pricing.RhoForeign])
	assert.InEpsilon(t, bumped[pricing.RhoForeign].Value, derived[pricing.RhoForeign].Value, 1e-3)
}

// A path that is stopped at zero jumps there, and its derivative would give a forward a vega.
func TestPathsThatAreOftenAbsorbedAreBumped(t *testing.T) {
	model, o := models.SABR{Alpha: 8, Beta: 0.5, Nu: 0.3}, pricing.Options{Paths: 8192, Sampler: pricing.Sobol}
	vega := value(check.Market(100, 0, 0), model, o, pricing.Request{Greeks: []pricing.Greek{pricing.Vega}},
		vanilla(call, 60, 3), vanilla(put, 60, 3)).Trades
	callVega, putVega := vega[0].Greeks[pricing.Vega], vega[1].Greeks[pricing.Vega]
	assert.InDelta(t, callVega.Value, putVega.Value, 4*math.Hypot(callVega.StdErr, putVega.StdErr))
	bumped := value(check.Market(100, 0, 0), model, o, pricing.Request{Greeks: []pricing.Greek{pricing.Vega}, RiskMethod: pricing.ByBump},
		vanilla(put, 60, 3))
	assert.Equal(t, bumped.Trades[0].Greeks[pricing.Vega], putVega)
}

// The figures are from a separate simulation of 8 million Sobol points.
func TestATargetForwardsGammaIsNotNoise(t *testing.T) {
	forward := pricing.TargetForward{Option: call, Strike: 147.44, Target: 15.2, Gearing: 2, Fixings: every(1.0/12, 1, 12)}
	o := pricing.Options{Paths: 1 << 18, Seed: 1, Sampler: pricing.Sobol, StepsPerYear: 12}
	got := value(check.Market(152, 0.006, 0.036), models.BlackScholes{Vol: 0.1}, o,
		pricing.Request{Greeks: []pricing.Greek{pricing.Delta, pricing.Gamma}}, forward).Trades[0].Greeks
	for g, want := range map[pricing.Greek]float64{pricing.Delta: 11.238297, pricing.Gamma: -1.0540381} {
		assert.InDelta(t, want, got[g].Value, 4*got[g].StdErr, g)
		assert.Less(t, got[g].StdErr, 0.08, g)
	}
}

func TestADiscreteBarriersThetaIsNotNoise(t *testing.T) {
	c := closedForms["quarterly barrier"]
	want := greeksOf(flat, c.exactly)[pricing.Theta]
	got := value(flatMarket, flatModel, pricing.Options{Paths: 1 << 17, Sampler: pricing.Sobol},
		pricing.Request{Greeks: []pricing.Greek{pricing.Theta}}, c.product).Trades[0].Greeks[pricing.Theta]
	assert.InDelta(t, want, got.Value, 4*got.StdErr+0.01*math.Abs(want))
	assert.Less(t, got.StdErr, 0.02*math.Abs(want), fmt.Sprint(got))
}
