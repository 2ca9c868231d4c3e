//go:build !cuda

package command

import (
	"math"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/lockstep-mc/lockstep/internal/base/warning"
)

const (
	jointBook = "../../run/shard/testdata/joint.yaml"
	// With no vols and no rates, each trade is worth its payoff at today's spots.
	stillMarkets = `underlyings:
  A: {currency: JPY, market: {spot: 120, domestic: 0}, model: &still {type: black-scholes, vol: 0}}
  B: {currency: JPY, market: {spot: 40, domestic: 0}, model: *still}
  USDJPY: {base: USD, currency: JPY, market: {spot: 150, domestic: 0}, model: *still}
  EURUSD: {base: EUR, currency: USD, market: {spot: 1.25, domestic: 0}, model: *still}
  RATES: {currency: JPY, market: {domestic: 0}, model: {type: hull-white, mean_reversion: 0.1, sigma: 1%}}
correlations: {matrix: {A: [1], B: [0, 1], USDJPY: [0, 0, 1], EURUSD: [0, 0, 0, 1]}}
trades: book.csv
totals: false
simulation: {paths: 2, steps_per_year: 1}
`
	// exchange has an option to exchange B for A, and a plain call on A.
	exchange = `underlyings:
  A: {currency: USD, market: {spot: 100, domestic: 0, vols: 20%%}, model: %s}
  B: {currency: USD, market: {spot: 100, domestic: 0}, model: {type: black-scholes, vol: 30%%}}
correlations: [{first: A, second: B, correlation: 0.5}]
baskets: {X: {kind: sum, weights: {A: 1, B: -1}}}
trades:
  - {id: exchange, underlying: X, type: vanilla, option: call, strike: 0, expiry: 1}
  - {id: call, underlying: A, type: vanilla, option: call, strike: 100, expiry: 1}
simulation: {paths: 8192, steps_per_year: 1}
`
)

func TestEachKindOfBasketHasItsLevel(t *testing.T) {
	for terms, level := range map[string]float64{
		"kind: sum, weights: {A: 0.5, b: -1}":                            20,
		"kind: worst, initial: {A: 100, B: 50}":                          0.8,
		"kind: Best, initial: {A: 100, B: 50}":                           1.2,
		"kind: sum, weights: {B: 25%, A: 75%}, initial: {A: 100, B: 50}": 1.1,
		"kind: sum, weights: {A: 1, EURUSD: 4}, currency: usd":           125,
		"kind: cross, base: EUR, currency: JPY":                          187.5,
		"kind: cross, base: JPY, currency: EUR, legs: [EURUSD, USDJPY]":  1 / 187.5,
	} {
		job := folderWith(t, map[string]string{
			"job.yaml": stillMarkets + "baskets: {W: {" + terms + "}}", "book.csv": "id,underlying,type,strike,expiry\na,w,forward,0,1",
		})
		results, _ := risks(t, 0, job)
		assert.InEpsilon(t, level, results[0].Price, 1e-12, terms)
		assert.Equal(t, "W", results[0].Underlying)
	}
}

func TestABadBasketIsRefusedWithItsPlace(t *testing.T) {
	for baskets, want := range map[string]string{
		"a: {kind: sum, weights: {B: 1}}":                                  "a: needs a name that differs",
		"W: {kind: mean, weights: {B: 1}}":                                 `kind: "mean" is not one of best, cross, sum, worst`,
		"W: {kind: sum, initial: {B: 1}}":                                  "weights: is missing",
		"W: {kind: sum, weights: {}}":                                      "weights: has 0 assets, and a basket has from 1 to 100",
		"W: {kind: sum, weights: {A: 1, B: }}":                             "B: is missing",
		"W: {kind: sum, weights: {A: 1, a: 1}}":                            "a: is given twice",
		"W: {kind: sum, weights: {A: 0}}":                                  "A: a weight cannot be 0",
		"W: {kind: sum, weights: {C: 1}}":                                  "C: is not among the underlyings",
		"W: {kind: sum, weights: {RATES: 1}}":                              "RATES: has no spot",
		"W: {kind: sum, weights: {A: 1}, base: USD}":                       "base: does not apply to a basket of the kind sum",
		"W: {kind: best, initial: {A: -1}}":                                "A: an initial level must be above 0",
		"W: {kind: best, weights: {A: 1}, initial: {B: 1}}":                "initial: must name the same assets as weights",
		"W: {kind: cross, base: GBP, currency: JPY}":                       "base: a cross needs two pairs that lead from GBP",
		"W: {kind: cross, base: EUR, currency: JPY, legs: [A, B]}":         "legs: a cross needs two pairs",
		"V: {kind: sum, weights: {A: 1}}, W: {kind: sum, weights: {V: 1}}": "V: is a basket",
	} {
		job := folderWith(t, map[string]string{
			"job.yaml": stillMarkets + "baskets: {" + baskets + "}", "book.csv": "id,underlying,type,strike,expiry\na,A,forward,0,1",
		})
		stdout, _ := lockstep(t, 2, "check", job)
		assert.Contains(t, stdout, "job.yaml:11: "+want)
	}
}

func TestAQuantosColumnsArePricedOrFailIt(t *testing.T) {
	const fails = 0
	for _, c := range []struct {
		heading, cells, currency string
		price                    float64
	}{
		{"quanto", "usd", "USD", 5000}, {"Quanto Ccy", "EUR", "EUR", 5000}, {"quanto", "JPY", "", 5000}, {"Quanto", "N", "", 5000},
		{"Is Quanto,Settle Ccy", "Y,USD", "USD", 5000}, {"quanto,settle ccy", "USD,USD", "USD", 5000},
		{"quanto,Quanto Rate", "USD,1", "USD", 5000}, {"quanto,notional ccy", "EUR,EUR", "EUR", 50},
		{"quanto,notional ccy", "EUR,USD", "EUR", 5000},
		{"quanto,notional ccy", "EUR,JPY", "", fails}, {"quanto,settle ccy", "USD,JPY", "", fails}, {"settle ccy", "USD", "", fails},
		{"quanto", "Y", "", fails}, {"quanto", "GBP", "", fails}, {"quanto", "0.0067", "", fails}, {"Quanto Flag,Quanto Ccy", "N,USD", "", fails},
		{"quanto,Quanto Ccy", "USD,EUR", "", fails}, {"quanto,Quanto FX Rate", "USD,0.0067", "", fails},
		{"Compo Ccy", "USD", "", fails}, {"Compo", "1", "", fails}, {"Compo", "0", "", 5000},
	} {
		book := "id,underlying,type,option,strike,expiry,notional," + c.heading + "\na,USDJPY,vanilla,call,100,1,100," + c.cells
		job := folderWith(t, map[string]string{"job.yaml": stillMarkets, "book.csv": book})
		if c.price == fails {
			assert.Contains(t, priceJSON(t, 1, job).Results[0].Error, "book.csv:2: ", c)
			continue
		}
		results, _ := risks(t, 0, job)
		assert.InEpsilon(t, c.price, results[0].Price, 1e-12, c)
		assert.Equal(t, c.currency, results[0].Currency, c)
	}
}

func TestTotalsRefuseAQuantosCurrencyThatNothingConverts(t *testing.T) {
	job := jobOf(t, `underlyings:
  USDJPY: {base: USD, currency: JPY, market: {spot: 150, domestic: 0}, model: {type: black-scholes, vol: 0.1}}
totals: {currency: EUR, rates: {JPY: 0.006}}
trades: [{id: a, type: forward, strike: 1, expiry: 1, quanto: USD}]`)
	_, stderr := lockstep(t, 2, "price", job)
	assert.Contains(t, stderr, "job.yaml:4: quanto: the trade pays in USD, which cannot be added to EUR")
}

// margrabe is the exchange option's price at a correlation (Margrabe 1978).
func margrabe(correlation float64) float64 {
	return 100 * math.Erf(math.Sqrt(0.04+0.09-0.12*correlation)/2/math.Sqrt2)
}

func TestShocksAndRisksInACorrelationFollowMargrabe(t *testing.T) {
	shocks := filepath.Join(filepath.Dir(folderWith(t, map[string]string{"shocks.csv": `scenario,underlying,with,Correl (%)
all,,,10
asset,,,10
asset,b,,-20
pair,B,A,30
pair,A,,-20`})), "shocks.csv")
	job := jobOf(t, exchange, "black-scholes")
	results, totals := risks(t, 0, job, "--by-correlation", "--shocks", shocks, "--grid", "correlation=-0.5", "--grid", "spot=0")
	for i, moved := range []float64{0, 0.6, 0.3, 0.8} {
		pnl := results[0].PnL[i]
		assert.InDelta(t, margrabe(moved)-margrabe(0.5), pnl.Value, 4*pnl.StdErr, pnl.Scenario)
		assert.Less(t, pnl.StdErr, 0.05)
		assert.Zero(t, results[1].PnL[i].Value)
	}
	risk := results[0].ByAsset[0]
	assert.Equal(t, []string{"correlation", "A", "B"}, []string{risk.Risk, risk.Asset, risk.With})
	assert.InDelta(t, (margrabe(0.501)-margrabe(0.499))/0.002, risk.Value, 4*risk.StdErr+0.01)
	assert.Equal(t, results[0].ByAsset, totals[0].ByAsset)

	for row, want := range map[string]string{
		"X,,1%,": "underlying: X is a basket, which has no market of its own; name its assets: A, B", ",B,,1%": "underlying: is missing",
		"A,a,,1%": "with: must differ", "A,B,1%,1%": "with: names a pair", "A,B,,": "correlation: is missing", ",,,5": "correlation: 5 would be",
	} {
		folder := filepath.Dir(folderWith(t, map[string]string{"shocks.csv": "scenario,underlying,with,spot,correlation\ns," + row}))
		_, stderr := lockstep(t, 2, "price", job, "--shocks", filepath.Join(folder, "shocks.csv"))
		assert.Contains(t, stderr, "shocks.csv:2: "+want)
	}
}

func TestASavedModelOfOneAssetLeavesOutOnlyItsVegas(t *testing.T) {
	saved := filepath.Join(t.TempDir(), "a.json")
	lockstep(t, 0, "calibrate", jobOf(t, exchange, "local-vol"), "--underlying", "A", "--no-reprice", "--out", saved)
	job := jobOf(t, exchange, saved)
	assert.Equal(t, quickFingerprint(t, jobOf(t, exchange, "local-vol")), quickFingerprint(t, job))

	args := []string{job, "--paths", "1024", "--greeks=vega,vanna"}
	results, totals := risks(t, 0, args...)
	for _, f := range []figures{results[0], totals[0]} {
		require.Len(t, f.ByAsset, 1)
		assert.Equal(t, "B", f.ByAsset[0].Asset)
		assert.Empty(t, f.Greeks)
	}
	alone, _ := lockstep(t, 0, append([]string{"price", "--backend", "cpu"}, args...)...)
	merged, _ := lockstep(t, 0, append([]string{"merge"}, shardsOf(t, 2, args...)...)...)
	assert.Equal(t, alone, merged)
}

func TestOnlyTheSimulationPricesAJointTrade(t *testing.T) {
	job := jobOf(t, exchange, "black-scholes")
	for _, method := range []string{"formula", "pde", "vanna-volga"} {
		results := priceJSON(t, 1, job, "--method", method).Results
		assert.Contains(t, results[0].Error, "job.yaml:7: underlying: "+method+" prices a trade on one underlying")
		assert.InDelta(t, 7.965567, results[1].Price, 1e-3)
	}
	for _, flag := range []string{"--cross-gamma", "--by-correlation", "--dual-bound"} {
		_, stderr := lockstep(t, 2, "price", job, "--method", "formula", flag)
		assert.Contains(t, stderr, flag+": needs --method mc")
	}
	opinions, names, _ := compared(t, 0, job, "--models", "local-vol")
	assert.Equal(t, "black-scholes mc, local-vol mc", names[0])
	assert.Equal(t, "with the job's model for B", opinions[0][1].Note)
	assert.Zero(t, priceJSON(t, 0, jobOf(t, exchange, "local-vol")).Results[0].Price-opinions[0][1].Price)
}

func TestAsksThatChangeNothingGetAWarning(t *testing.T) {
	plain, joint := jobOf(t, plainJob, oneCall), jobOf(t, exchange, "black-scholes")
	for _, args := range [][]string{
		{plain, "--cross-gamma"}, {plain, "--dual-bound"}, {plain, "--ladder", "correlation=1%"}, {joint, "--precision", "single"},
	} {
		w, _ := warningsOf(t, 0, append([]string{"price", "--paths", "8192"}, args...)...)
		assert.Equal(t, []string{warning.UnusedInput}, w.codes(), args)
	}
}

func TestTheSavedRepairPricesAsTheRepairDoes(t *testing.T) {
	job := contentOf(jointBook)
	start, end := strings.Index(job, "correlations:"), strings.Index(job, "baskets:")
	repaired, _ := risks(t, 1, jointBook, "--ladder", "spot=0")
	for _, format := range []string{"csv", "matrix"} {
		unrepaired := folderWith(t, map[string]string{"job.yaml": strings.Replace(job, "  repair: nearest\n", "", 1)})
		table, stderr := lockstep(t, 0, "correlations", unrepaired, "--format", format)
		assert.Contains(t, stderr, "those of NKY, SPX, USDJPY cannot all hold")
		saved := folderWith(t, map[string]string{"job.yaml": job[:start] + "correlations: c.csv\n" + job[end:], "c.csv": table})
		results, _ := risks(t, 1, saved, "--ladder", "spot=0")
		assert.Equal(t, repaired, results)
	}
}

func TestAMixedBookInEveryForm(t *testing.T) {
	args := []string{jointBook, "--ladder", "spot=1%", "--greeks=delta", "--dual-bound"}
	results, _ := risks(t, 1, args...)
	american := results[3]
	assert.Zero(t, american.Price+american.ExerciseGap.Value-american.DualBound.Value)
	assert.InEpsilon(t, math.Hypot(american.StdErr, american.ExerciseGap.StdErr), american.DualBound.StdErr, 1e-14)

	page, csv, stderr := reportOf(t, 1, append([]string{"price", "--format", "csv"}, args...)...)
	assert.Regexp(t, "underlying,currency,.*,by_asset delta NKY,by_asset_stderr delta NKY,.*,exercise_gap,.*,dual_bound_stderr,pnl", csv)
	assert.Contains(t, stderr, "worst: for NKY, the expiry is outside the quoted ones")
	for _, title := range []string{"Delta by asset", "By asset", "Early exercise", "Joint trades in JPY", "added to every correlation"} {
		assert.Contains(t, page, title)
	}
	plan, _ := lockstep(t, 1, "check", jointBook)
	assert.Regexp(t, `underlying +assets +grid(?s:.*)EURJPY +2 `, plan)
}
