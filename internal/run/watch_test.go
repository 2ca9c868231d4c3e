package run

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/lockstep-mc/lockstep/internal/base/warning"
	"github.com/lockstep-mc/lockstep/internal/run/result"
	"github.com/lockstep-mc/lockstep/internal/testkit/check"
	"github.com/lockstep-mc/lockstep/internal/valuation"
)

func watched(t *testing.T, job string, days int, within float64) result.Watchlist {
	t.Helper()
	list, err := Watch(t.Context(), specOf(t, job), valuation.WatchLimits{Days: days, Within: within})
	require.NoError(t, err)
	for _, trade := range list.Trades {
		require.NoError(t, trade.Price.Err)
	}
	return list
}

func alertLines(list result.Watchlist) (lines []string) {
	for _, a := range list.Alerts {
		words := []string{a.Date.Format("01-02"), a.Trade.ID + ":", a.Kind, a.Trigger, a.Of}
		for _, x := range []*float64{a.Level, a.Amount} {
			if x != nil {
				words = append(words, fmt.Sprintf("%.6g", *x))
			}
		}
		lines = append(lines, strings.Join(strings.Fields(strings.Join(words, " ")), " "))
	}
	return lines
}

func TestTheWatchListOfEveryType(t *testing.T) {
	_, rows := everyType()
	assert.Equal(t, []string{
		"01-05 today: near strike 99", "01-05 touch: near touch 101.5", "01-05 today: expiry", "01-05 cliquet: fixing",
		"01-05 note: window-opens", "01-06 bermudan: exercise",
		"01-06 expired: payment 4", "01-06 knocked out: payment 2", "01-06 tarf: payment -25", "01-06 tarf over: payment 2",
		"01-07 asian: fixing", "01-07 today: payment",
		"01-08 listed: near knock-out 101", "01-08 note: near trigger 101", "01-08 note: fixing", "01-08 listed: observation knock-out",
		"01-09 tarf: past target 100", "01-09 tarf: fixing", "01-09 window: window-opens knock-out",
		"01-12 callable: call", "01-12 callable: fixing", "01-12 note: payment",
		"01-15 range: near range 99", "01-15 accumulator: near knock-out 101.8", "02-05 count tarf: near trigger 101",
		"03-05 autocall: near autocall 101",
	}, alertLines(watched(t, runningJob(100, "slv", rows), 7, 0.02)))
}

func TestRunningTradesOnTheWatchList(t *testing.T) {
	list := watched(t, runningJob(100, "black-scholes", []string{
		"  - {id: hit, type: one-touch, expiry: 1, barrier_type: up, barrier: 99.5, pay: hit, window_start: 2026-01-05, notional: 7}\n",
		"  - {id: dead, type: barrier, option: call, strike: 90, expiry: 2D, barrier_type: up-out, barrier: 101, barrier_hit: 2025-12-01}\n",
		"  - {id: gaps, type: asian, option: call, strike: 90, expiry: 1, fixings: [2025-12-09, 2025-12-10, 2025-12-11, 1D]}\n",
		"  - {id: seen, type: no-touch, expiry: 1, barrier_type: up, barrier: 120, monitoring: [2025-12-15, 2025-12-16, 2D]}\n",
		"  - {id: script, type: accumulator, option: call, strike: 90, barrier: 120, fixings: [2025-12-12, 1D]}\n",
		"  - {id: due, type: autocallable, strike: 90, trigger: 100%, coupon: 1%, fixings: [2026-01-05, 1]}\n",
		"  - {id: ended, type: accumulator, option: call, strike: 90, barrier: 100.5, fixings: [2026-01-02, 1D]}\n",
		"  - {id: note, type: autocallable, strike: 50, trigger: 400%, coupon: 0, barrier: 40, monitoring: [2025-12-17], fixings: [1]}\n",
		"  - {id: closing, type: no-touch, expiry: 1, barrier_type: down, barrier: 50, window_start: 2026-01-02, window_end: 1D}\n",
	}), 2, 0.01)
	assert.Equal(t, []string{
		"01-05 hit: hit touch 99.5", "01-05 due: past autocall 90", "01-05 due: fixing",
		"12-09 gaps: missing-fixing", "12-11 gaps: missing-fixing", "12-15 seen: missing-fixing", "12-16 seen: missing-fixing",
		"12-12 script: missing-fixing", "12-17 note: missing-fixing",
		"01-06 script: expiry", "01-06 gaps: fixing", "01-06 script: fixing", "01-06 closing: window-closes touch",
		"01-07 seen: observation touch", "01-07 hit: payment 7", "01-07 due: payment",
	}, alertLines(list))
	assert.True(t, slices.ContainsFunc(list.Warnings, func(w warning.Warning) bool { return strings.Contains(w.Message, "lacks a past") }))
}

func TestDistancesInDeviations(t *testing.T) {
	list := watched(t, `underlyings:
  A: {currency: USD, market: {spot: 100, domestic: 0, vols: [{expiry: 0.25, strike: 100, vol: 10%}, {expiry: 1, strike: 100, vol: 20%}]},
      model: black-scholes}
  B: {currency: USD, market: {spot: 50, domestic: 0}, model: {type: black-scholes, vol: 30%}}
correlations: [{first: A, second: B, correlation: 0.5}]
baskets: {S: {kind: sum, weights: {A: 1, B: 2}}, W: {kind: worst, weights: {A: 1, B: 1.9}}}
scripts: |
  def outside(expiry):
      if lowest(0, expiry, "B") > 49.5:
          pay(expiry, spot(expiry))
trades:
  - {id: now, underlying: A, type: no-touch, expiry: 1, barrier_type: up, barrier: 101}
  - {id: later, underlying: A, type: no-touch, expiry: 1, barrier_type: down, barrier: 98, monitoring: [0.5]}
  - {id: sum, underlying: S, type: no-touch, expiry: 1, barrier_type: up, barrier: 203}
  - {id: worst, underlying: W, type: no-touch, expiry: 1, barrier_type: down, barrier: 94}
  - {id: outside, underlying: A, type: outside, expiry: 1}
`, 0, 0.02)
	day := math.Sqrt(1.0 / 365)
	want := map[string][2]float64{
		"now": {0.01, 1 / (10 * day)}, "later": {-0.02, -2 / math.Sqrt(25+(400-25)/3.0)},
		"sum": {0.015, 3 / (math.Sqrt(100+900+300) * day)}, "worst": {-1.0 / 95, -1 / (95 * 0.3 * day)},
		"outside": {-0.01, -0.5 / (15 * day)},
	}
	for _, a := range list.Alerts {
		if a.Level != nil {
			assert.InDelta(t, want[a.Trade.ID][0], *a.Distance, 1e-12, a.Trade.ID)
			assert.InEpsilon(t, want[a.Trade.ID][1], *a.Deviations, 1e-3, a.Trade.ID)
			delete(want, a.Trade.ID)
		}
	}
	assert.Empty(t, want)
}

func TestAnEventDayHasItsOwnDeviation(t *testing.T) {
	list := watched(t, `valuation_date: 2026-01-05
market: {spot: 100, domestic: 0, vols: [{expiry: 10D, strike: 100, vol: 20%}], day_weights: {events: [{date: 2026-01-06, extra: 10}]}}
model: local-vol
trades: [{id: a, type: no-touch, expiry: 1, barrier_type: up, barrier: 101}]`, 0, 0.02)
	assert.InEpsilon(t, 1/(20*math.Sqrt(10.0/365*11/20)), *list.Alerts[0].Deviations, 1e-9)
}

func TestRatesTradesOnTheWatchList(t *testing.T) {
	list := watched(t, `valuation_date: 2026-01-05
market: {domestic: 3%}
model: {type: hull-white, mean_reversion: 0.03, sigma: 1%}
trades:
  - {id: bermudan, type: swaption, option: payer, strike: 3%, expiry: 3D, maturity: 2028-01-08, frequency: 1, exercise: [3D, 2027-01-08]}
  - {id: european, type: swaption, option: payer, strike: 3%, expiry: 4D, maturity: 2028-01-09, frequency: 1}
  - {id: cap, type: cap, strike: 2%, start: 2D, maturity: 2027-01-07, frequency: 2, barrier_type: up-out, barrier: 3.05%}
  - {id: bond, type: bond-option, option: call, strike: 95, expiry: 3M, cashflows: [{date: 1, amount: 100}],
     barrier_type: down-out, barrier: 96}
  - {id: swap, type: swap, option: payer, strike: 3%, start: 2025-07-07, maturity: 2026-07-07, frequency: 2, day_count: ACT/365F}
`, 7, 0.02)
	assert.Equal(t, []string{
		"01-05 bond: near knock-out bond 96", "07-07 swap: missing-fixing 6M rate", "01-07 cap: near knock-out forward rate 0.0305",
		"01-07 cap: fixing", "01-07 swap: fixing", "01-07 swap: payment -0.0151233", "01-07 swap: payment",
		"01-08 bermudan: exercise", "01-09 european: expiry",
	}, alertLines(list))
}

// The two commands find a trade's payments in different ways.
func TestTheWatchListHasTheDatesOfTheCashflows(t *testing.T) {
	_, rows := everyType()
	all := outlooks(t, runningJob(100, "black-scholes", rows)+"simulation: {paths: 1024}\n")
	check.Property(t, func(rt *rapid.T) {
		days := rapid.IntRange(0, 500).Draw(rt, "days")
		last := time.Date(2026, 1, 5+days, 0, 0, 0, 0, time.UTC)
		list := watched(t, runningJob(100, "black-scholes", rows), days, 0)
		for _, trade := range list.Trades {
			for _, a := range trade.Alerts {
				if a.Kind == valuation.AlertPayment {
					isIt := func(f valuation.Flow) bool {
						return f.Date.Equal(a.Date) && (a.Amount == nil || f.Certain && math.Abs(f.Amount.Value-*a.Amount) < 1e-9)
					}
					onlyAtHit := strings.HasPrefix(trade.ID, "touch")
					require.True(rt, slices.ContainsFunc(all[trade.ID].Flows, isIt) || onlyAtHit, "%s %v", trade.ID, a.Date)
				}
				require.True(rt, a.Level != nil || !a.Date.After(last))
			}
			for _, f := range all[trade.ID].Flows {
				isIt := func(a valuation.Alert) bool { return a.Kind == valuation.AlertPayment && a.Date.Equal(f.Date) }
				require.True(rt, !f.Certain || f.Date.After(last) || slices.ContainsFunc(trade.Alerts, isIt), "%s %v", trade.ID, f.Date)
			}
		}
	})
}
