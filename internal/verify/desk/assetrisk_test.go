package desk

import (
	"maps"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/lockstep-mc/lockstep/internal/spec"
	"github.com/lockstep-mc/lockstep/internal/valuation"
	"github.com/lockstep-mc/lockstep/pricing"
)

// pairOfAssets is the inputs of a closed form on two.
type pairOfAssets struct {
	a, b model
	rho  float64
}

// exchange is Margrabe's (1978) formula, for a year.
func (p pairOfAssets) exchange() float64 {
	vol := math.Sqrt(p.a.Vol*p.a.Vol + p.b.Vol*p.b.Vol - 2*p.rho*p.a.Vol*p.b.Vol)
	return model{Spot: p.a.Spot, Rate: p.b.Yield, Yield: p.a.Yield, Vol: vol}.Vanilla(call, p.b.Spot, 1)
}

func (p pairOfAssets) worst() float64 { return p.a.Spot*math.Exp(-p.a.Yield) - p.exchange() }

// noTouch is for assets whose logarithms have no drift, so it has no vega.
func (p pairOfAssets) noTouch() float64 {
	return discount(p.a, 1) * staysInQuadrant(math.Log(p.a.Spot/95)/p.a.Vol, math.Log(p.b.Spot/95)/p.b.Vol, p.rho)
}

func TestRisksByAssetAgreeWithClosedForms(t *testing.T) {
	today := pairOfAssets{model{Spot: 100, Rate: 0.05, Yield: 0.03, Vol: 0.2}, model{Spot: 104, Rate: 0.05, Yield: 0.005, Vol: 0.3}, 0.8}
	all := map[string]func(pairOfAssets) float64{
		"type: vanilla, option: call, strike: 0, expiry: 1, underlying: X":          pairOfAssets.exchange,
		"type: exchange, expiry: 1, underlying: A":                                  pairOfAssets.exchange,
		"type: forward, strike: 0, expiry: 1, underlying: W":                        pairOfAssets.worst,
		"type: no-touch, barrier_type: down, barrier: 95, expiry: 1, underlying: W": pairOfAssets.noTouch,
	}
	trades := slices.Sorted(maps.Keys(all))
	s := setup{simulation: sobol(15), joined: twoAssets(today.a, today.b, today.rho), more: `scenarios:
  shocks: [{scenario: one, underlying: B, spot: -3%}, {scenario: all, spot: 5%}, {scenario: apart, correlation: -30%}]`}
	with := spec.Overrides{Greeks: []valuation.Greek{valuation.Delta, valuation.Gamma, valuation.Vega}, CrossGamma: true, ByCorrelation: true}
	prices, missed := s.prices(t, t.TempDir(), with, trades...), missesOf(t)
	for i, got := range prices.Trades {
		at := func(a, b, volB, rho float64) float64 {
			p := today
			p.a.Spot, p.b.Spot, p.b.Vol, p.rho = p.a.Spot+a, p.b.Spot+b, p.b.Vol+volB, p.rho+rho
			return all[trades[i]](p)
		}
		const h = 0.01
		wants := map[[3]string]float64{
			{"delta", "A"}: (at(h, 0, 0, 0) - at(-h, 0, 0, 0)) / (2 * h), {"delta", "B"}: (at(0, h, 0, 0) - at(0, -h, 0, 0)) / (2 * h),
			{"gamma", "A"}:            (at(h, 0, 0, 0) - 2*at(0, 0, 0, 0) + at(-h, 0, 0, 0)) / (h * h),
			{"cross_gamma", "A", "B"}: (at(h, h, 0, 0) - at(h, -h, 0, 0) - at(-h, h, 0, 0) + at(-h, -h, 0, 0)) / (4 * h * h),
			{"correlation", "A", "B"}: (at(0, 0, 0, h/10) - at(0, 0, 0, -h/10)) / (h / 5),
		}
		if !strings.Contains(trades[i], "no-touch") {
			wants[[3]string{"vega", "B"}] = (at(0, 0, h/10, 0) - at(0, 0, -h/10, 0)) / (h / 5)
		}
		for key, want := range wants {
			missed.add(pricing.Estimate(byAsset(t, got.Figures, key[0], key[1], key[2])), want, 0.02*math.Abs(want), key, trades[i])
		}
		for k, want := range []float64{at(0, -0.03*104, 0, 0), at(5, 0.05*104, 0, 0), at(0, 0, 0, -0.3)} {
			missed.add(pricing.Estimate(got.ProfitAndLoss[k]), want-at(0, 0, 0, 0), 2e-4, prices.Scenarios[k], trades[i])
		}
	}
}

// The book is a yen call on a share, the same as a quanto, and a call on the pair. Its total in dollars has a closed form.
func TestTheTotalByAssetMovesItsConversion(t *testing.T) {
	share, pair := model{Spot: 100, Rate: 0.01, Yield: 0.02, Vol: 0.25}, model{Spot: 150, Rate: 0.01, Yield: 0.04, Vol: 0.1}
	total := func(s, x float64) float64 {
		own, quanto, fx := share, model{Spot: share.Spot + s, Rate: 0.04, Yield: 0.02 + 0.03 - 0.5*0.25*0.1, Vol: 0.25}, pair
		own.Spot, fx.Spot = own.Spot+s, fx.Spot+x
		return (300*own.Vanilla(call, 100, 1)+100*fx.Vanilla(call, 150, 1))/fx.Spot + quanto.Vanilla(call, 100, 1)
	}
	s := setup{simulation: sobol(14), more: "totals: {currency: USD}", joined: &joining{sections: row(`underlyings:
  N: {%s}
  USDJPY: {base: USD, %s}
correlations: [{first: N, second: USDJPY, correlation: 0.5}]`, asset("JPY", share), asset("JPY", pair))}}
	const option = "type: vanilla, option: call, expiry: 1, "
	got := s.prices(t, t.TempDir(), spec.Overrides{Greeks: []valuation.Greek{valuation.Gamma}, CrossGamma: true},
		option+"strike: 100, underlying: N, notional: 300", option+"strike: 100, underlying: N, quanto: USD",
		option+"strike: 150, underlying: USDJPY, notional: 100").Totals[0].Figures
	const h = 0.01
	missed := missesOf(t)
	missed.add(pricing.Estimate(got.Price), total(0, 0), 0)
	for key, want := range map[[3]string]float64{
		{"delta", "N"}: (total(h, 0) - total(-h, 0)) / (2 * h), {"delta", "USDJPY"}: (total(0, h) - total(0, -h)) / (2 * h),
		{"gamma", "N"}:                 (total(h, 0) - 2*total(0, 0) + total(-h, 0)) / (h * h),
		{"gamma", "USDJPY"}:            (total(0, h) - 2*total(0, 0) + total(0, -h)) / (h * h),
		{"cross_gamma", "N", "USDJPY"}: (total(h, h) - total(h, -h) - total(-h, h) + total(-h, -h)) / (4 * h * h),
	} {
		missed.add(pricing.Estimate(byAsset(t, got, key[0], key[1], key[2])), want, 0.005*math.Abs(want), key)
	}
}

// With no correlation, a barrier on another asset only multiplies the price by its chance.
func TestAScriptReadsTheExtremesOfANamedAsset(t *testing.T) {
	other := model{Spot: 50, Rate: 0.06, Yield: 0.01, Vol: 0.3}
	value := func(passed float64) float64 {
		return flat.Vanilla(call, 100, 1-passed) * other.NoTouch(48, inf, 1-passed) / discount(other, 1-passed)
	}
	s := setup{simulation: sobol(15), joined: twoAssets(flat, other, 0), more: `scenarios:
  shocks: [{scenario: week, days: 7}, {scenario: out, underlying: B, spot: -5%, days: 2}]`}
	got := s.prices(t, t.TempDir(), spec.Overrides{Greeks: []valuation.Greek{valuation.Delta}},
		"type: outside_barrier, strike: 100, barrier: 48, expiry: 1, asset: B, underlying: A").Trades[0]
	missed, today, week := missesOf(t), value(0), value(7*day)
	missed.add(pricing.Estimate(got.Price), today, 0)
	missed.add(pricing.Estimate(got.ProfitAndLoss[0]), week-today, 0)
	missed.add(pricing.Estimate(got.ProfitAndLoss[1]), -today, 0)
	other.Spot += 0.001
	missed.add(pricing.Estimate(byAsset(t, got.Figures, "delta", "B", "")), (value(0)-today)/0.001, 0.005)
}

// Over a short time the covariance of two returns is the correlation times both vols, however each vol is tied to its spot.
func TestSpotsHaveTheirCorrelationUnderStochasticVols(t *testing.T) {
	s := setup{simulation: sobol(14), more: "totals: false", joined: &joining{sections: row(`underlyings:
  A: {market: {spot: 100, domestic: 0, foreign: 0}, model: {type: heston, v0: 0.04, kappa: 1, theta: 0.04, xi: 0.3, rho: -0.9}}
  B: {market: {spot: 100, domestic: 0, foreign: 0}, model: {type: sabr, beta: 1, alpha: 0.3, rho: 0.8, nu: 0.3}}
correlations: [{first: A, second: B, correlation: 0.75}]`)}}
	const expiry = 0.01
	want := model{Spot: 100, Vol: math.Sqrt(0.04 + 0.09 - 2*0.75*0.06)}.Vanilla(call, 100, expiry)
	missesOf(t).add(s.run(t, row("type: exchange, expiry: %v, underlying: A", expiry)).Trades[0].Price, want, 0.002*want)
}

// The product of two spots has a closed form in their own correlation, and depends on no other.
func TestTheRiskToEachCorrelationIsThatPairsAlone(t *testing.T) {
	for name, third := range map[string][2]float64{"sound": {0.6, 0.3}, "singular": {1, 0.5}} {
		s := setup{simulation: sobol(14), joined: &joining{sections: row(`underlyings: {A: {%s}, B: {%[1]s}, C: {%[1]s}}
correlations: [{first: A, second: B, correlation: 0.5}, {first: A, second: C, correlation: %v}, {first: B, second: C, correlation: %v}]`,
			asset("USD", flat), third[0], third[1])}}
		got, missed := s.prices(t, t.TempDir(), spec.Overrides{ByCorrelation: true}, "type: two_products, underlying: B").Trades[0], missesOf(t)
		slope := func(rho float64) float64 { return 0.04 * math.Exp(0.06-2*0.02+0.04*rho) * 1e4 }
		missed.add(pricing.Estimate(byAsset(t, got.Figures, "correlation", "A", "C")), slope(third[0]), 0.01*slope(0), name)
		missed.add(pricing.Estimate(byAsset(t, got.Figures, "correlation", "A", "B")), slope(0.5), 0.001*slope(0), name)
		missed.add(pricing.Estimate(byAsset(t, got.Figures, "correlation", "B", "C")), 0, 0.001*slope(0), name)
	}
}
