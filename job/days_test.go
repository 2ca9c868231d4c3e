package job_test

import (
	"cmp"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/lockstep-mc/lockstep/job"
	"github.com/lockstep-mc/lockstep/pricing"
	"github.com/lockstep-mc/lockstep/sim"
)

const scripts = `
def fin(start, expiry, barrier):
    pay(expiry, 2 if highest(start, expiry) >= barrier else spot(expiry) / 100)

def worst(start, expiry):
    pay(expiry, lowest(start, expiry))

def floater(start, expiry):
    pay(expiry, 1 / bond(start, expiry))
`

func loadText(t *testing.T, text string, o job.Options) (*job.Job, error) {
	t.Helper()
	folder := t.TempDir()
	require.NoError(t, os.WriteFile(filepath.Join(folder, "job.yaml"), []byte(text), 0o600))
	require.NoError(t, os.WriteFile(filepath.Join(folder, "own.star"), []byte(scripts), 0o600))
	return job.Load(filepath.Join(folder, "job.yaml"), o)
}

func runOn(t *testing.T, simulator sim.Simulator, text string, o job.Options) *job.Results {
	t.Helper()
	j, err := loadText(t, text, o)
	require.NoError(t, err)
	results, err := j.Run(t.Context(), simulator)
	require.NoError(t, err)
	return results
}

func runText(t *testing.T, text string, o job.Options) *job.Results {
	t.Helper()
	return runOn(t, host, text, o)
}

func tradesOf(rows ...string) string {
	text := "\ntrades:"
	for i, row := range rows {
		text += fmt.Sprintf("\n- {id: t%d, %s}", i, row)
	}
	return text + "\n"
}

// aged is a trade, what has to be rewritten in it ten days later, and what it has paid before then.
type aged struct {
	row, old, rewritten string
	cash                float64
}

const (
	callTo   = "option: call, strike: 100, expiry: 2026-03-05"
	upAndOut = "type: barrier, barrier_type: up-out, " + callTo
	weekly   = "fixings: [2026-01-02, 2026-01-05, 2026-01-08, 2026-01-14, 2026-01-15, 2026-02-05, 2026-03-05]"
)

// The spot goes from 100 to 104 on Monday 5 January, and to 102.96 on the 12th. Payments take two business days, and the
// 9th is a holiday.
var agedTrades = []aged{
	{row: "type: vanilla, " + callTo},
	{row: "type: forward, strike: 99, expiry: 2026-03-05"},
	{row: "type: vanilla, option: call, strike: 100, expiry: 2026-01-07", cash: 4},
	{row: "type: vanilla, option: call, strike: 100, expiry: 2026-01-12", cash: 2.96},
	{row: "type: vanilla, option: call, strike: 100, expiry: 2026-01-14"},
	{row: "type: vanilla, option: call, strike: 100, expiry: 2026-01-15"},
	{row: "type: vanilla, option: call, strike: 100, expiry: 2026-01-16"},
	{row: "type: vanilla, option: call, strike: 90, expiry: 2026-01-02", cash: 9},
	{row: "type: vanilla, option: call, strike: 90, expiry: 2025-12-01"},
	{row: "type: vanilla, option: call, strike: 100, expiry: 2026-01-07, payment_date: 2026-06-01"},
	{row: "type: digital, payout: foreign, option: call, strike: 102, expiry: 2026-01-13, payment_date: 2026-02-02"},
	{row: upAndOut + ", barrier: 115"},
	{upAndOut + ", barrier: 103.5, rebate: 3", "rebate: 3", "rebate: 3, barrier_hit: 2026-01-05", 3},
	{row: upAndOut + ", barrier: 103.5, window_start: 2026-01-13"},
	{row: upAndOut + ", barrier: 102, rebate: 3, window_start: 2026-01-14"},
	{row: upAndOut + ", barrier: 108, window_start: 2026-01-05, window_end: 2026-01-13"},
	{row: upAndOut + ", barrier: 108, window_start: 2026-01-20, window_end: 2026-02-13"},
	{row: upAndOut + ", barrier: 103.5, monitoring: [2026-01-13, 2026-01-15, 2026-02-02]"},
	{row: upAndOut + ", barrier: 103.5, monitoring: [2026-01-08, 2026-02-02]"},
	{upAndOut + ", barrier: 103.5, monitoring: 73", "73", "73, barrier_hit: yes", 0},
	{upAndOut + ", barrier: 106, monitoring: 12", "12", "[0.055936073059361, 2026-03-05]", 0},
	{row: upAndOut + ", barrier: 106, monitoring: 73"},
	{upAndOut + ", barrier: 106, monitoring: 36", "36", "[0.000380517503805, 0.028158295281583, 0.055936073059361, " +
		"0.083713850837139, 0.111491628614916, 2026-03-05]", 0},
	{"type: barrier, barrier_type: up-in, barrier: 103.5, " + callTo, "up-in", "up-in, barrier_hit: yes", 0},
	{row: "type: barrier, barrier_type: down-in, barrier: 90, rebate: 2, option: put, strike: 100, expiry: 2026-01-08", cash: 2},
	{"type: kiko, lower: 95, upper: 103.5, knock_in: upper, " + callTo, "upper, o", "upper, barrier_hit: in, o", 0},
	{row: "type: kiko, lower: 95, upper: 112, knock_in: lower, " + callTo},
	{row: "type: double-no-touch, lower: 98, upper: 108, expiry: 2026-01-22"},
	{row: "type: no-touch, barrier_type: down, barrier: 98, expiry: 2026-01-08", cash: 1},
	{row: "type: asian, " + callTo + ", " + weekly},
	{row: "type: asian, average: geometric, " + callTo + ", " + weekly},
	{row: "type: range-accrual, lower: 101, upper: 103.5, expiry: 2026-03-05, " + weekly},
	{row: "type: tarf, option: call, strike: 100, target: 30, gearing: 2, " + weekly, cash: -2 + 4 + 4},
	{row: "type: tarf, option: call, strike: 100, target: 9, " + weekly, cash: -1 + 4 + 4},
	{row: "type: autocallable, strike: 100, trigger: 103, coupon: 2%, fixings: [2026-01-08, 2026-03-05]", cash: 1.02},
	{row: "type: autocallable, strike: 100, trigger: 110, coupon_level: 100, coupon: 2%, barrier: 95, monitoring: 365, " +
		"fixings: [2026-01-08, 2026-03-05]", cash: 0.02},
	{row: "type: forward-start, option: call, strike: 100%, start: 2026-01-08, expiry: 2026-03-05"},
	{row: "type: forward-start, option: call, strike: 100%, start: 2026-02-02, expiry: 2026-03-05"},
	{"type: lookback, option: put, expiry: 2026-01-22", "put", "put, extreme: 104", 0},
	{"type: lookback, option: put, start: 2026-01-08, expiry: 2026-01-22", "put", "put, extreme: 104", 0},
	{row: "type: lookback, option: put, start: 2026-01-20, expiry: 2026-03-05"},
	{row: "type: lookback, option: call, start: 2026-01-02, extreme: 97, expiry: 2026-01-13"},
	{row: "type: lookback, option: put, expiry: 2026-03-05, " + weekly},
	{row: "type: variance-swap, strike: 20%, start: 2025-12-01, expiry: 2026-03-05, " + weekly},
	{row: "type: accumulator, option: call, strike: 98, barrier: 110, " + weekly, cash: 1 + 6 + 6},
	{row: "type: fin, barrier: 103.5, start: 2026-01-05, expiry: 2026-03-05"},
	{row: "type: fin, barrier: 103.5, start: 2026-01-13, expiry: 2026-01-22"},
	{row: "type: worst, start: 2026-01-02, expiry: 2026-01-22"},
}

func TestDaysGiveThePriceOfTheLaterDateAndTheCashOnTheWay(t *testing.T) {
	const (
		common = "scripts: own.star\nsimulation: {paths: 8192}\nmarket:\n  domestic: 5%\n  foreign: 1%\n  spot_lag: 2\n  holidays: [2026-01-09]\n"
		past   = "{date: 2025-12-01, spot: 95}, {date: 2026-01-02, spot: 99}"
	)
	var rows, laterRows []string
	for _, a := range agedTrades {
		rows, laterRows = append(rows, a.row), append(laterRows, strings.Replace(a.row, a.old, a.rewritten, 1))
	}
	history := past
	for day, spot := 5, 104.0; day <= 15; day++ {
		if day == 12 {
			spot = 102.96
		}
		history += fmt.Sprintf(", {date: 2026-01-%02d, spot: %v}", day, spot)
	}
	for _, c := range []struct{ model, dividend, next string }{
		{"{type: black-scholes, vol: 20%}", "proportion: 1%", "proportion: 2%"},
		{"{type: heston, v0: 0.04, kappa: 1.5, theta: 0.05, xi: 0.5, rho: -0.7}", "cash: 1.04", "cash: 2"},
	} {
		next, model := "{ex_date: 2026-02-10, "+c.next+"}]\n", "model: "+c.model
		today := runText(t, "valuation_date: 2026-01-05\nscenarios: {grid: {spot: 4%, days: 10}}\n"+common+"  spot: 100\n  history: ["+past+
			"]\n  dividends: [{ex_date: 2026-01-12, "+c.dividend+"}, "+next+model+tradesOf(rows...), job.Options{})
		later := runText(t, "valuation_date: 2026-01-15\n"+common+"  spot: 102.96\n  history: ["+history+
			"]\n  dividends: ["+next+model+tradesOf(laterRows...), job.Options{})
		for i, a := range agedTrades {
			assertAged(t, today.Trades[i], later.Trades[i].Price, a.cash, c.model+" "+a.row)
		}
	}
}

// assertAged needs no room for the errors where the later price is certain, since the price's own cancels.
func assertAged(t *testing.T, today pricing.Valuation, later pricing.Estimate, cash float64, name string) {
	t.Helper()
	require.NoError(t, today.Price.Err, name)
	require.NoError(t, later.Err, name)
	require.NoError(t, today.ProfitAndLoss[0].Err, name)
	assert.InDelta(t, later.Value+cash, today.Price.Value+today.ProfitAndLoss[0].Value, 4*math.Sqrt2*later.StdErr+1e-11, name)
}

// On a curve that is held by tenor, a rate that is set on any day is today's of that tenor.
func TestDaysSetRatesFromTheHeldCurve(t *testing.T) {
	const (
		curve = "domestic: [{maturity: 0.5, rate: 2%}, {maturity: 1, rate: 3%}, {maturity: 2, rate: 4%}]"
		bond  = "type: bond-option, option: call, cashflows: [{date: 0.7, amount: 3}, {date: 1.6, amount: 103}], "
	)
	// 219 days are 0.6 years. The forward rates are 2%, 4% and 5%.
	discount := func(t float64) float64 {
		return math.Exp(-0.02*min(t, 0.5) - 0.04*min(max(t-0.5, 0), 0.5) - 0.05*max(t-1, 0))
	}
	caplet := 1/discount(0.5) - 1 - 0.005
	capFrom := func(start, more string) string { return "type: cap, strike: 1%, frequency: 2, start: " + start + more }
	cases := []aged{
		{row: "type: zero-bond, expiry: 0.3", cash: 1},
		{row: "type: zero-bond, expiry: 1.6", rewritten: "type: zero-bond, expiry: 1"},
		{
			row:       "type: swap, option: payer, strike: 1%, maturity: 2, frequency: 2",
			rewritten: "type: swap, option: payer, strike: 1%, start: 0.4, maturity: 1.4, frequency: 2", cash: caplet * (1 + discount(0.4)),
		},
		{
			row:       "type: swaption, option: payer, strike: 1%, expiry: 0.5, maturity: 2, frequency: 2",
			rewritten: "type: swap, option: payer, strike: 1%, start: 0.4, maturity: 1.4, frequency: 2", cash: caplet * discount(0.4),
		},
		{row: "type: swaption, option: receiver, strike: 1%, expiry: 0.5, maturity: 2, frequency: 2"},
		{
			row:       "type: swaption, option: payer, strike: 4%, expiry: 1, maturity: 2, frequency: 2",
			rewritten: "type: swaption, option: payer, strike: 4%, expiry: 0.4, maturity: 1.4, frequency: 2",
		},
		{row: capFrom("0", ", maturity: 2"), rewritten: capFrom("0.4", ", maturity: 1.4"), cash: caplet * (1 + discount(0.4))},
	}
	underHullWhite := []aged{
		{row: capFrom("0.5", ", maturity: 2, barrier_type: down-out, barrier: 2.5%")},
		{
			row:       capFrom("0.5", ", maturity: 2, barrier_type: down-in, barrier: 2.5%"),
			rewritten: capFrom("0.4", ", maturity: 1.4"), cash: caplet * discount(0.4),
		},
		{
			row:       capFrom("0.5", ", maturity: 2, barrier_type: down-out, barrier: 2.5%, knock: period"),
			rewritten: capFrom("0.4", ", maturity: 1.4, barrier_type: down-out, barrier: 2.5%, knock: period"),
		},
		{row: bond + "strike: 95, expiry: 0.3", cash: -95 + 3*discount(0.1) + 103*discount(1)},
		{row: bond + "strike: 95, expiry: 1, barrier_type: up-out, barrier: 102"}, // the price drifts from 99.9 to 102.95
		{
			row: bond + "strike: 100, expiry: 1, barrier_type: up-out, barrier: 104",
			rewritten: "type: bond-option, option: call, cashflows: [{date: 0.1, amount: 3}, {date: 1, amount: 103}], " +
				"strike: 100, expiry: 0.4, barrier_type: up-out, barrier: 104",
		},
		{row: "type: floater, start: 0.2, expiry: 0.7", cash: discount(0.1) / discount(0.5)},
		{row: "type: floater, start: 1, expiry: 2", rewritten: "type: floater, start: 0.4, expiry: 1.4"},
	}
	const prdc = "type: prdc, frequency: 2, foreign_coupon: 10%, domestic_coupon: 6%, reference: 100, "
	for head, cases := range map[string][]aged{
		"market: {" + curve + "}\nmodel: {type: hull-white, mean_reversion: 0.03, sigma: 1%}": append(underHullWhite, cases...),
		"market: {" + curve + "}\nmodel: {type: sabr, alpha: 0.01, beta: 0, rho: 0, nu: 0.3}": cases,
		"market: {spot: 100, " + curve + "}\nmodel: {type: black-scholes, vol: 10%}": {
			{row: prdc + "start: 0.7, maturity: 1.7", rewritten: prdc + "start: 0.1, maturity: 1.1"},
			{row: prdc + "start: 0.1, maturity: 1.6", rewritten: prdc + "maturity: 1", cash: 0.02},
		},
	} {
		var rows, laterRows []string
		for _, a := range cases {
			rows = append(rows, a.row)
			laterRows = append(laterRows, cmp.Or(a.rewritten, "type: zero-bond, expiry: 1, notional: 0"))
		}
		head += "\nscripts: own.star\nsimulation: {paths: 8192}"
		today := runText(t, head+"\nscenarios: {days: 219}"+tradesOf(rows...), job.Options{})
		later := runText(t, head+tradesOf(laterRows...), job.Options{})
		for i, a := range cases {
			assertAged(t, today.Trades[i], later.Trades[i].Price, a.cash, a.row)
		}
	}
}
