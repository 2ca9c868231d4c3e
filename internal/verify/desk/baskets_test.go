package desk

import (
	"maps"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/lockstep-mc/lockstep/internal/spec"
	"github.com/lockstep-mc/lockstep/internal/testkit/check"
	"github.com/lockstep-mc/lockstep/internal/valuation"
	"github.com/lockstep-mc/lockstep/job"
	"github.com/lockstep-mc/lockstep/pricing"
	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"
)

// Under Black-Scholes each of these has the law of the model flat. A cross has the variance 0.16² + 0.1² + 2 (0.1375) 0.16 0.1,
// and a quanto gains the drift 0.5 times 0.2 times 0.1, with a sign that follows from how its pair is quoted.
var likeFlat = map[string]*joining{
	"cross": {row(`underlyings:
  EURUSD: {base: EUR, %s}
  USDJPY: {base: USD, %s}
correlations: [{first: EURUSD, second: USDJPY, correlation: 0.1375}]
baskets: {X: {kind: cross, base: EUR, currency: JPY}}`,
		asset("USD", model{Spot: 1.25, Rate: 0.045, Yield: 0.02, Vol: 0.16}), asset("JPY", model{Spot: 80, Rate: 0.06, Yield: 0.045, Vol: 0.1})),
		", underlying: X"},
	"cross of two prices in dollars": {row(`underlyings:
  EURUSD: {base: EUR, %s}
  AUDUSD: {base: AUD, %s}
correlations: [{first: EURUSD, second: AUDUSD, correlation: -0.1375}]
baskets: {X: {kind: cross, base: EUR, currency: AUD}}`,
		asset("USD", model{Spot: 50, Rate: 0.03, Yield: 0.02, Vol: 0.16}), asset("USD", model{Spot: 0.5, Rate: 0.03, Yield: 0.06, Vol: 0.1})),
		", underlying: X"},
	"quanto": {row(`underlyings:
  X: {%s}
  USDJPY: {base: USD, %s}
correlations: [{first: X, second: USDJPY, correlation: 0.5}]`,
		asset("JPY", model{Spot: 100, Rate: 0.04, Yield: 0.01, Vol: 0.2}), asset("JPY", model{Spot: 150, Rate: 0.04, Yield: 0.06, Vol: 0.1})),
		", underlying: X, quanto: USD"},
	"sum of two that move as one": {row(`underlyings:
  A: {%s}
  B: {%s}
correlations: [{first: A, second: B, correlation: 1}]
baskets: {X: {kind: sum, weights: {A: 0.3, B: 1.4}}}`,
		asset("USD", flat), asset("USD", model{Spot: 50, Rate: 0.06, Yield: 0.02, Vol: 0.2})),
		", underlying: X"},
}

func TestEveryTypeOnACrossAQuantoOrASumAgreesWithClosedForms(t *testing.T) {
	for name, joined := range likeFlat {
		t.Run(name, func(t *testing.T) {
			all := slices.Concat(newBuiltIns(), shipped(), scripted(), observed(), windows()[5:10])
			if !strings.HasPrefix(name, "cross") {
				all = inCash(all)
			}
			s := setup{simulation: sobol(13), joined: joined}
			if strings.HasPrefix(name, "sum") {
				s.simulation = "sampler: philox, paths: 16384"
			}
			s.assertPrices(t, flat, all)
		})
	}
}

func TestACrossHasTheGreeksOfItsClosedForms(t *testing.T) {
	check.Heavy(t)
	all := slices.Concat(kikos()[:2], touchesAndDigitals(), scripted())
	for _, name := range []string{"cross", "cross of two prices in dollars"} {
		s := setup{simulation: sobol(13), joined: likeFlat[name], more: "totals: false", options: job.Options{Greeks: everyGreek}}
		missed := missesOf(t)
		for i, got := range s.run(t, tradesOf(all)...).Trades {
			for g, want := range all[i].greeks(flat) {
				if g != pricing.Vega && g != pricing.Vanna && g != pricing.Volga { // which move the legs' vols, and not that of the cross
					missed.add(got.Greeks[g], want, bumpBias(g)*math.Abs(want)+1e-7, name, g, all[i].trade)
				}
			}
		}
	}
}

// behindAnother is the worst of a setup's own asset and of one that is never the worst, but comes first in the factor.
var behindAnother = &joining{row(`underlyings:
  A: {currency: USD, market: {spot: 100, domestic: 6%%, foreign: 0, history: [{date: %s, spot: 100}, {date: %s, spot: 100}]}, 
      model: {type: heston, v0: 0.01, kappa: 2, theta: 0.01, xi: 0.1, rho: 0.5}}
  B: {currency: USD, OWN}
correlations: [{first: A, second: B, correlation: 0.7}]
baskets: {W: {kind: worst, weights: {A: 100, B: 1}}}`, date(-60), date(-30)), ", underlying: W"}

// assertLikeAlone holds every figure against that of the same job on one market.
func (s setup) assertLikeAlone(t *testing.T, with spec.Overrides, trades ...string) {
	t.Helper()
	alone, missed := s.prices(t, t.TempDir(), with, trades...), missesOf(t)
	s.joined = behindAnother
	for i, got := range s.prices(t, t.TempDir(), with, trades...).Trades {
		want := alone.Trades[i]
		missed.agree(got.Price, want.Price, 0, trades[i])
		for g, e := range want.Greeks {
			missed.agree(got.Greeks[g], e, bumpBias(pricing.Greek(g))*math.Abs(e.Value), g, trades[i])
		}
		for k, e := range want.ProfitAndLoss {
			missed.agree(got.ProfitAndLoss[k], e, 0, alone.Scenarios[k], trades[i])
		}
	}
}

func TestAnAssetInABasketKeepsItsOwnLawUnderEveryModel(t *testing.T) {
	const terms = "expiry: 1, option: put, strike: "
	trades := []string{
		"type: vanilla, " + terms + "80", "type: vanilla, " + terms + "100", "type: vanilla, " + terms + "120",
		"type: asian, fixings: 5, " + terms + "100",
		"type: barrier, barrier_type: down-in, barrier: 80, " + terms + "100", "type: autocallable, memory: true, " + note,
		"type: one-touch, pay: hit, barrier_type: down, barrier: 90, expiry: 0.5",
	}
	all := maps.Clone(spotModels)
	delete(all, "hw-dupire")
	all["exp-ou"] = setup{market: smiles, model: "type: slv, particles: 2048, base: {type: exp-ou, kappa: 1, xi: 0.6, rho: -0.6}"}
	all["markov-chain"] = setup{market: smiles, model: "type: slv, particles: 2048, base: {type: markov-chain}"}
	all["rough heston"] = setup{model: "type: heston, v0: 0.04, kappa: 0.5, theta: 0.04, xi: 0.9, rho: -0.8"}
	all["absorbing sabr"] = setup{model: "type: sabr, beta: 0.3, alpha: 8, rho: 0.4, nu: 0.5"}
	for name, s := range all {
		s.simulation = sobol(13)
		t.Run(name, func(t *testing.T) { s.assertLikeAlone(t, spec.Overrides{}, trades...) })
	}
}

func TestARunningTradeOnABasketHasTheRisksAndScenariosThatItHasAlone(t *testing.T) {
	check.Heavy(t)
	running := "fixings: " + dates(-60, -30, 3, 45, 100)
	trades := []string{
		"type: asian, option: put, strike: 100, expiry: 100D, " + running,
		"type: tarf, option: call, strike: 98, target: 20, gearing: 2, " + running,
		"type: autocallable, memory: true, barrier_hit: no, strike: 100, trigger: 105, coupon: 2%, coupon_level: 97, barrier: 95, " + running,
		"type: my_note, strike: 100, trigger: 105, coupon: 2%, coupon_level: 97, barrier: 85, " + running,
		"type: lookback, extreme: 95, option: call, expiry: 100D, start: " + date(-60),
		"type: barrier, barrier_type: down-out, barrier: 97, option: call, strike: 95, expiry: 60D",
	}
	for name, s := range map[string]setup{
		"dividend": {market: flatMarket + ", dividends: [{ex_date: 2D, cash: 2}]"}, "local vol": spotModels["local-vol"],
	} {
		s.history, s.simulation = map[int]float64{-60: 104, -30: 95}, sobol(13)
		s.more = "scenarios: {spot: [-8%], vol: [3%], days: [7], grid: {spot: [-2%, 8%], days: [5]}}"
		t.Run(name, func(t *testing.T) { s.assertLikeAlone(t, spec.Overrides{Greeks: valuation.EveryGreek()}, trades...) })
	}
}

func twoAssets(a, b model, rho float64) *joining {
	return &joining{sections: row(`underlyings:
  A: {%s}
  B: {%s}
correlations: [{first: A, second: B, correlation: %v}]
baskets:
  W: {kind: worst, weights: {A: 1, B: 1}}
  T: {kind: best, weights: {A: 1, B: 1}}
  M: {kind: sum, weights: {A: 0.5, B: 0.5}}
  X: {kind: sum, weights: {A: 1, B: -1}}
  N: {kind: best, weights: {A: -1, B: -1}}`, asset("USD", a), asset("USD", b), rho)}
}

func TestATradesBitsDependOnNoOtherAssetOrTrade(t *testing.T) {
	models := []string{
		asset("USD", flat), asset("USD", model{Spot: 101, Rate: 0.06, Vol: 0.3}),
		row("currency: USD, market: {%s}, model: {%s}", flatMarket, spotModels["heston"].model),
		row("currency: USD, market: {%s}, model: {type: local-vol, method: formula}", smiles),
		row("currency: USD, market: {%s}, model: {type: sabr}", smiles),
	}
	folder := t.TempDir()
	check.Property(t, func(t *rapid.T) {
		names, kinds := []string{"A", "B", "C", "D"}, rapid.SliceOfN(rapid.IntRange(0, len(models)-1), 4, 4).Draw(t, "models")
		baskets := map[string]string{
			"X": "kind: worst, weights: {B: 1, D: 1}", "Y": "kind: sum, weights: {A: 0.5, B: 0.2, D: 0.3}",
			"Z": "kind: best, weights: {B: 1, C: 1}",
		}
		jobOf := func(assets string, of ...string) *joining {
			text, pairs := "underlyings:\n", ""
			for i, name := range slices.Backward(names) {
				for k := 0; k < i && strings.Contains(assets, name); k++ {
					if strings.Contains(assets, names[k]) {
						pairs += row("\n  - {first: %s, second: %s, correlation: %v}", name, names[k], 0.1*float64(i+k))
					}
				}
				if strings.Contains(assets, name) {
					text += row("  %s: {%s}\n", name, models[kinds[i]])
				}
			}
			text += "correlations:" + pairs + "\nbaskets:"
			for _, name := range of {
				text += row("\n  %s: {%s}", name, baskets[name])
			}
			return &joining{sections: text}
		}
		s := setup{joined: jobOf("ABCD", "X", "Y", "Z"), more: "totals: false"}
		s.simulation = "paths: 1024" + rapid.SampledFrom([]string{"", ", sampler: sobol", ", antithetic: true"}).Draw(t, "sampling")
		with := spec.Overrides{Greeks: []valuation.Greek{rapid.SampledFrom(valuation.EveryGreek()).Draw(t, "greek")}}
		var book []string
		for _, on := range []string{"X", "Z", "X", "Y"} {
			book = append(book, strings.Replace(drawTrade(t), "payout: foreign, ", "", 1)+", underlying: "+on)
		}
		whole := s.prices(t, folder, with, book...).Trades
		for i, got := range whole {
			require.NoError(t, got.Price.Err, book[i])
		}
		s.joined = jobOf("BD", "X")
		require.Equal(t, whole[2].Figures, s.prices(t, folder, with, book[2]).Trades[0].Figures, book[2])
	})
}
