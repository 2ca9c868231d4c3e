package run

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/stat/distuv"
	"pgregory.net/rapid"

	"github.com/lockstep-mc/lockstep/internal/run/result"
	"github.com/lockstep-mc/lockstep/internal/testkit/check"
	"github.com/lockstep-mc/lockstep/internal/valuation"
)

// levelsOf leaves out the dates.
func levelsOf(t *testing.T, job string, limits valuation.WatchLimits) result.Watchlist {
	t.Helper()
	list, err := Watch(t.Context(), specOf(t, job), limits)
	require.NoError(t, err)
	for _, trade := range list.Trades {
		require.NoError(t, trade.Price.Err)
	}
	list.Alerts = slices.DeleteFunc(list.Alerts, func(a result.Alert) bool { return a.Level == nil && a.Kind != valuation.AlertHit })
	return list
}

const tarfMarket = `valuation_date: 2026-01-05
market: {spot: 1.10, domestic: 5%, foreign: 2%, history: [{date: 2025-12-30, spot: 1.09}]}
model: {type: black-scholes, vol: 10%}
simulation: {paths: 8192}
`

// Each has gained 0.04. The level is the strike, and what is left of the target over the fixings that it takes.
func TestTradesThatAreAboutToEndAreWatched(t *testing.T) {
	assert.ElementsMatch(t, []string{
		"01-08 pivot: past target 1.06", "01-08 upper: past target 1.11", "01-08 count: past target 1.05", "01-07 two: past target 1.0875",
		"01-07 scripted: past target 1.0875", "01-08 step: past autocall 1.09", "01-07 squared: past done 1.08167",
	}, alertLines(levelsOf(t, tarfMarket+`scripts: |
  def squared(fixings):
      event(fixings[-1], "done", sum([spot(t) * spot(t) for t in fixings]) > 2.34)
      pay(fixings[-1], 1)
trades:
  - {id: pivot, type: pivot-tarf, lower: 1.05, pivot: 1.15, upper: 1.25, target: 0.05, fixings: [2025-12-30, 3D, 1M]}
  - {id: upper, type: pivot-tarf, lower: 0.9, pivot: 1, upper: 1.13, target: 0.06, fixings: [2025-12-30, 3D, 1M]}
  - {id: count, type: count-tarf, option: call, strike: 1.05, target_count: 2, fixings: [2025-12-30, 3D, 1M]}
  - {id: far, type: count-tarf, option: call, strike: 1.05, target_count: 3, fixings: [2025-12-30, 3D, 1M]}
  - {id: two, type: tarf, option: call, strike: 1.05, target: 0.115, fixings: [2025-12-30, 1D, 2D, 1M]}
  - {id: scripted, type: knock-in-tarf, option: call, strike: 1.05, barrier: 0.9, target: 0.115, fixings: [2025-12-30, 1D, 2D, 3D, 1M]}
  - {id: step, type: autocallable, strike: 1.1, trigger: [1.2, 1.15, 1.09, 1], coupon: 2%, fixings: [1D, 2D, 3D, 4D]}
  - {id: squared, type: squared, fixings: [1D, 2D]}
`, valuation.WatchLimits{Days: 7, Within: 0.02})))
}

// One has its levels from a formula, and the other from a search of its script.
func TestAScriptedTARFHasTheLevelsOfAPlainOne(t *testing.T) {
	check.Property(t, func(rt *rapid.T) {
		option := rapid.SampledFrom([]string{"call", "put"}).Draw(rt, "option")
		terms := fmt.Sprintf("option: %s, strike: %v, target: %v, fixings: [1D, 2D, 3D, 4D, 7D, 1M]", option,
			1.05003+1e-3*float64(rapid.IntRange(0, 100).Draw(rt, "strike")), 1e-3*float64(rapid.IntRange(1, 200).Draw(rt, "target")))
		levels := func(kind string) []string {
			job := tarfMarket + "trades: [{id: a, " + terms + ", type: " + kind + "}]"
			return slices.DeleteFunc(alertLines(levelsOf(t, job, valuation.WatchLimits{Days: 7, Within: 0.5})),
				func(line string) bool { return !strings.Contains(line, "target") })
		}
		require.Equal(rt, levels("tarf"), levels("knock-in-tarf, barrier: "+map[string]string{"call": "0.1", "put": "9"}[option]))
	})
}

func TestADividendTakesTheSpotThroughALevel(t *testing.T) {
	for _, cut := range []string{"", "cut: 16:00 New York, "} {
		list := levelsOf(t, `valuation_date: 2026-01-05
underlyings:
  A: {currency: USD, market: {spot: 100, domestic: 4%, `+cut+`dividends: [{ex_date: 2026-01-07, cash: 4}]},
      model: {type: black-scholes, vol: 20%}}
  B: {currency: USD, market: {spot: 50, domestic: 4%, `+cut+`}, model: {type: black-scholes, vol: 20%}}
correlations: [{first: A, second: B, correlation: 0.5}]
baskets: {S: {kind: sum, weights: {A: 1, B: 1}}}
trades:
  - {id: down, underlying: A, type: no-touch, expiry: 3M, barrier_type: down, barrier: 97}
  - {id: closed, underlying: A, type: no-touch, expiry: 3M, barrier_type: down, barrier: 97, window_end: 2026-01-06}
  - {id: listed, underlying: A, type: no-touch, expiry: 3M, barrier_type: down, barrier: 97, monitoring: [2026-01-06, 2026-01-08]}
  - {id: spared, underlying: A, type: autocallable, strike: 100, trigger: 99, coupon: 2%, fixings: [2026-01-08, 1]}
  - {id: basket, underlying: S, type: no-touch, expiry: 3M, barrier_type: down, barrier: 146.5}
`, valuation.WatchLimits{Days: 7, Within: 0.02})
		assert.ElementsMatch(t, []string{
			"01-07 down: past touch spot ex-dividend 97", "01-08 listed: past touch spot ex-dividend 97",
			"01-07 basket: past touch spot ex-dividend 146.5",
		}, alertLines(list), cut)
	}
}

func TestWhatTodaysFixingHasEndedIsAHit(t *testing.T) {
	job := strings.Replace(tarfMarket, "1.09}]", "1.09}, {date: 2026-01-05, spot: 1.102}]", 1) + `trades:
  - {id: tarf, type: tarf, option: call, strike: 1.05, target: 0.05, fixings: [2025-12-30, 0D, 1M]}
  - {id: earlier, type: tarf, option: call, strike: 1.05, target: 0.03, fixings: [2025-12-30, 0D, 1M]}
  - {id: note, type: autocallable, strike: 1.1, trigger: 1.1, coupon: 2%, fixings: [0D, 1M]}
  - {id: script, type: accumulator, option: call, strike: 1, barrier: 1.101, fixings: [2025-12-30, 0D, 1M]}
`
	assert.Equal(t, []string{"01-05 tarf: hit target 1.06", "01-05 note: hit autocall 1.1", "01-05 script: hit knock-out"},
		alertLines(levelsOf(t, job, valuation.WatchLimits{Days: 7})))
}

const ratesBook = `valuation_date: 2026-01-05
market:
  domestic: 2.5%
  rate_conventions: euribor-6m
  rate_fixings: [{date: 2025-07-03, rate: 3%}, {date: 2026-01-05, rate: 2.6%}]
model: {type: hull-white, mean_reversion: 0.03, sigma: 0.8%}
trades:
  - {id: out, type: cap, strike: 2%, start: 2026-01-07, maturity: 2027-07-07, barrier_type: up-out, barrier: 2.55%}
  - {id: in, type: cap, strike: 2%, start: 2026-01-07, maturity: 2027-07-07, barrier_type: up-in, barrier: 2.55%, knock: period}
  - {id: before, type: cap, strike: 2%, start: 2025-07-07, maturity: 2027-07-07, barrier_type: up-out, barrier: 2.55%}
  - {id: near, type: cap, strike: 2%, start: 2026-01-09, maturity: 2027-07-09, barrier_type: up-out, barrier: 2.56%}
  - {id: bond, type: bond-option, option: call, strike: 1, expiry: 6M, cashflows: [{date: 1, amount: 1}],
     barrier_type: down-out, barrier: 0.99}
  - {id: coupon, type: bond-option, option: call, strike: 1, expiry: 6M, cashflows: [{date: 3D, amount: 0.05}, {date: 1, amount: 1}],
     barrier_type: down-out, barrier: 0.99}
`

func TestLevelsOnRates(t *testing.T) {
	always := []string{
		"01-05 out: hit knock-out rate 0.0255", "01-05 in: hit knock-in rate 0.0255", "01-05 bond: hit knock-out bond 0.99",
		"01-08 coupon: past knock-out bond ex-coupon 0.99",
	}
	near := append([]string{"01-07 near: near knock-out forward rate 0.0256"}, always...)
	lines := func(l valuation.WatchLimits) []string { l.Days = 7; return alertLines(levelsOf(t, ratesBook, l)) }
	assert.ElementsMatch(t, always, lines(valuation.WatchLimits{}))
	assert.ElementsMatch(t, near, lines(valuation.WatchLimits{Deviations: 2}))
	assert.ElementsMatch(t, always, lines(valuation.WatchLimits{Deviations: 1}))
	assert.ElementsMatch(t, always, lines(valuation.WatchLimits{RateWithin: new(5e-4)}))
	assert.Subset(t, lines(valuation.WatchLimits{RateWithin: new(8e-4)}), near)

	quoted := strings.Replace(ratesBook, "model:", "  rate_vols: [{expiry: 1Y, tenor: 6M, normal_vol: 0.6%}, "+
		"{expiry: 1Y, tenor: 10Y, normal_vol: 2%}]\nmodel:", 1)
	for vol, job := range map[float64]string{0.008: ratesBook, 0.006: strings.Replace(quoted, ", sigma: 0.8%", "", 1)} {
		alerts := levelsOf(t, job, valuation.WatchLimits{Days: 7, Deviations: 2}).Alerts
		a := alerts[slices.IndexFunc(alerts, func(a result.Alert) bool { return a.Trade.ID == "near" })]
		assert.InEpsilon(t, (*a.Level-*a.Spot)/(vol*math.Sqrt(2.0/365)), *a.Deviations, 0.01)
	}
}

// In a week the spot's deviation is 0.01523, and in two days 0.00814.
func TestLevelsWithinSomeDeviations(t *testing.T) {
	assert.ElementsMatch(t, []string{"01-05 in reach: near touch 1.13", "01-12 seventh day: near touch 1.13"},
		alertLines(levelsOf(t, tarfMarket+`trades:
  - {id: in reach, type: no-touch, expiry: 1, barrier_type: up, barrier: 1.13}
  - {id: out of reach, type: no-touch, expiry: 1, barrier_type: up, barrier: 1.131}
  - {id: expiring, type: no-touch, expiry: 2D, barrier_type: up, barrier: 1.13}
  - {id: seventh day, type: no-touch, expiry: 1, barrier_type: up, barrier: 1.13, monitoring: [2D, 7D]}
  - {id: eighth day, type: no-touch, expiry: 1, barrier_type: up, barrier: 1.13, monitoring: [8D]}
`, valuation.WatchLimits{Days: 7, Deviations: 2})))
}

func TestAEuropeanKnockInHasAChanceAtEachFixing(t *testing.T) {
	o := outlooks(t, tarfMarket+`trades:
  - {id: a, type: european-knock-in-tarf, option: call, strike: 1.11, barrier: 1.095, target: 5, fixings: [2025-12-30, 3D, 35D]}`)["a"]
	c := chanceOf(t, o, "knock-in")
	assert.True(t, c.Repeats && !c.Certain)
	require.Len(t, c.ByDate, 2)
	for i, years := range []float64{3.0 / 365, 35.0 / 365} {
		forward := 1.1 * math.Exp(0.03*years)
		assert.InDelta(t, distuv.UnitNormal.CDF((math.Log(1.095/forward)+0.005*years)/(0.1*math.Sqrt(years))), c.ByDate[i].Value, 0.015)
	}
}

func TestWhatMayStillMoveIsNotCertain(t *testing.T) {
	job := strings.NewReplacer("2025-12-30", "2026-01-02", "foreign: 2%", "foreign: 2%, spot_lag: 2").Replace(tarfMarket) + `scripts: |
  def note(fixings):
      for t in fixings:
          pay(t, 0.05)
          call(t, 1)
      pay(fixings[-1], 1)
  def floater(expiry):
      pay(expiry / 2, 3)
      pay(expiry + 0.5, 1 / bond(expiry, expiry + 0.5) - 1)
trades:
  - {id: floater, type: floater, expiry: 1}
  - {id: foreign, type: digital, option: call, strike: 1, expiry: 2026-01-02, payout: foreign}
  - {id: domestic, type: digital, option: call, strike: 1, expiry: 2026-01-02}
  - {id: american, type: vanilla, option: put, strike: 1.5, expiry: 1M, exercise: american}
  - {id: note, type: note, fixings: [0D, 4D, 6M]}
`
	_, flows := cashflowsOn(t, host, job)
	var certain float64
	for _, total := range flows.Totals {
		certain += total.Certain
	}
	assert.InDelta(t, 3+1+0.05, certain, 1e-12, "the floater's fixed coupon, the domestic digital, and the note's coupon of today")
	all := outlooks(t, job)
	assert.False(t, chanceOf(t, all["american"], "exercise").Certain)
	assert.False(t, chanceOf(t, all["note"], "call").Certain)
	assert.Subset(t, alertLines(watched(t, job, 7, 0)), []string{"01-06 foreign: payment", "01-06 domestic: payment 1"})
}
