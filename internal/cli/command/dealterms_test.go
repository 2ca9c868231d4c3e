//go:build !cuda

package command

import (
	"strings"
	"testing"

	"github.com/lockstep-mc/lockstep/internal/base/warning"
	"github.com/lockstep-mc/lockstep/internal/opinion/reference"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

const (
	pairJob = "underlyings: {EURUSD: {base: EUR, currency: USD, market: {spot: 1.25, domestic: 0}, " +
		"model: {type: black-scholes, vol: 0}}}\ntrades: book.csv"
	// With no vol, each call is worth a quarter of its notional.
	callHeader, callRow = "id,type,option,strike,expiry,notional,", "a,vanilla,call,1,1,"
)

func TestAColumnThatChangesADealIsPricedOrFailsIt(t *testing.T) {
	const fails = 0
	for _, c := range []struct {
		heading, cells string
		price          float64
	}{
		{"Buy/Sell", "8,Sell", -2}, {"B/S", "8,S", -2}, {"side", "-8,short", -2},
		{"Side", "8,BUY", 2}, {"Long/Short", "8,Short", -2}, {"Direction", "8,sold", -2},
		{"side", "-8,buy", -2}, {"side", "8,client", 2}, {"Buy/Sell", "8,Sel", fails},
		{"side,B/S", "8,client,S", -2}, {"side,B/S", "8,buy,S", fails},
		{"exercise", "8,american", 2}, {"Exercise Style", "8,European", 2}, {"Style", "8,Bermudan", fails}, {"Style", "8,flow", 2},
		{"pivot", "8,1.1", fails}, {"EKI", "8,1.1", fails}, {"KI barrier", "8,1.1", fails},
		{"KO level (%)", "8,110", fails}, {"Barrier 2", "8,1.4", fails}, {"cap", "8,1.1", fails},
		{"EKI", "8,", 2}, {"KI barrier", "8,0", 2}, {"pivot", "8,n/a", 2},
		{"Leverage", "8,2", fails}, {"Leverage", "8,1", 2}, {"gearing", "8,2", fails},
		{"notional ccy", "8,EUR", 2}, {"notional ccy", "8,GBP", fails}, {"settle ccy", "8,usd", 2}, {"settle ccy", "8,EUR", fails},
		{"Buy/Sell", "8,n/a", 2}, {"BS", "8,0.0748", 2}, {"B/S", "8,-1", fails},
		{"Short/Long", "8,S", -2}, {"Buy/Sell Ind", "8,S", -2}, {"Position", "8,Short", -2},
		{"Style", "8,A", 2}, {"Ex Style", "8,American Style", 2}, {"Exercise Date", "8,1", 2}, {"Exercise Date", "8,0.5", fails},
		{"Multiplier", `8,"1,000"`, fails}, {"Multiplier", `8,1.00`, 2},
		{"RKO", "8,1.4", fails}, {"KO Rate", "8,1.4", fails}, {"Notl Ccy", "8,GBP", fails},
		{"Option Type", "8,American", 2}, {"Option Type", "8,Vanilla", 2}, {"American", "8,Y", 2}, {"American", "8,N", 2},
		{"Knocked Out", "8,Y", fails}, {"Knocked Out", "8,0", 2}, {"Our Side", "8,Sell", -2}, {"Action", "8,Sell", -2}, {"Action", "8,amend", 2},
		{"Up Barrier", "8,1.4", fails}, {"KO Trigger", "8,1.4", fails}, {"Cap Rate", "8,1.1", fails}, {"Cash Settle Ccy", "8,EUR", fails},
		{"note,desk", "8,american KI,sell side", 2},
	} {
		job := folderWith(t, map[string]string{"job.yaml": pairJob, "book.csv": callHeader + c.heading + "\n" + callRow + c.cells})
		if c.price == fails {
			assert.Contains(t, priceJSON(t, 1, job, "--paths", "2").Results[0].Error, "book.csv:2: ", c)
			continue
		}
		assert.InDelta(t, c.price, priceJSON(t, 0, job, "--paths", "2").Results[0].Price, 1e-12, c)
	}
}

func TestAWordForHowTheSpotIsWatchedMustAgreeWithTheTrade(t *testing.T) {
	const barrier, lookback = "a,barrier,call,1,1,up-out,2,", "a,lookback,call,1,1,,,"
	const header = "id,type,option,strike,expiry,barrier_type,barrier,monitoring,Barrier Style\n"
	for row, agrees := range map[string]bool{
		barrier + ",American": true, barrier + "252,American": true, barrier + "expiry,European": true,
		barrier + "12,monthly": true, barrier + "0.5 1,discrete": true,
		barrier + ",European": false, barrier + "continuous,European": false, barrier + "expiry,American": false,
		barrier + "252,monthly": false, barrier + "12,continuous": false,
		barrier + "252,Parisian": false, barrier + "252,Window": false, barrier + "0.5 1,weekly": true,
		lookback + ",continuous": true, lookback + ",monthly": false,
	} {
		job := folderWith(t, map[string]string{"job.yaml": pairJob, "book.csv": header + row})
		if agrees {
			assert.InDelta(t, 0.25, priceJSON(t, 0, job, "--paths", "2").Results[0].Price, 1e-12, row)
		} else {
			assert.Contains(t, priceJSON(t, 1, job, "--paths", "2").Results[0].Error, "would change when the spot is watched", row)
		}
	}
}

func TestASignOnANotionalNamesItsCurrency(t *testing.T) {
	book := "id,type,option,strike,expiry,notional\na,vanilla,call,0.5,1,€4\n" +
		"b,vanilla,call,0.5,1,$4\nc,vanilla,call,0.5,1,£4\nd,digital,call,1,1,$4"
	results := priceJSON(t, 1, folderWith(t, map[string]string{"job.yaml": pairJob, "book.csv": book}), "--paths", "2").Results
	assert.InDeltaSlice(t, []float64{4 * 0.75, 8 * 0.75, 4}, []float64{results[0].Price, results[1].Price, results[3].Price}, 1e-12)
	assert.Contains(t, results[2].Error, "the notional of a vanilla is in EUR")
	for _, job := range []string{flatJob, strings.Replace(pairJob, "base: EUR", "base: AUD", 1)} {
		files := map[string]string{"job.yaml": job, "book.csv": callHeader + "pivot\n" + callRow + "$4,"}
		w, _ := warningsOf(t, 0, "price", folderWith(t, files), "--method", "formula")
		assert.Equal(t, []string{warning.DoubtfulUnit}, w.codes())
	}
}

func TestANoteUnderSideIsWarnedOfThoughTheTotalsAreByIt(t *testing.T) {
	job := folderWith(t, map[string]string{"job.yaml": pairJob, "book.csv": callHeader + "side\n" + callRow + "8,Sale"})
	w, _ := warningsOf(t, 0, "price", job, "--totals=side", "--paths", "1024")
	assert.Contains(t, w.codes(), warning.UnknownColumn)
}

func TestAHeavyTailInAScenarioIsWarnedOfAtTheMerge(t *testing.T) {
	job := jobOf(t, "%s", `{market: {spot: 10, domestic: 0}, model: {type: sabr, beta: 1, alpha: 0.05, nu: 0.3, rho: 0.3}, `+
		`scenarios: {vol: [40%]},
  simulation: {paths: 16384}, trades: [{id: c, type: vanilla, option: call, strike: 10, expiry: 10}]}`)
	whole, _ := warningsOf(t, 0, "price", job)
	require.Equal(t, []string{warning.HeavyTail}, whole.codes())
	shard, _ := lockstep(t, 0, "price", job, "--shard", "0/1")
	merged, _ := warningsOf(t, 0, "merge", jobOf(t, "%s", shard))
	assert.Equal(t, whole, merged)
}

func TestTheSideCountsThoughTheTotalsAreByIt(t *testing.T) {
	book := callHeader + "Buy/Sell\n" + callRow + "8,Sell\nb,vanilla,call,1,1,-4,Buy"
	job := folderWith(t, map[string]string{"job.yaml": pairJob, "book.csv": book})
	_, totals := risks(t, 0, job, "--paths", "1024", "--totals=Buy/Sell")
	require.Len(t, totals, 3)
	assert.Equal(t, "Sell", totals[1].Of)
	assert.InDelta(t, -2, totals[1].Price, 1e-12)
	w, _ := warningsOf(t, 0, "price", job, "--method", "formula")
	require.Equal(t, []string{warning.SideAndSign}, w.codes())
	assert.Equal(t, "b", w.Warnings[0].Trade)
}

func TestANotionalInTheDomesticCurrencyIsTurnedAtTheStrike(t *testing.T) {
	book := callHeader + "Notional Ccy\na,vanilla,call,0.5,1,4,USD\nb,digital,call,1,1,4,USD\nc,digital,call,1,1,4,EUR"
	results := priceJSON(t, 1, folderWith(t, map[string]string{"job.yaml": pairJob, "book.csv": book}), "--paths", "2").Results
	assert.InDelta(t, 8*0.75, results[0].Price, 1e-12)
	assert.InDelta(t, 4, results[1].Price, 1e-12)
	assert.Contains(t, results[2].Error, "the notional of a digital is in USD")
	unchecked := folderWith(t, map[string]string{"job.yaml": flatJob, "book.csv": book})
	assert.Contains(t, priceJSON(t, 1, unchecked, "--paths", "2").Results[0].Error, "cannot be checked")
}

func TestLeverageIsGearingAndAnEmptyColumnIsNoWarning(t *testing.T) {
	tarf := func(columns, cells string) string {
		book := "id,type,option,strike,target,fixings," + columns + "\na,tarf,put,1,1,0.5 1," + cells
		return folderWith(t, map[string]string{"job.yaml": pairJob, "book.csv": book})
	}
	const trades = "[{id: a, type: tarf, option: put, strike: 1, target: 1, fixings: [0.5, 1], Leverage: 3}]"
	inline := jobOf(t, "%s", strings.Replace(pairJob, "book.csv", trades, 1))
	for _, job := range []string{tarf("Leverage", "3"), tarf("gearing,Leverage", ",3"), tarf("gearing,Leverage", "3,3"), inline} {
		assert.InDelta(t, -2*3*0.25, priceJSON(t, 0, job, "--paths", "2").Results[0].Price, 1e-12)
	}
	assert.Contains(t, priceJSON(t, 1, tarf("gearing,Leverage", "2,3"), "--paths", "2").Results[0].Error, "contradicts the gearing of 2")
	book := callHeader + "fixings,target,gearing,Coupon Level\n" + callRow + "1,,,,"
	template := folderWith(t, map[string]string{"job.yaml": pairJob, "book.csv": book})
	w, _ := warningsOf(t, 0, "price", template, "--method", "formula", "--strict")
	assert.Empty(t, w.Warnings)
}

const yenJob = `underlyings:
  USDJPY: {%s currency: JPY, market: {spot: 150, domestic: 0.5%%, foreign: 4%%}, model: {type: black-scholes, vol: 10%%}}
  NKY: {currency: JPY, market: {spot: 30000, domestic: 0}, model: {type: black-scholes, vol: 0}}
totals: {currency: USD %s}
scenarios: {shocks: [{scenario: yen up, underlying: USDJPY, spot: -10%%}]}
simulation: {sampler: sobol, paths: 65536}
trades:
  - {id: put, underlying: USDJPY, type: vanilla, option: put, strike: 150, expiry: 1}
  - {id: index, underlying: NKY, type: vanilla, option: call, strike: 0, expiry: 1}`

func TestTotalsConvertAtTheMovedSpotGivenABase(t *testing.T) {
	inDollars := func(spot, vol float64) float64 {
		return reference.BlackScholes{Spot: spot, Rate: 0.005, Yield: 0.04, Vol: vol}.Vanilla(-1, 150, 1) / spot
	}
	delta := func(vol float64) float64 { return (inDollars(150.01, vol) - inDollars(149.99, vol)) / 0.02 }
	job, flags := jobOf(t, yenJob, "base: USD,", ""), []string{"--greeks=gamma,vanna", "--backend", "cpu"}
	_, totals := risks(t, 1, append(flags, job)...) // the index has no vol to lower
	pair, index := totals[1], totals[2]
	assert.InEpsilon(t, inDollars(150, 0.1), pair.Price, 1e-3)
	assert.InEpsilon(t, inDollars(135, 0.1)-inDollars(150, 0.1), pair.PnL[0].Value, 1e-3)
	assert.InEpsilon(t, delta(0.1), pair.Greeks["delta"].Value, 1e-3)
	assert.InEpsilon(t, (inDollars(150.1, 0.1)-2*inDollars(150, 0.1)+inDollars(149.9, 0.1))/0.01, pair.Greeks["gamma"].Value, 5e-3)
	assert.InEpsilon(t, (delta(0.101)-delta(0.099))/0.002, pair.Greeks["vanna"].Value, 2e-2)
	assert.InDelta(t, 30000.0/135-200, index.PnL[0].Value, 1e-9)

	whole, _ := lockstep(t, 1, append(flags, "price", job)...)
	shard, _ := lockstep(t, 0, append(flags, "price", job, "--shard", "0/1")...)
	merged, _ := lockstep(t, 1, "merge", jobOf(t, "%s", shard))
	assert.Equal(t, whole, merged)
}

func TestAFixedRateStaysFixedWithAWarning(t *testing.T) {
	job := jobOf(t, yenJob, "", ", rates: {JPY: 0.01}")
	results, totals := risks(t, 0, job)
	assert.InEpsilon(t, 0.01*results[0].PnL[0].Value, totals[0].PnL[0].Value, 1e-12)
	w, _ := warningsOf(t, 0, "price", job)
	assert.Contains(t, w.codes(), warning.NoBase)
	_, stderr := lockstep(t, 2, "price", jobOf(t, yenJob, "base: JPY,", ""))
	assert.Contains(t, stderr, "job.yaml:2: base: must differ from currency")
}
