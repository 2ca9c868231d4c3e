package command

import (
	"math"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
)

func TestHitsAndPaymentsAreShownAsSuch(t *testing.T) {
	const dropped = `  - {id: dropped, type: vanilla, option: call, strike: 95, expiry: 2025-03-05, notional: 3}
  - {id: dropped out, type: barrier, barrier_type: up-out, barrier: 104, option: call, strike: 95, expiry: 2025-06-03}
  - {id: unwound, type: vanilla, option: put, strike: 95, expiry: 2025-06-03}
`
	e := explainJobs(t, callJob+dropped+`
  - {id: out, type: barrier, barrier_type: up-out, barrier: 101, option: call, strike: 90, expiry: 2025-06-03}
  - {id: in, type: barrier, barrier_type: up-in, barrier: 101, option: call, strike: 100, expiry: 2026-03-03}
  - {id: kiko, type: kiko, knock_in: upper, lower: 1, upper: 101, option: call, strike: 100, expiry: 2026-03-03}
  - {id: touch, type: one-touch, barrier_type: up, barrier: 104, pay: hit, barrier_hit: no, expiry: 2025-06-03, notional: 50}
  - {id: digital, type: digital, option: call, strike: 103, expiry: 2025-03-05, notional: 40}
  - {id: today, type: vanilla, option: call, strike: 100, expiry: 2025-03-10}
  - {id: note, type: autocallable, strike: 100, trigger: 103, coupon: 2%, fixings: [2025-03-05, 2025-09-05], expiry: 2025-09-05,
     notional: 100}
  - {id: tarf, type: tarf, option: call, strike: 100, target: 3, fixings: [2025-03-05, 2025-09-05], expiry: 2025-09-05}
`, append(nextWeek, "spot: 100,", "spot: 102,", "spot: 99}", "spot: 99}, {date: 2025-03-05, spot: 105}",
		"hit: no", "hit: yes", dropped, "")...)

	for id, want := range map[string][]explainedEvent{
		"dropped":     {{"expired", "2025-03-05", 0}, {"paid", "2025-03-05", 30}},
		"dropped out": {{"knocked-out", "2025-03-05", 0}},
		"out":         {{"knocked-out", "2025-03-10", 0}},
		"in":          {{"knocked-in", "2025-03-10", 0}},
		"kiko":        {{"knocked-in", "", 0}},
		"touch":       {{"touched", "", 0}, {"paid", "", 50}},
		"digital":     {{"expired", "2025-03-05", 0}, {"paid", "2025-03-05", 40}},
		"note":        {{"ended-early", "2025-03-05", 0}, {"paid", "2025-03-05", 102}},
		"tarf":        {{"ended-early", "2025-03-05", 0}, {"paid", "2025-03-05", 3}},
		"today":       nil,
		"unwound":     nil,
	} {
		assert.Equal(t, want, e.trade(id).Events, id)
	}
	for id, want := range map[string][]string{
		"dropped": {"cash", "spot", "time"}, "dropped out": {"barriers", "time"}, "out": {"barriers", "time"},
		"unwound": {"spot", "time", "trades"},
		"touch":   {"barriers", "cash", "time"}, "note": {"barriers", "cash", "time"}, "today": {"spot", "time"},
	} {
		assert.Equal(t, want, e.trade(id).causes(), id)
	}
	// Had the spot stood still, the call would have paid 5 a unit. It paid 10.
	assert.InDelta(t, 15, e.trade("dropped").Parts["spot"].Value, 1e-12)
	assert.InDelta(t, 30-e.trade("dropped").Old.Value, e.trade("dropped").PnL.Value, 1e-12)
	// Once it has knocked in, the move of the spot is the vanilla's.
	const later = 358.0 / 365
	want := callValue(102, 100, 0.2, 0.05, 0.01, later) - callValue(100, 100, 0.2, 0.05, 0.01, later)
	assertNear(t, want, e.trade("in").Parts["spot"], 0, "in")
	assertNear(t, want, e.trade("kiko").Parts["spot"], 0, "kiko")
}

func TestASwapPaysItsCouponAndItsNewFixingIsAMoveOfRates(t *testing.T) {
	const job = `valuation_date: 2025-03-10
market:
  domestic: 3%
  rate_conventions: euribor-6m
  rate_fixings: [{date: 2024-09-12, tenor: 6M, rate: 3.2%}]
model: {type: hull-white, mean_reversion: 3%, sigma: 1%}
simulation: {paths: 1024}
trades: [{id: swap, type: swap, option: payer, strike: 2.6%, start: 2024-03-14, maturity: 2029-03-14, notional: 1000000}]
`
	withFixing := func(rate string) explainedChange {
		fixed := "3.2%}, {date: 2025-03-12, tenor: 6M, rate: " + rate + "}"
		return explainJobs(t, job, "date: 2025-03-10", "date: 2025-03-17", "3.2%}", fixed).Results[0]
	}
	low, high := withFixing("3%"), withFixing("4%")
	// It receives 179 days from 16 September on ACT/360, and pays a year on 30/360.
	assert.InDelta(t, -1e6*(0.032*179/360-0.026), low.Parts["cash"].Value, 1e-6)
	assert.Equal(t, low.Parts["time"], high.Parts["time"])
	assert.InDelta(t, 1e6*0.01*185/360*math.Exp(-0.03*182/365), high.Parts["rates"].Value-low.Parts["rates"].Value, 1e-6)
	assert.Less(t, math.Abs(low.Parts["time"].Value), 100.0)
}

// Each of these rows has a term that is read apart from its type's own columns.
func TestAnOldRowMeansTheSameOnTheNewDate(t *testing.T) {
	e := explainJobs(t, `valuation_date: 2025-03-03
underlyings:
  USDJPY: {base: USD, currency: JPY, market: {spot: 150, domestic: 0, foreign: 4%}, model: {type: black-scholes, vol: 10%}}
  NKY: {currency: JPY, market: {spot: 100, domestic: 5%}, model: {type: black-scholes, vol: 20%}}
  RATES: {currency: JPY, market: {domestic: 3%, rate_conventions: euribor-6m}, model: {type: hull-white, mean_reversion: 3%, sigma: 1%}}
correlations: [{first: NKY, second: USDJPY, correlation: 0.5}]
simulation: {paths: 1024}
trades:
  - {id: sold, underlying: NKY, side: sell, type: vanilla, option: call, strike: 100, expiry: 2025-09-03}
  - {id: quanto, underlying: NKY, quanto: USD, type: vanilla, option: call, strike: 100, expiry: 2025-09-03}
  - {id: american, underlying: NKY, exercise: american, type: vanilla, option: put, strike: 100, expiry: 2025-04-03}
  - {id: late, underlying: NKY, payment_date: 2026-09-03, type: vanilla, option: put, strike: 110, expiry: 2025-09-03}
  - {id: swaption, underlying: RATES, type: swaption, option: payer, strike: 3%, expiry: 2026-03-03, maturity: 2031-03-05}
  - {id: by tenor, underlying: RATES, type: swaption, option: payer, strike: 3%, expiry: 1Y, maturity: 6Y}
`, nextWeek...)
	for _, c := range e.Results[:5] {
		assert.Equal(t, []string{"time"}, c.causes(), c.ID)
		assert.Empty(t, c.Status, c.ID)
	}
	assert.Equal(t, []string{"restruck"}, e.codesOf("by tenor"))
	assert.InDelta(t, e.trade("swaption").Parts["time"].Value, e.trade("by tenor").Parts["time"].Value, 0)
}

func TestWhatARowLeavesUnsaidIsNotLostOnTheWay(t *testing.T) {
	const dropped = `  - {id: bond, type: zero-bond, expiry: 2025-03-05, notional: 7}
  - {id: dead, type: barrier, barrier_type: down-out, barrier: 100, option: call, strike: 95, expiry: 2025-06-03}
`
	e := explainJobs(t, callJob+dropped+`  - {id: american, type: vanilla, exercise: american, option: call, strike: 95, expiry: 2025-03-05}
  - {id: bermudan, type: vanilla, exercise: [2025-03-05, 2025-06-03], option: put, strike: 120, expiry: 2025-06-03}
  - {id: no start, type: tarf, option: call, strike: 100, target: 30, fixings: 15, expiry: 2025-04-02}
  - {id: lookback, type: lookback, option: put, start: 2025-03-03, expiry: 2025-06-03, notional: 1}
  - {id: kiko, type: kiko, knock_in: upper, lower: 1, upper: 104, option: call, strike: 100, barrier_hit: no, expiry: 2026-03-03}
  - {id: not called, type: autocallable, strike: 100, trigger: 100, coupon: 2%, fixings: [2025-03-06, 2025-09-05], expiry: 2025-09-05}
  - {id: note, type: fixed_early, expiry: 2025-09-05}
scripts: |
  def fixed_early(expiry):
      pay(expiry, 1 + 0.05 * (spot(expiry - 184 / 365) > 101))
`, append(nextWeek, "spot: 100,", "spot: 102,", "spot: 99}", "spot: 99}, {date: 2025-03-05, spot: 105}, {date: 2025-03-06, spot: 99.5}, "+
		"{date: 2025-03-07, spot: 100}, {date: 2025-03-09, spot: 100}",
		"hit: no", "hit: in", "notional: 1}", "notional: 1, extreme: 106}", dropped, "",
		"  def fixed", "  def unrelated(expiry):\n      pay(expiry, 1)\n  def fixed")...)

	for id, want := range map[string][]explainedEvent{
		"bond": {{"expired", "2025-03-05", 0}, {"paid", "2025-03-05", 7}}, "american": {{"expired", "2025-03-05", 0}, {"paid", "2025-03-05", 10}},
		"bermudan": {{"not-exercised", "2025-03-05", 0}}, "kiko": {{"knocked-in", "", 0}}, "dead": nil, "not called": nil, "note": nil,
	} {
		assert.Equal(t, want, e.trade(id).Events, id)
	}
	for id, want := range map[string][]string{
		"bond": {"cash", "time"}, "dead": {}, "lookback": {"spot", "time"}, "not called": {"spot", "time"}, "note": {"spot", "time"},
	} {
		assert.Equal(t, want, e.trade(id).causes(), id)
	}
	assert.Empty(t, e.trade("note").Status)
	assert.Equal(t, []string{"restruck"}, e.codesOf("no start"))
	assert.InDelta(t, -5, e.trade("no start").Parts["cash"].Value, 1e-12)
}

func TestAPaymentThatIsTakenBackIsNoProfit(t *testing.T) {
	job := strings.Replace(callJob, "foreign: 1%", "spot_lag: 2", 1) +
		"  - {id: touch, type: one-touch, barrier_type: up, barrier: 104, pay: hit, barrier_hit: yes, expiry: 2025-06-03}\n"
	touch := explainJobs(t, job, "date: 2025-03-03", "date: 2025-03-04", "hit: yes", "hit: 2025-03-03").trade("touch")
	assert.Equal(t, []string{"cash"}, touch.causes())
	assert.Equal(t, []explainedEvent{{Event: "revived"}}, touch.Events)
}

func TestAHitOfThisMorningMayHaveTodaysDate(t *testing.T) {
	job := strings.Replace(callJob, "foreign: 1%", "cut: 10:00 New York", 1) + "valuation_time: 08:00 London\n"
	job = strings.Replace(job, "type: vanilla,", "type: barrier, barrier_type: up-out, barrier: 104, barrier_hit: no,", 1)
	call := explainJobs(t, job, "date: 2025-03-03", "date: 2025-03-04", "hit: no", "hit: 2025-03-04").Results[0]
	assert.Equal(t, []explainedEvent{{Event: "knocked-out", Date: "2025-03-04"}}, call.Events)
}

func TestAChangeThatCannotBeSplitSaysSo(t *testing.T) {
	job := callJob + "  - {id: gone, type: vanilla, option: call, strike: 95, expiry: 2025-03-05}\n"
	e := explainJobs(t, job, nextWeek...)
	assert.Equal(t, []string{"other"}, e.trade("gone").causes())
	assert.Contains(t, e.codesOf("gone"), "unsplit-change")

	oldPath, newPath := twoDays(t, job, "strike: 95", "strike: abc")
	e = explainFiles(t, 1, oldPath, newPath)
	assert.Contains(t, e.trade("gone").Error, "new.yaml:7: strike")
	assert.Equal(t, 1, e.Totals[0].Failed)
}

func TestATenorKeepsItsOldDateOnTheWay(t *testing.T) {
	e := explainJobs(t, strings.Replace(callJob, "expiry: 2026-03-03", "expiry: 1Y", 1), nextWeek...)
	call := e.Results[0]
	assertNear(t, 10*(callValue(100, 100, 0.2, 0.05, 0.01, 358.0/365)-callValue(100, 100, 0.2, 0.05, 0.01, 1)), call.Parts["time"], 0, "time")
	assert.Equal(t, "amended", call.Status)
	assert.Zero(t, call.Change.Value)
	assert.Equal(t, []string{"restruck"}, e.codesOf("call"))
}
