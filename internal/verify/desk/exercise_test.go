package desk

import (
	"encoding/json"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/lockstep-mc/lockstep/internal/testkit/check"
)

type figure struct {
	Value, StdErr float64
	Error         string
}

// early is the result of a trade that may be exercised early.
type early struct {
	Price, StdErr float64
	Error         string
	Greeks        map[string]figure
	Gap           figure   `json:"exercise_gap"`
	Scenarios     []figure `json:"pnl"`
}

// earlyJob writes a job from its whole lines, and the insides of its trades.
func earlyJob(t *testing.T, head string, trades ...string) string {
	t.Helper()
	text := head + fmt.Sprintf("\nscripts: %q\ntrades:\n", check.Must(filepath.Abs("testdata/callable.star")))
	for i, trade := range trades {
		text += fmt.Sprintf("  - {id: t%d, %s}\n", i, trade)
	}
	path := filepath.Join(t.TempDir(), "job.yaml")
	require.NoError(t, os.WriteFile(path, []byte(text), 0o600))
	return path
}

func earlyResults(t *testing.T, args ...string) []early {
	t.Helper()
	var output struct{ Results []early }
	require.NoError(t, json.Unmarshal([]byte(lockstep(t, append(args, "--format", "json")...)), &output))
	return output.Results
}

func priceEarly(t *testing.T, job string, log2 int, flags ...string) []early {
	t.Helper()
	return earlyResults(t, append([]string{"price", job, "--paths", strconv.Itoa(1 << log2)}, flags...)...)
}

// knownEarly reads a line that bench/peers/python/exercise_reference.py has printed.
func knownEarly(name string) (figures []float64) {
	_, rest, _ := strings.Cut("\n"+string(check.Must(os.ReadFile("testdata/exercise.csv"))), "\n"+name+",")
	line, _, _ := strings.Cut(rest, "\n")
	for cell := range strings.SplitSeq(line, ",") {
		figures = append(figures, check.Must(strconv.ParseFloat(cell, 64)))
	}
	return figures
}

// assertNear allows four standard errors, and a share of the value for what the rule and its dates leave behind.
func assertNear(t *testing.T, got early, want, share float64, what ...any) {
	t.Helper()
	t.Logf("%v: %.6g ± %.2g, want %.6g; gap %.2g", what, got.Price, got.StdErr, want, got.Gap.Value)
	assert.Empty(t, got.Error, "%v", what)
	assert.InDelta(t, want, got.Price, 4*got.StdErr+share*math.Abs(want), "%v", what)
}

func lognormal(spot, vol float64) string {
	return fmt.Sprintf("market: {spot: %v, domestic: 6%%}\nmodel: {type: black-scholes, vol: %v}", spot, vol)
}

const (
	flatHead    = "market: {" + flatMarket + "}\nmodel: {type: black-scholes, vol: 20%}"
	americanPut = "type: vanilla, option: put, strike: 40, exercise: american, expiry: "
)

// evenly lists the ends of some equal periods.
func evenly(count int, expiry float64) string {
	times := make([]string, count)
	for i := range times {
		times[i] = fmt.Sprint(expiry * float64(i+1) / float64(count))
	}
	return "[" + strings.Join(times, ", ") + "]"
}

// Table 1 of Longstaff and Schwartz (2001) has these finite differences, for 50 dates a year.
func TestThePutsOfLongstaffAndSchwartz(t *testing.T) {
	for spot, values := range map[float64][4]float64{
		36: {4.478, 4.840, 7.101, 8.508}, 38: {3.250, 3.745, 6.148, 7.670}, 40: {2.314, 2.885, 5.312, 6.920},
		42: {1.617, 2.212, 4.582, 6.248}, 44: {1.110, 1.690, 3.948, 5.647},
	} {
		for i, want := range values {
			vol, years := 0.2*float64(1+i/2), 1+i%2
			put := row("type: vanilla, option: put, strike: 40, expiry: %d, exercise: %s", years, evenly(50*years, float64(years)))
			assertNear(t, priceEarly(t, earlyJob(t, lognormal(spot, vol), put), 14)[0], want, 0.003, spot, vol, years)
		}
	}
}

func bestOf(assets int, spot float64) string {
	var each, weights, pairs []string
	for i, name := range strings.Split("ABCDE"[:assets], "") {
		each = append(each, row("%s: {currency: USD, market: {spot: %v, domestic: 5%%, foreign: 10%%}, "+
			"model: {type: black-scholes, vol: 20%%}}", name, spot))
		weights = append(weights, name+": 1")
		for _, other := range "ABCDE"[:i] {
			pairs = append(pairs, row("{first: %c, second: %s, correlation: 0}", other, name))
		}
	}
	return row("underlyings: {%s}\ncorrelations: [%s]\nbaskets: {T: {kind: best, weights: {%s}}}",
		strings.Join(each, ", "), strings.Join(pairs, ", "), strings.Join(weights, ", "))
}

var maxCall = "type: vanilla, underlying: T, option: call, strike: 100, expiry: 3, exercise: " + evenly(9, 3)

// These are the 95% intervals of Andersen and Broadie (2004), table 2.
func TestTheMaxCallOfAndersenAndBroadie(t *testing.T) {
	for spot, interval := range map[float64][2]float64{90: {16.602, 16.655}, 100: {26.109, 26.292}, 110: {36.704, 36.832}} {
		got := priceEarly(t, earlyJob(t, bestOf(5, spot), maxCall), 15, "--dual-bound")[0]
		middle, half := (interval[0]+interval[1])/2, (interval[1]-interval[0])/2
		assertNear(t, got, middle, half/middle, spot)
		assert.Greater(t, got.Price+got.Gap.Value+3*math.Hypot(got.StdErr, got.Gap.StdErr), interval[0])
		assert.Positive(t, got.Gap.Value)
		assert.Less(t, got.Gap.Value, 0.004*got.Price)
	}
	byName := priceEarly(t, earlyJob(t, bestOf(2, 100), "type: named-max-call, underlying: A, strike: 100, fixings: 9, expiry: 3"), 16)
	assertNear(t, byName[0], 13.902, 0.001, "two assets, by name")
}

func TestTheGreeksOfAnAmericanPut(t *testing.T) {
	for _, spot := range []float64{32, 34, 40} {
		got := priceEarly(t, earlyJob(t, lognormal(spot, 0.2), americanPut+"1"), 15, "--greeks=delta,gamma,vega,rho_domestic,theta")[0]
		want := knownEarly(row("put at %v", spot))
		assertNear(t, got, want[0], 0.002, spot)
		for i, g := range []struct {
			name string
			bias float64
		}{{"delta", 0.004}, {"gamma", 0.005}, {"vega", 0.15}, {"rho_domestic", 0.3}, {"theta", 0.03}} {
			t.Logf("%v %s: %.4f ± %.4f, want %.4f", spot, g.name, got.Greeks[g.name].Value, got.Greeks[g.name].StdErr, want[i+1])
			assert.InDelta(t, want[i+1], got.Greeks[g.name].Value, 4*got.Greeks[g.name].StdErr+g.bias, "%s at %v", g.name, spot)
			assert.Less(t, got.Greeks[g.name].StdErr, 3*g.bias, "%s at %v", g.name, spot)
		}
	}
}

func elasticSmile() string {
	var quotes []string
	for _, expiry := range []float64{0.25, 0.5, 1} {
		for i, vol := range knownEarly(row("elastic vols at %v", expiry)) {
			quotes = append(quotes, row("{expiry: %v, strike: %v, vol: %v}", expiry, knownEarly(row("elastic strikes at %v", expiry))[i], vol))
		}
	}
	return "market: {" + flatMarket + ", vols: [" + strings.Join(quotes, ", ") + "]}\n"
}

const (
	hestonModel = "model: {type: heston, v0: 0.04, kappa: 1.5, theta: 0.05, xi: 0.5, rho: -0.7}"
	putAt105    = "type: vanilla, option: put, strike: 105, expiry: 1"
)

func TestAmericansAgreeWithGrids(t *testing.T) {
	dividends := row("market: {spot: 100, domestic: 6%%, dividends: [{ex_date: %v, cash: 4}, {ex_date: %v, cash: 4}]}\n"+
		"model: {type: black-scholes, vol: 20%%}", 100*day, 280*day)
	for name, job := range map[string][2]string{
		"put for 30 years":    {lognormal(40, 0.2), americanPut + "30"},
		"put for a week":      {lognormal(39, 0.2), americanPut + fmt.Sprint(7*day)},
		"call with dividends": {dividends, "type: vanilla, option: call, strike: 100, expiry: 1, exercise: american"},
		"put with dividends":  {dividends, "type: vanilla, option: put, strike: 100, expiry: 1, exercise: american"},
		"heston":              {"market: {" + flatMarket + "}\n" + hestonModel, putAt105 + ", exercise: american"},
		"elastic":             {elasticSmile() + "model: local-vol", putAt105 + ", exercise: american"},
	} {
		assertNear(t, priceEarly(t, earlyJob(t, job[0], job[1]), 15)[0], knownEarly(name)[0], 0.003, name)
	}
}

func TestTheDualBoundIsCloseUnderEachModel(t *testing.T) {
	for _, model := range []string{"{type: sabr, beta: 0.5, alpha: 2, nu: 0.6, rho: -0.4}", "{type: slv, mixing: 0.7}"} {
		job := earlyJob(t, elasticSmile()+"model: "+model, putAt105+", exercise: "+evenly(6, 1), putAt105)
		got := priceEarly(t, job, 13, "--dual-bound")
		t.Log(model, got)
		assert.Greater(t, got[0].Price, 1.04*got[1].Price, model)
		assert.InDelta(t, 0.002, got[0].Gap.Value/got[0].Price, 0.002, model)
	}
}

func TestBermudanSwaptionsAgreeWithQuantLib(t *testing.T) {
	head := strings.ReplaceAll(`valuation_date: 2025-02-10
market: {domestic: {table: @estr.csv, conventions: estr}, projection: @euribor.csv, rate_conventions: euribor-6m}
model: {type: hull-white, mean_reversion: 0.04, sigma: 0.9%}`, "@", check.Must(filepath.Abs("../../../examples/rates"))+"/")
	const terms = "type: swaption, expiry: 1Y, maturity: 8Y, notional: 1e6, exercise: [1Y, 2Y, 3Y, 4Y, 5Y, 6Y, 7Y], "
	got := priceEarly(t, earlyJob(t, head, terms+"option: payer, strike: 2.5%", terms+"option: receiver, strike: 2.2%"), 16)
	assertNear(t, got[0], knownEarly("payer")[0], 0.001, "payer")
	assertNear(t, got[1], knownEarly("receiver")[0], 0.001, "receiver")
}

const shortRateHead = "market: {domestic: 3%}\nmodel: {type: hull-white, mean_reversion: 0.05, sigma: 1%}"

func TestACallableBondIsABondLessASwaption(t *testing.T) {
	const bond = "type: callable-bond, coupon: 3%, fixings: 10, expiry: 10"
	swaption := "type: swaption, option: receiver, strike: 3%, frequency: 1, expiry: 1, maturity: 10, exercise: " + evenly(9, 9)
	got := priceEarly(t, earlyJob(t, shortRateHead, bond, bond+", callable: no", swaption), 14, "--dual-bound")
	assertNear(t, got[0], got[1].Price-got[2].Price, 1e-4, "callable")
	assert.InDelta(t, -1e-4, got[0].Gap.Value, 1e-4)
}

func TestASwaptionWithOneDateLeftIsAEuropean(t *testing.T) {
	const terms = "type: swaption, option: payer, strike: 2.8%, frequency: 2, maturity: 3.5, "
	job := earlyJob(t, shortRateHead+"\nscenarios: {days: [30, 250]}", terms+"expiry: -1.5, exercise: [-1.5, -0.5, 0.5]", terms+"expiry: 0.5")
	got := priceEarly(t, job, 14)
	assertNear(t, got[0], got[1].Price, 5e-4, "running")
	for i, want := range got[1].Scenarios {
		assert.InDelta(t, want.Value, got[0].Scenarios[i].Value, 1e-5)
	}
}

func TestADesksColumnsForExerciseMeanTheSame(t *testing.T) {
	got := priceEarly(t, earlyJob(t, flatHead, putAt105+", exercise: [0.5]", putAt105+", exercise: [0.5, 1]",
		putAt105+", Exercise Style: Bermudan, Exercise Dates: 0.5 1", putAt105+", Exercise Dates: [0.5], Early Exercise: Y"), 10)
	require.Empty(t, got[0].Error)
	assert.Equal(t, slices.Repeat(got[:1], 4), got)

	for _, columns := range [][]string{
		{"exercise: american", "American/European: American", "A/E: A", "OPT_EXER_TYP: American", "Exercise Mode: Amer", "American: 1",
			"exercise: american, First Exercise Date: 0", "exercise: american, European: no"},
		{"exercise: european", "Euro/Amer: E", "American: 0", "European: Y", "First Exercise Date: 1", "Puttable: no"},
	} {
		for i := range columns {
			columns[i] = putAt105 + ", " + columns[i]
		}
		got := priceEarly(t, earlyJob(t, flatHead, columns...), 10)
		require.Empty(t, got[0].Error)
		assert.Equal(t, slices.Repeat(got[:1], len(got)), got)
	}
}

func TestAPaymentOnTheDateOfACallStandsIfItComesFirst(t *testing.T) {
	const bond = "type: callable-bond, coupon: 10%, fixings: [1, 2]"
	got := priceEarly(t, earlyJob(t, flatHead, bond, bond+", coupon_first: no", "type: callable-bond, coupon: 10%, fixings: [-1, 0, 1]"), 10)
	assert.InDeltaSlice(t, []float64{1.1 * math.Exp(-0.06), math.Exp(-0.06), 1.1}, []float64{got[0].Price, got[1].Price, got[2].Price}, 1e-12)
}

func TestCallableNotesAgreeWithALattice(t *testing.T) {
	const note = "type: note, fixings: 12, expiry: 3, "
	got := priceEarly(t, earlyJob(t, flatHead, note+"call_at: 1", note+"put_at: 0.85", note+"call_at: 1, put_at: 0.85"), 15, "--dual-bound")
	for i, name := range []string{"callable", "puttable", "callable and puttable"} {
		assertNear(t, got[i], knownEarly(name)[0], 4e-4, name)
	}
	assert.Negative(t, got[0].Gap.Value)
	assert.Positive(t, got[1].Gap.Value)
	assert.Contains(t, got[2].Gap.Error, "both the holder and the issuer")
}

func TestACallablePowerReverseDualIsCloseToItsDualBound(t *testing.T) {
	const head = `market: {spot: 100, domestic: 2%, foreign: 3%, vols: 10%}
model: {type: hw-dupire, domestic: {mean_reversion: 0.05, sigma: 0.7%}, foreign: {mean_reversion: 0.05, sigma: 0.7%},
  correlation: {spot_domestic: -0.15, spot_foreign: -0.15, domestic_foreign: 0.25}}`
	const dual = "type: callable-dual, fixings: 6, expiry: 6"
	got := priceEarly(t, earlyJob(t, head, dual, dual+", callable: no"), 12, "--dual-bound")
	t.Log(got)
	assert.Less(t, got[0].Price, got[1].Price-0.03)
	assert.InDelta(t, -4e-4, got[0].Gap.Value, 4e-4)
}

func TestAnAmericanMayBeExercisedAfterTheDaysOfAScenario(t *testing.T) {
	head := lognormal(36, 0.2) +
		"\nscenarios: {shocks: [{scenario: later, days: 10}, {scenario: fall, days: 10, spot: -25%}, {scenario: over, days: 400}]}"
	got := priceEarly(t, earlyJob(t, head, americanPut+"1"), 15)[0]
	require.Len(t, got.Scenarios, 3)
	assert.InDelta(t, knownEarly("put after 10 days")[0]-knownEarly("put at 36")[0], got.Scenarios[0].Value, 4*got.Scenarios[0].StdErr+0.003)
	assert.InDelta(t, 13, got.Price+got.Scenarios[1].Value, 1e-9)
	assert.InDelta(t, 4, got.Price+got.Scenarios[2].Value, 1e-9)
}

func TestDailyRightsForThirtyYearsAreThinned(t *testing.T) {
	job := earlyJob(t, lognormal(40, 0.2), "type: early-put, strike: 40, fixings: 10950, expiry: 30")
	assertNear(t, priceEarly(t, job, 13)[0], knownEarly("put for 30 years")[0], 0.005, "daily")

	var days []int
	for d := range 1100 {
		days = append(days, d+1)
	}
	path := setup{simulation: "paths: 256"}.write(t, t.TempDir(),
		row("type: vanilla, option: put, strike: 100, expiry: %s, exercise: %s", date(1100), dates(days...)))
	for _, args := range [][]string{{"check", path}, {"price", path, "--format", "json"}} {
		assert.Contains(t, lockstep(t, args...), "only 1024 of each side's exercise dates are used")
	}
}

func TestTheValueOfARightIsOrdered(t *testing.T) {
	check.Property(t, func(r *rapid.T) {
		spot, vol := rapid.Float64Range(25, 55).Draw(r, "spot"), rapid.SampledFrom([]float64{0, 0.002, 0.15, 0.6}).Draw(r, "vol")
		side, expiry := rapid.SampledFrom([]float64{call, put}).Draw(r, "side"), rapid.Float64Range(0.002, 0.03).Draw(r, "expiry")
		unit := rapid.SampledFrom([]float64{1e-6, 1, 1e9}).Draw(r, "unit")
		head := row("market: {spot: %v, domestic: %d%%, foreign: %d%%}\nmodel: {type: black-scholes, vol: %v%%}",
			spot*unit, rapid.IntRange(-2, 15).Draw(r, "rate"), rapid.IntRange(-2, 15).Draw(r, "yield"), 100*vol)
		terms := row("type: vanilla, option: %s, strike: %v, expiry: %v, notional: %v, exercise: ", option[side], 40*unit, expiry, 1/unit)
		book := []string{terms + "european", terms + evenly(4, expiry), terms + "american"}
		got := priceEarly(t, earlyJob(t, head, book...), 10)
		for i, more := range got[1:] {
			require.Empty(r, more.Error)
			require.GreaterOrEqual(r, more.Price, got[i].Price*0.997-4*math.Hypot(more.StdErr, got[i].StdErr)-1e-9, book[i+1])
		}
		require.GreaterOrEqual(r, got[2].Price, side*(spot-40)-1e-9)
		require.Equal(r, got[1], priceEarly(t, earlyJob(t, head, book[1]), 10)[0], "the book changes no bit")
	})
}

func TestARightUnderAConditionCountsOnlyThere(t *testing.T) {
	const terms = "strike: 40, fixings: 1, expiry: 1"
	got := priceEarly(t, earlyJob(t, lognormal(36, 0.2),
		"type: early-put, below: 30, "+terms, "type: vanilla, option: put, strike: 30, expiry: 1",
		"type: digital, option: put, strike: 30, expiry: 1, notional: 10", "type: early-knock-out, barrier: 42, "+terms,
		"type: barrier, barrier_type: up-out, barrier: 42, option: put, strike: 40, expiry: 1"), 15)
	assertNear(t, got[0], got[1].Price+got[2].Price, 0.002, "below a level")
	assertNear(t, got[3], got[4].Price, 0.003, "until a hit")
}

func TestShardsOfEarlyExerciseMergeToTheSameBits(t *testing.T) {
	job := earlyJob(t, flatHead, putAt105+", exercise: "+evenly(4, 1), "type: note, fixings: 4, expiry: 1, call_at: 1")
	flags, merge := []string{"--greeks=delta,vega", "--dual-bound"}, []string{"merge"}
	for _, share := range []string{"0/2", "1/2"} {
		merge = append(merge, filepath.Join(t.TempDir(), "shard"))
		shard := lockstep(t, slices.Concat([]string{"price", job, "--paths", "8192", "--shard", share}, flags)...)
		require.NoError(t, os.WriteFile(merge[len(merge)-1], []byte(shard), 0o600))
	}
	assert.Equal(t, priceEarly(t, job, 13, append(flags, "--threads", "1")...), earlyResults(t, merge...))
}

func TestExerciseThatCannotBePricedFailsItsTrade(t *testing.T) {
	const swaption = "type: swaption, option: payer, strike: 3%, frequency: 1, expiry: 1, maturity: 4, exercise: "
	for head, refusals := range map[string]map[string]string{
		flatHead: {
			putAt105 + ", exercise: bermudan":                                   "needs its dates",
			putAt105 + ", exercise: 3M":                                         "must be european, american, or a list",
			putAt105 + ", exercise: [0.5, 2]":                                   "is after the expiry",
			putAt105 + ", exercise: [0.5, 0.25]":                                "the times must rise",
			putAt105 + ", exercise: american, style: european":                  "contradicts the exercise",
			putAt105 + ", exercise: american, Lockout: 6M":                      "would change when the trade may be exercised",
			putAt105 + ", Exercise Frequency: quarterly":                        "would change when the trade may be exercised",
			putAt105 + ", European: no":                                         "needs its dates",
			putAt105 + ", Cancellable: yes":                                     "an issuer's call is written in a script",
			putAt105 + ", callable: yes":                                        "an issuer's call is written in a script",
			putAt105 + ", exercise: american, payment_date: 1.1":                "with a payment_date",
			"type: digital, option: put, strike: 99, expiry: 1, exercise: amer": "an American digital is a one-touch",
			"type: early-put, strike: 99, fixings: [1], exercise: european":     "whose script says when",
			swaption + "[1, 2]":                                                 "needs the model hull-white",
		},
		shortRateHead: {
			swaption + "american":  "list a swaption's dates",
			swaption + "[2, 3]":    "must start with the expiry",
			swaption + "[1, 3.5]":  "no whole period of the swap is left",
			americanPut + "1":      "a model of rates has none",
			swaption + "[1, 2, 2]": "the times must rise",
		},
		"market: {domestic: 3%}\nmodel: {type: sabr, beta: 0, alpha: 0.01, nu: 0.3, rho: 0}": {swaption + "[1, 2]": "needs the model hull-white"},
	} {
		for trade, reason := range refusals {
			assert.Contains(t, priceEarly(t, earlyJob(t, head, trade), 10)[0].Error, reason, trade)
		}
	}
	for _, method := range []string{"formula", "pde"} {
		got := earlyResults(t, "price", earlyJob(t, lognormal(36, 0.2), americanPut+"1"), "--method", method)
		assert.Contains(t, got[0].Error, "only simulation prices early exercise")
	}
}
