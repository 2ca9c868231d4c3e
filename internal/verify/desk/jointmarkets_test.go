package desk

import (
	"fmt"
	"math"
	"testing"

	"github.com/lockstep-mc/lockstep/internal/base/warning"
	"github.com/lockstep-mc/lockstep/internal/spec"
	"github.com/lockstep-mc/lockstep/internal/valuation"
	"github.com/lockstep-mc/lockstep/pricing"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

const (
	halfCorrelated = "correlations: [{first: A, second: B, correlation: 0.5}]\n"
	yenAndEuro     = `  NKY: {currency: JPY, market: {spot: 100, domestic: 1%, foreign: 0}, model: {type: black-scholes, vol: 20%}}
  EURUSD: {base: EUR, currency: USD, market: {spot: 1.1, domestic: 4%, foreign: 2%}, model: {type: black-scholes, vol: 8%}}
  USDJPY: {base: USD, currency: JPY, market: {spot: 150, domestic: 1%, foreign: 4%}, model: {type: black-scholes, vol: 10%}}
correlations: [{first: NKY, second: USDJPY, correlation: 0.3}, {first: EURUSD, second: USDJPY, correlation: -0.3},
  {first: NKY, second: EURUSD, correlation: 0.1}]
baskets: {X: {kind: cross, base: EUR, currency: JPY}}`
)

var withDelta = spec.Overrides{Greeks: []valuation.Greek{valuation.Delta}}

func warnedOf(v valuation.Valuation) (codes []string) {
	for _, w := range v.Warnings {
		codes = append(codes, w.Code)
	}
	return codes
}

// One asset has its variance early and the other late, so their covariance is far below that of their flat vols.
func TestEvenAVanillaSpreadFeelsWhenEachAssetHasItsVariance(t *testing.T) {
	sections := func(model string) string {
		return row(`underlyings:
  A: {currency: USD, market: {spot: 100, domestic: 0, vols: [{expiry: 0.25, atm: 40%%}, {expiry: 1, atm: 22%%}]}, model: %s}
  B: {currency: USD, market: {spot: 100, domestic: 0, vols: [{expiry: 0.25, atm: 10%%}, {expiry: 1, atm: 25%%}]}, model: black-scholes}
correlations: [{first: A, second: B, correlation: 0.9}]
baskets: {S: {kind: sum, weights: {A: 1, B: -1}}}`, model)
	}
	const spread = "type: vanilla, option: call, strike: 0, expiry: 1, underlying: S"
	covariance := 0.9 * (0.4*0.1*0.25 + math.Sqrt((0.22*0.22-0.04)*(0.25*0.25-0.0025)))
	margrabe := 100 * math.Erf(math.Sqrt((0.22*0.22+0.25*0.25-2*covariance)/8))
	s := setup{simulation: sobol(15), joined: &joining{sections: sections("black-scholes")}}
	missesOf(t).add(s.run(t, spread).Trades[0].Price, margrabe, 0)

	s = setup{simulation: "paths: 1024", joined: &joining{sections: sections("{type: sabr, beta: 1, rho: 0, nu: 0.1}")}}
	assert.Contains(t, warnedOf(s.prices(t, t.TempDir(), spec.Overrides{}, spread).Trades[0].Valuation), warning.PoorFit)
}

func fixedAt(cut string, history map[int]float64) string {
	var past string
	for d := -9; d <= 0; d++ {
		if spot, has := history[d]; has {
			past += row("{date: %s, spot: %v}, ", date(d), spot)
		}
	}
	return row("{currency: USD, market: {spot: 100, domestic: 0, %s history: [%s]}, model: {type: black-scholes, vol: 20%%}}", cut, past)
}

// runningBasket has its trades on a basket of two assets that are half correlated.
func runningBasket(basket, first, second string) setup {
	sections := row("underlyings: {A: %s, B: %s}\n%sbaskets: {X: {%s}}", first, second, halfCorrelated, basket)
	return setup{simulation: "paths: 1024", joined: &joining{sections, ", underlying: X"}}
}

func TestFixingsAreMatchedByDateWhateverTheirCuts(t *testing.T) {
	const tokyo, newYork = "cut: Tokyo,", "cut: 16:00 New York,"
	for _, cuts := range [][2]string{{tokyo, newYork}, {newYork, tokyo}, {"", tokyo}} {
		s := runningBasket("kind: sum, weights: {A: 1, B: 2}",
			fixedAt(cuts[0], map[int]float64{-5: 120, -4: 80, -3: 101}), fixedAt(cuts[1], map[int]float64{-5: 70, -4: 130, -3: 102}))
		got := s.prices(t, t.TempDir(), spec.Overrides{}, "type: asian, option: call, strike: 0, expiry: 1, fixings: "+dates(-4)).Trades[0]
		require.NoError(t, got.Price.Err)
		assert.InDelta(t, 80+2*130, got.Price.Value, rounding, cuts)
		assert.NotContains(t, warnedOf(got.Valuation), warning.History)
	}
}

func TestAnAssetThatHasFixedTodayCountsAtItsFixing(t *testing.T) {
	s := runningBasket("kind: sum, weights: {A: 1, B: 2}",
		fixedAt("", map[int]float64{-3: 100, 0: 90}), fixedAt("", map[int]float64{-3: 100}))
	got := s.prices(t, t.TempDir(), withDelta, "type: forward, strike: 0, expiry: "+date(0)).Trades[0]
	assert.InDelta(t, 90+2*100, got.Price.Value, rounding)
	assert.InDelta(t, 0, byAsset(t, got.Figures, "delta", "A", "").Value, 1e-6)
	assert.InDelta(t, 2, byAsset(t, got.Figures, "delta", "B", "").Value, 1e-6)
}

// 49 times the nearest number to 1/49 is below 1.
func TestAFixingAtItsInitialLevelTriggersTheCall(t *testing.T) {
	s := runningBasket("kind: worst, initial: {A: 49, B: 50}",
		fixedAt("", map[int]float64{-3: 49}), fixedAt("", map[int]float64{-3: 100}))
	got := s.prices(t, t.TempDir(), spec.Overrides{},
		"type: autocallable, strike: 1, trigger: 100%, coupon: 2%, barrier: 60%, monitoring: expiry, fixings: "+dates(-3, 360)).Trades[0]
	require.NoError(t, got.Price.Err)
	assert.Zero(t, got.Price.Value)
}

func TestAPairThatCanReachZeroStillGivesItsQuantoADrift(t *testing.T) {
	s := setup{simulation: sobol(14), more: "totals: false", joined: &joining{sections: row(`underlyings:
  A: {%s}
  B: {base: USD, currency: JPY, market: {spot: 1, domestic: 6%%, foreign: 4%%},
    model: {type: sabr, beta: 0.5, alpha: 0.2, rho: -0.5, nu: 0.5}}
%s`, asset("JPY", flat), halfCorrelated)}}
	got := s.prices(t, t.TempDir(), spec.Overrides{}, "type: vanilla, quanto: USD, option: put, strike: 100, expiry: 5, underlying: A",
		"type: converted_put, strike: 100, expiry: 5, asset: A, underlying: B").Trades
	missesOf(t).agree(got[0].Price, got[1].Price, 0.01)
}

// USDCAD's spot is for tomorrow, and EURUSD's for the day after. A cross delivers on the later of the two.
func TestACrossOfLegsWithDifferentSpotLagsHasTheForwardOfItsOwnMarket(t *testing.T) {
	s := setup{simulation: sobol(12), more: "totals: false", joined: &joining{sections: row(`underlyings:
  A: {base: EUR, currency: USD, market: {pair: EURUSD, spot: 1.1, domestic: 4%%, foreign: 2%%}, model: {type: black-scholes, vol: 0.01%%}}
  B: {base: USD, currency: CAD, market: {pair: USDCAD, spot: 40, domestic: 40%%, foreign: 4%%}, model: {type: black-scholes, vol: 0.01%%}}
%sbaskets: {X: {kind: cross, base: EUR, currency: CAD}}`, halfCorrelated)}}
	alone := setup{simulation: sobol(12), model: "type: black-scholes, vol: 0.01%",
		market: row("pair: EURCAD, spot: %v, domestic: 40%%, foreign: 2%%", 44*math.Exp(0.36*day))}
	for _, days := range []int{2, 3, 4, 93} {
		forward := "type: forward, strike: 44, expiry: " + date(days)
		assert.InDelta(t, alone.run(t, forward).Trades[0].Price.Value, s.run(t, forward+", underlying: X").Trades[0].Price.Value, 1e-5, days)
	}
}

func TestAPairWithNoCorrelationsChangesNoQuantosRoute(t *testing.T) {
	const direct = "  EURJPY: {base: EUR, currency: JPY, market: {spot: 165, domestic: 1%, foreign: 2%, vols: 11%}, model: local-vol}\n"
	price := func(more string) pricing.Estimate {
		s := setup{simulation: sobol(12), more: "totals: false", joined: &joining{sections: "underlyings:\n" + more + yenAndEuro}}
		return s.run(t, "type: forward, strike: 0, expiry: 1, underlying: NKY, quanto: EUR").Trades[0].Price
	}
	missesOf(t).add(price(""), 100*math.Exp(0.01-0.02+0.2*(0.3*0.1+0.1*0.08)), 0)
	assert.Equal(t, price(""), price(direct))
}

func TestACrossPaidInTheCurrencyBetweenItsLegsHasEachRho(t *testing.T) {
	s := setup{simulation: sobol(12), more: "totals: false", joined: &joining{sections: "underlyings:\n" + yenAndEuro}}
	s.options.Greeks = []pricing.Greek{pricing.RhoDomestic, pricing.RhoForeign}
	got, missed := s.run(t, "type: forward, strike: 0, expiry: 1, underlying: X, quanto: USD").Trades[0], missesOf(t)
	want := 165 * math.Exp(0.01-0.02-0.04+0.1*(0.1-0.3*0.08))
	missed.add(got.Price, want, 0)
	for _, greek := range s.options.Greeks {
		missed.add(got.Greeks[greek], -want, 1e-6*want, greek)
	}
}

func TestEveryTotalHasItsRisksByAssetAndAQuantoMayHaveAFixedRate(t *testing.T) {
	s := setup{simulation: sobol(12), joined: &joining{sections: "underlyings:\n" + yenAndEuro},
		more: "totals: {currency: GBP, by: [desk], rates: {JPY: 0.005, USD: 0.7, EUR: 0.8}}"}
	const forward = "type: forward, strike: 0, expiry: 1, underlying: NKY, desk: "
	got := s.prices(t, t.TempDir(), withDelta, forward+"plain", forward+"quanto, quanto: EUR")
	require.Len(t, got.Totals, 3)
	want := []float64{0.005 * got.Trades[0].Price.Value, 0.8 * got.Trades[1].Price.Value}
	for i, value := range append([]float64{want[0] + want[1]}, want...) {
		assert.InEpsilon(t, value, got.Totals[i].Price.Value, rounding)
		assert.InEpsilon(t, value/100, byAsset(t, got.Totals[i].Figures, "delta", "NKY", "").Value, 1e-6)
	}

	s.more = "totals: {currency: JPY, rates: {EUR: 200}}"
	got = s.prices(t, t.TempDir(), spec.Overrides{}, "type: forward, strike: 0, expiry: 1, underlying: NKY, quanto: EUR")
	assert.InEpsilon(t, 165*got.Trades[0].Price.Value, got.Totals[0].Price.Value, rounding)
	assert.Contains(t, fmt.Sprint(got.Warnings), "the rate of EUR is not used")
}
