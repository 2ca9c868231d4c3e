package job_test

import (
	"context"
	"fmt"
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/lockstep-mc/lockstep/errkind"
	"github.com/lockstep-mc/lockstep/internal/opinion/reference"
	"github.com/lockstep-mc/lockstep/internal/testkit/check"
	"github.com/lockstep-mc/lockstep/job"
	"github.com/lockstep-mc/lockstep/pricing"
	"github.com/lockstep-mc/lockstep/sim"
)

const (
	flatJob    = "valuation_date: 2026-01-05\nmarket: {spot: 100, domestic: 5%, foreign: 1%}\nmodel: {type: black-scholes, vol: 20%}\n"
	fewPaths   = "simulation: {paths: 16384}\n"
	atTheMoney = "type: vanilla, option: call, strike: 100, expiry: 0.25"
	knockOut   = "type: barrier, barrier_type: up-out, barrier: 108, option: call, strike: 100, expiry: 0.25"
)

// smileJob takes the quotes of three and six months.
func smileJob(model string, short, long [3]float64) string {
	return fmt.Sprintf("market:\n  spot: 100\n  domestic: 2%%\n  conventions: {strangle: smile}\n  vols:\n"+
		"  - {expiry: 0.25, atm: %v%%, rr25: %v%%, bf25: %v%%}\n  - {expiry: 0.5, atm: %v%%, rr25: %v%%, bf25: %v%%}\nmodel: %s\n",
		short[0], short[1], short[2], long[0], long[1], long[2], model) + fewPaths
}

var shortQuotes, longQuotes = [3]float64{10, -1.5, 0.3}, [3]float64{11, -2, 0.4}

const quickSLV = "{type: slv, particles: 8192}"

// blackCall is struck at 100.
func blackCall(spot, vol, rate, yield, expiry float64) float64 {
	return reference.BlackScholes{Spot: spot, Rate: rate, Yield: yield, Vol: vol}.Vanilla(1, 100, expiry)
}

func assertNear(t *testing.T, want float64, got pricing.Estimate, bias float64, name any) {
	t.Helper()
	require.NoError(t, got.Err, name)
	assert.InDelta(t, want, got.Value, 4*got.StdErr+bias, name)
}

func TestAGridCrossesItsLadders(t *testing.T) {
	const grid = "scenarios: {grid: {spot: [-5%, 0], vol: [0, 2%], domestic: 1%, days: [0, 1M]}}"
	got := runText(t, flatJob+fewPaths+grid+tradesOf(atTheMoney, knockOut), job.Options{})
	require.Len(t, got.Scenarios, 8)
	assert.Equal(t, "spot -5%, vol 0, domestic 1%, days 1M", got.Scenarios[1])
	today := reference.BlackScholes{Spot: 100, Rate: 0.05, Yield: 0.01, Vol: 0.2}
	for i, name := range got.Scenarios {
		moved := reference.BlackScholes{Spot: 95 + 5*float64(i/4), Rate: 0.06, Yield: 0.01, Vol: 0.2 + 0.02*float64(i/2%2)}
		left := 0.25 - float64(i%2)*31/365
		for k, barrier := range []float64{math.Inf(1), 108} {
			change := got.Trades[k].ProfitAndLoss[i]
			assertNear(t, moved.KnockOut(1, 100, 0, barrier, left)-today.KnockOut(1, 100, 0, barrier, 0.25), change, 0, name)
			assert.Less(t, change.StdErr, 0.02)
		}
	}
}

func TestAGridOfSpotByVolTakesOneFitAndOneRunForEachVol(t *testing.T) {
	// The work is the paths of the runs, and the particles of the fits.
	work := func(scenarios string) map[string]int64 {
		done := map[string]int64{}
		counting := sim.Wrap(host, func(ctx context.Context, call sim.Call, run func(context.Context) error) error {
			done[call.Method] += call.Paths
			return run(ctx)
		})
		runOn(t, counting, smileJob(quickSLV, shortQuotes, longQuotes)+scenarios+tradesOf(atTheMoney, knockOut), job.Options{})
		return done
	}
	const vols = "vol: [-2%, -1%, 0, 1%, 2%]"
	alone, grid := work(""), work("scenarios: {grid: {spot: [-4%, -2%, 0, 2%, 4%], "+vols+"}}")
	assert.Equal(t, 5*alone["Sum"], grid["Sum"])
	assert.LessOrEqual(t, grid["Steer"], 5*alone["Steer"])
	assert.Equal(t, work("scenarios: {days: [1, 7], "+vols+"}"), grid)
}

func TestRatesMoveByTenor(t *testing.T) {
	const shocks = "scenarios: {shocks: [{scenario: s, domestic: 10bp}, {scenario: s, tenor: 2, domestic: -1%}, " +
		"{scenario: s, tenor: 1Y, domestic: 1%, foreign: 50bp}]}"
	got := runText(t, flatJob+fewPaths+shocks+tradesOf("type: zero-bond, expiry: 0.5", "type: zero-bond, expiry: 1.25",
		"type: zero-bond, expiry: 3", atTheMoney), job.Options{})
	for i, c := range [][2]float64{{0.5, 0.011}, {1.25, 0.006}, {3, -0.009}} {
		assertNear(t, math.Exp(-(0.05+c[1])*c[0])-math.Exp(-0.05*c[0]), got.Trades[i].ProfitAndLoss[0], 1e-14, c)
	}
	assertNear(t, blackCall(100, 0.2, 0.061, 0.015, 0.25)-blackCall(100, 0.2, 0.05, 0.01, 0.25), got.Trades[3].ProfitAndLoss[0], 0, "")
}

func TestOneDayIsTheta(t *testing.T) {
	rows := []string{
		atTheMoney, knockOut, knockOut + ", monitoring: 52", "type: lookback, option: put, expiry: 0.25",
		"type: asian, option: put, strike: 100, expiry: 0.25, fixings: 3", "type: cliquet, expiry: 0.25, fixings: 3, cap: 3%",
	}
	got := runText(t, "valuation_date: 2026-01-08\nsimulation: {paths: 16384}\nscenarios: {days: 1}\nmarket: {spot: 100, domestic: 5%, "+
		"spot_lag: 2, vols: [{expiry: 0.1, atm: 15%}, {expiry: 0.5, atm: 20%}]}\nmodel: local-vol"+tradesOf(rows...),
		job.Options{Greeks: []pricing.Greek{pricing.Theta}})
	for i, trade := range got.Trades {
		theta := trade.Greeks[pricing.Theta]
		require.NoError(t, theta.Err)
		assertNear(t, theta.Value/365, trade.ProfitAndLoss[0], 4*theta.StdErr/365, rows[i])
	}
}

func TestADeadTradeStaysDeadAndABadScenarioFailsAlone(t *testing.T) {
	const head = "market: {spot: 110, domestic: 0, history: [{date: -0.01, spot: 100}]}\nmodel: {type: black-scholes, vol: 20%}\n" +
		"scripts: own.star\nscenarios: {grid: {vol: [0, -30%], spot: -10%, days: [0, 7]}}\n"
	got := runText(t, head+fewPaths+tradesOf(knockOut, "type: fin, barrier: 108, start: -0.01, expiry: 0.25", atTheMoney), job.Options{})
	for _, trade := range got.Trades[:2] {
		assert.Equal(t, []pricing.Estimate{{}, {}}, trade.ProfitAndLoss[:2])
	}
	for i, change := range got.Trades[2].ProfitAndLoss {
		if i < 2 {
			assertNear(t, blackCall(99, 0.2, 0, 0, 0.25-float64(i)*7/365)-blackCall(110, 0.2, 0, 0, 0.25), change, 0, i)
		} else {
			assert.ErrorContains(t, change.Err, "cannot be lowered")
		}
	}
}

func TestFewerPathsAreTheFirstOfThePrice(t *testing.T) {
	const grid = "grid: {spot: [0, 3%], vol: [0, 1%], days: [0, 3]}}"
	book := tradesOf(atTheMoney, knockOut)
	fewer := runText(t, flatJob+"simulation: {paths: 32768}\nscenarios: {paths: 16384, "+grid+book, job.Options{})
	short := runText(t, flatJob+fewPaths+"scenarios: {"+grid+book, job.Options{})
	long := runText(t, flatJob+"simulation: {paths: 32768}"+book, job.Options{})
	for i, trade := range fewer.Trades {
		assert.Equal(t, long.Trades[i].Price, trade.Price)
		assert.Equal(t, short.Trades[i].ProfitAndLoss, trade.ProfitAndLoss)
	}
}

func TestBadScenariosAreNamed(t *testing.T) {
	for section, want := range map[string]string{
		"{days: 1.5}":                              `job.yaml:4: days: "1.5" is not a whole number of days`,
		"{days: [-1]}":                             `days: "-1" is not from 0 to 3660 days`,
		"{days: 2025-01-01}":                       "is not from 0 to 3660 days",
		"{rr: 1}":                                  "rr: 1 would be a move of 100%",
		"{paths: 100}":                             "paths: must be at least 1024",
		"{grid: {}}":                               "grid: has no ladders",
		"{grid: [spot]}":                           "grid: must be a mapping",
		"{grid: {skew: 1%}}":                       "skew",
		"{grid: {spot: [1%, 1%], vol: 0}}":         `"spot 1%, vol 0" is given twice`,
		"{grid: {spot: 1%, vol: []}}":              "vol: has no sizes",
		"{shocks: [{scenario: a, tenor: 1M}]}":     "tenor: needs a shock in one of vol, rr",
		"{shocks: [{scenario: a}, {scenario: a}]}": `"a" has two rows for all underlyings`,

		"{shocks: [{scenario: a, tenor: -1, vol: 1%}]}":                                          "tenor:",
		"{shocks: [{scenario: a, tenor: 1Y, vol: 1%},\n {scenario: a, tenor: 12M, vol: 2%}]}":    "job.yaml:5: tenor: ",
		"{shocks: [{scenario: a, spot: 1%},\n {scenario: a, tenor: 1, vol: 2%, spot: 2%}]}":      "job.yaml:5: spot: is 1% in an earlier row",
		"{shocks: [{scenario: a, days: 1},\n {scenario: a, tenor: 1, domestic: 2bp, days: 1W}]}": "job.yaml:5: days: is 1 in an earlier row",
	} {
		_, err := loadText(t, flatJob+"scenarios: "+section+tradesOf(atTheMoney), job.Options{})
		require.ErrorIs(t, err, errkind.ErrBadInput, section)
		assert.ErrorContains(t, err, want)
	}
}

func TestANameInTwoSpellingsGetsAWarning(t *testing.T) {
	got := runText(t, flatJob+fewPaths+"scenarios: {shocks: [{scenario: Steep}, {scenario: steep}]}"+tradesOf(atTheMoney), job.Options{})
	require.Len(t, got.Warnings, 1)
	assert.Contains(t, got.Warnings[0].Message, `"Steep" and "steep" are taken as two scenarios`)
}

func TestAShockedSmileIsThatOfAJobWithTheQuotesMoved(t *testing.T) {
	const shocks = "scenarios: {shocks: [{scenario: s, rr: 0.5%}, {scenario: s, tenor: 0.25, vol: 1%, fly: 0.2%}, " +
		"{scenario: s, tenor: 0.75, vol: -1%, fly: 0}]}"
	book := tradesOf("type: vanilla, option: call, strike: 105, expiry: 0.25", "type: vanilla, option: put, strike: 94, expiry: 0.5", knockOut)
	for _, model := range []string{"local-vol", quickSLV, "sabr"} {
		today := runText(t, smileJob(model, shortQuotes, longQuotes)+shocks+book, job.Options{})
		moved := runText(t, smileJob(model, [3]float64{11, -1, 0.5}, [3]float64{11, -1.5, 0.5})+book, job.Options{})
		for i, trade := range today.Trades {
			want := moved.Trades[i].Price
			assertNear(t, want.Value-trade.Price.Value, trade.ProfitAndLoss[0], 4*want.StdErr, model)
		}
	}
}

// Each rule is held against what it says of a call's implied vol.
func TestStickyRulesKeepWhatTheyName(t *testing.T) {
	const head = "market: {spot: 100, domestic: 0, vols: [{expiry: 0.25, strike: 80, vol: 24.5%}, {expiry: 0.25, strike: 90, vol: 22.1%}, " +
		"{expiry: 0.25, strike: 100, vol: 20%}, {expiry: 0.25, strike: 110, vol: 18.1%}, {expiry: 0.25, strike: 120, vol: 16.4%}]}\n" +
		"scenarios: {grid: {spot: 2%, vol: [0, 1%]}}\n" + fewPaths
	// The vol is 0.2 (1 - log(K/100)). A local vol that is held moves it as far with the spot as with the strike.
	for rule, slope := range map[string]float64{"delta": 0.2, "strike": 0, "local-vol": -0.2} {
		value := func(spot, shift float64) float64 {
			return blackCall(spot, 0.2+shift+slope*math.Log(spot/100), 0, 0, 0.25)
		}
		got := runText(t, head+"model: local-vol"+tradesOf(atTheMoney), job.Options{Sticky: rule, Greeks: []pricing.Greek{pricing.Delta}})
		trade := got.Trades[0]
		assertNear(t, (value(100.01, 0)-value(99.99, 0))/0.02, trade.Greeks[pricing.Delta], 0.003, rule)
		assertNear(t, value(102, 0)-value(100, 0), trade.ProfitAndLoss[0], 0.006, rule)
		assertNear(t, value(102, 0.01)-value(100, 0), trade.ProfitAndLoss[1], 0.006, rule)
	}
}

func TestAFigureDoesNotDependOnTheOthersThatAreAsked(t *testing.T) {
	check.Heavy(t)
	text := smileJob("local-vol", shortQuotes, longQuotes)
	for _, rule := range []string{"strike", "local-vol"} {
		run := func(scenarios string, greeks ...pricing.Greek) pricing.Valuation {
			o := job.Options{Sticky: rule, Greeks: greeks, Simulation: map[string]string{"paths": "1024"}}
			return runText(t, text+scenarios+tradesOf(knockOut), o).Trades[0]
		}
		all := run("scenarios: {grid: {spot: [0, 1%], vol: [0.5%, 0], days: [0, 2]}}", pricing.Delta, pricing.Vega, pricing.Vanna)
		for _, g := range []pricing.Greek{pricing.Delta, pricing.Vega, pricing.Vanna} {
			require.NoError(t, all.Greeks[g].Err)
			assert.Equal(t, all.Greeks[g], run("", g).Greeks[g], "%v under %s", g, rule)
		}
		assert.Equal(t, all.ProfitAndLoss[5], run("scenarios: {grid: {spot: 1%, vol: 0.5%, days: 2}}").ProfitAndLoss[0])
	}
}

// On unrelated random numbers the error would be above the price's.
func TestAVolScenarioKeepsTheRandomNumbersOfThePrice(t *testing.T) {
	for _, sampler := range []string{"philox", "sobol"} {
		got := runText(t, smileJob(quickSLV, shortQuotes, longQuotes)+"scenarios: {vol: [-0.5%, 0.5%]}"+tradesOf(atTheMoney),
			job.Options{Simulation: map[string]string{"sampler": sampler}}).Trades[0]
		for _, change := range got.ProfitAndLoss {
			require.NoError(t, change.Err)
			assert.Less(t, change.StdErr, got.Price.StdErr/5, sampler)
		}
	}
}
