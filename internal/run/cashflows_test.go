package run

import (
	"context"
	"fmt"
	"math"
	"os"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/lockstep-mc/lockstep/cpu"
	"github.com/lockstep-mc/lockstep/internal/run/result"
	"github.com/lockstep-mc/lockstep/internal/spec"
	"github.com/lockstep-mc/lockstep/internal/testkit/check"
	"github.com/lockstep-mc/lockstep/internal/valuation"
	"github.com/lockstep-mc/lockstep/sim"
)

const runningMarket = "spot: %v, domestic: 5%%, foreign: 1%%, spot_lag: 2, vols: 20%%, " +
	"history: [{date: 2025-12-10, spot: 99}, {date: 2026-01-02, spot: 101}]"

// everyType returns the scripts of a book that has them all, and its rows.
func everyType() (scripts string, rows []string) {
	scripts, trades, _ := strings.Cut(string(check.Must(os.ReadFile("testdata/cashflows/trades.yaml"))), "trades:\n")
	return scripts, slices.Collect(strings.Lines(trades))
}

func runningJob(spot float64, model string, rows []string) string {
	scripts, _ := everyType()
	return fmt.Sprintf("valuation_date: 2026-01-05\nmarket: {"+runningMarket+"}\nmodel: %s\n%strades:\n%s", spot, model, scripts,
		strings.Join(rows, ""))
}

func specOf(t require.TestingT, job string) *spec.Spec {
	o := spec.Overrides{Purpose: spec.Diary, Overlay: spec.Overlay{}}
	o.Overlay.Add("job.yaml", []byte(job))
	s, err := spec.Read("job.yaml", o)
	require.NoError(t, err)
	return s
}

func cashflowsOn(t require.TestingT, simulator sim.Simulator, job string) (*Run, result.Cashflows) {
	r, err := Start(specOf(t, job))
	require.NoError(t, err)
	flows, err := r.Cashflows(context.Background(), simulator)
	require.NoError(t, err)
	return r, flows
}

// outlooks are by id.
func outlooks(t require.TestingT, job string) map[string]valuation.Outlook {
	_, flows := cashflowsOn(t, host, job)
	all := map[string]valuation.Outlook{}
	for _, o := range flows.Trades {
		require.NoError(t, o.Price.Err, o.ID)
		all[o.ID] = o
	}
	return all
}

func chanceOf(t *testing.T, o valuation.Outlook, event string) valuation.Chance {
	t.Helper()
	i := slices.IndexFunc(o.Chances, func(c valuation.Chance) bool { return c.Event == event })
	require.GreaterOrEqual(t, i, 0, "%s has no %s", o.ID, event)
	return o.Chances[i]
}

func assertAddsUp(t require.TestingT, job string) {
	r, flows := cashflowsOn(t, host, job)
	prices, err := r.Price(context.Background(), host)
	require.NoError(t, err)
	byCurrency := map[string]float64{}
	for i, o := range flows.Trades {
		require.NoError(t, o.Price.Err, o.ID)
		require.Equal(t, prices.Trades[i].Price, o.Price, o.ID)
		sum, size := 0.0, 0.0
		for _, f := range o.Flows {
			sum, size = sum+f.Value.Value, size+math.Abs(f.Value.Value)
			require.GreaterOrEqual(t, f.Time, -1e-9, o.ID)
		}
		require.InDelta(t, o.Price.Value, sum, 1e-12*size, o.ID)
		byCurrency[o.Currency] += sum
		for _, c := range o.Chances {
			byDate := 0.0
			for _, dated := range c.ByDate {
				byDate += dated.Value
			}
			if !c.Repeats && !c.Certain {
				require.InDelta(t, c.InAll.Value, byDate, 2e-3, "%s %s", o.ID, c.Event)
			}
		}
	}
	for _, total := range flows.Totals {
		byCurrency[total.Currency] -= total.Value.Value
	}
	for currency, left := range byCurrency {
		require.InDelta(t, 0, left, 1e-6, currency)
	}
}

var spotModels = []string{
	"black-scholes", "{type: heston, v0: 0.04, kappa: 1.5, theta: 0.05, xi: 0.5, rho: -0.6}", "local-vol",
}

func TestPresentValuesAddUpToThePrice(t *testing.T) {
	_, rows := everyType()
	check.Property(t, func(t *rapid.T) {
		book := rapid.SliceOfNDistinct(rapid.SampledFrom(rows), 1, 8, rapid.ID).Draw(t, "book")
		settings := rapid.SampledFrom([]string{
			"paths: 1024", "paths: 1500, antithetic: true", "paths: 1024, sampler: sobol", "paths: 1024, precision: single",
			"paths: 8192, control_variates: true", "paths: 1024, steps_per_year: 7", "paths: 16384, target_stderr: 5%",
		}).Draw(t, "settings")
		job := runningJob(rapid.Float64Range(88, 112).Draw(t, "spot"), rapid.SampledFrom(spotModels).Draw(t, "model"), book)
		assertAddsUp(t, job+fmt.Sprintf("simulation: {%s, seed: %d}\n", settings, rapid.IntRange(0, 99).Draw(t, "seed")))
	})
}

func onBasket(rows []string, columns string) string {
	scripts, _ := everyType()
	asset := "{currency: %s, market: {" + runningMarket + "}, model: black-scholes}"
	job := fmt.Sprintf("valuation_date: 2026-01-05\nunderlyings:\n  A: "+asset+"\n  B: "+asset+"\n", "USD", 100, "USD", 104) +
		"  FX: {base: USD, currency: JPY, market: {spot: 150, domestic: 1%, foreign: 5%, vols: 10%}, model: black-scholes}\n" +
		"correlations: [{first: A, second: B, correlation: 0.5}, {first: A, second: FX, correlation: 0.3}]\n" +
		"baskets: {W: {kind: worst, weights: {A: 1, B: 1}}}\n" + scripts + "trades:\n"
	for _, row := range rows {
		if !strings.Contains(row, "payout") && !strings.Contains(row, "zero-bond") && !strings.Contains(row, "swap") {
			job += strings.Replace(row, "{", "{"+columns+", ", 1)
		}
	}
	return job
}

func TestEveryTypeAddsUpOnBasketsAsAQuantoAndUnderStochasticRates(t *testing.T) {
	_, rows := everyType()
	const hybrid = "{type: hw-dupire, domestic: {mean_reversion: 0.1, sigma: 2%}, foreign: {mean_reversion: 0.1, sigma: 1%}, " +
		"correlation: {spot_domestic: -0.3, spot_foreign: 0.1, domestic_foreign: 0.2}}"
	for _, job := range []string{
		runningJob(100, "black-scholes", rows), runningJob(100, hybrid, rows),
		onBasket(rows, "underlying: W"), onBasket(rows, "underlying: A, quanto: JPY"),
	} {
		assertAddsUp(t, job+"simulation: {paths: 1024}\n")
	}
}

func TestRatesTradesAddUp(t *testing.T) {
	for _, example := range []string{"rates/hull-white.yaml", "rates/sabr.yaml", "rates/two-curves.yaml", "long-dated/callable.yaml"} {
		r, _, err := Open("../../examples/"+example, spec.Overrides{Settings: []spec.Setting{{Key: "paths", Value: "1024"}}})
		require.NoError(t, err)
		flows, prices := check.Must(r.Cashflows(t.Context(), host)), check.Must(r.Price(t.Context(), host))
		for i, o := range flows.Trades {
			sum, size := 0.0, 0.0
			for _, f := range o.Flows {
				sum, size = sum+f.Value.Value, size+math.Abs(f.Value.Value)
			}
			require.NoError(t, o.Price.Err)
			assert.InDelta(t, prices.Trades[i].Price.Value, sum, 1e-12*size, o.ID)
		}
	}
}

func TestAnOutlookDependsOnNeitherTheBookNorTheBackend(t *testing.T) {
	_, rows := everyType()
	const settings = "simulation: {paths: 1024, sampler: sobol}\n"
	_, whole := cashflowsOn(t, host, runningJob(100, spotModels[1], rows)+settings)
	plain := check.Must(cpu.New(cpu.Options{Backend: "go", Threads: 3}))
	for i, row := range rows {
		_, alone := cashflowsOn(t, plain, runningJob(100, spotModels[1], []string{row})+settings)
		assert.Equal(t, whole.Trades[i], alone.Trades[0])
	}
}

// A plan holds only so much of the scripts' code, and compiles the rest again when it runs.
func TestABigBookOfScriptsHasTheSameOutlooks(t *testing.T) {
	const last = "  - {id: last, type: vanilla, option: put, strike: 105, expiry: 5, exercise: [1, 2, 3]}\n"
	head, rows := strings.Replace(lognormalJob, "65536", "1024", 1)+"trades:\n", ""
	for i := range 20 {
		rows += fmt.Sprintf("  - {id: a%d, type: accumulator, option: call, strike: 95, barrier: 130, fixings: 1460, expiry: 4}\n", i)
	}
	all := outlooks(t, head+rows+last)
	assert.Equal(t, all["a0"].Flows, all["a19"].Flows)
	assert.Equal(t, all["a0"].Chances, all["a19"].Chances)
	assert.Equal(t, outlooks(t, head+last)["last"], all["last"])
}

// dated gives each flow's date, kind and amount.
func dated(o valuation.Outlook) (flows []string) {
	for _, f := range o.Flows {
		if text := f.Date.Format(time.DateOnly); f.Certain {
			flows = append(flows, fmt.Sprintf("%s %.6g", text, f.Amount.Value))
		} else {
			flows = append(flows, text+" ?")
		}
	}
	return flows
}

func TestWhatThePastHasFixedIsCertain(t *testing.T) {
	_, rows := everyType()
	all := outlooks(t, runningJob(100, "black-scholes", rows)+"simulation: {paths: 1024}\n")
	for id, want := range map[string][]string{
		"expired": {"2026-01-06 4"}, "long gone": nil, "knocked out": {"2026-01-06 2"}, "averaged": {"2026-02-09 10"},
		"tarf over": {"2026-01-06 2"}, "bond": {"2027-01-05 1"}, "forward": {"2026-04-20 ?"},
		"tarf": {"2026-01-06 -25", "2026-01-13 ?", "2026-02-09 ?", "2026-03-09 ?", "2026-04-07 ?"},
		"late": {"2026-04-07 ?", "2026-07-07 ?"},
	} {
		assert.Equal(t, want, dated(all[id]), id)
	}
	for id, event := range map[string]string{
		"knocked in": "knock-in", "knocked out": "knock-out", "tarf over": "target", "expired": "exercise", "averaged": "exercise",
	} {
		c := chanceOf(t, all[id], event)
		assert.True(t, c.Certain, id)
		assert.Equal(t, valuation.Estimate{Value: 1}, c.InAll, id)
	}
}

func TestPaymentsKeepTheirDatesWhateverTheCut(t *testing.T) {
	for _, now := range []string{"17:30 New York", "08:00 New York", "16:00 New York"} {
		all := outlooks(t, "valuation_date: 2026-03-09\nvaluation_time: "+now+`
market: {spot: 150, domestic: 1%, foreign: 4%, cut: NY, spot_lag: 2, holidays: [2026-03-20]}
model: {type: black-scholes, vol: 10%}
trades: [{id: a, type: vanilla, option: call, strike: 150, expiry: 2026-03-18}]
simulation: {paths: 1024}`)
		assert.Equal(t, []string{"2026-03-23 ?"}, dated(all["a"]), now)
		assert.Equal(t, "2026-03-18", all["a"].Chances[0].ByDate[0].Date.Format(time.DateOnly), now)
	}
}

func TestTotalsAllowForSharedPaths(t *testing.T) {
	_, flows := cashflowsOn(t, host, `market: {spot: 100, domestic: 5%}
model: {type: black-scholes, vol: 20%}
trades:
  - {id: a, desk: x, type: vanilla, option: call, strike: 100, expiry: 1}
  - {id: b, desk: y, type: vanilla, option: call, strike: 100, expiry: 1, notional: -1}
  - {id: c, desk: y, type: zero-bond, expiry: 1, notional: 7}
  - {id: broken, desk: y, type: vanilla, option: call, expiry: 1}
totals: {by: [desk]}
simulation: {paths: 8192}`)
	require.Len(t, flows.Totals, 3)
	whole, x, y := flows.Totals[0], flows.Totals[1], flows.Totals[2]
	assert.Equal(t, []string{"", "x", "y"}, []string{whole.Of, x.Of, y.Of})
	assert.InDelta(t, 7, whole.Amount.Value, 1e-12)
	assert.InDelta(t, 7*math.Exp(-0.05), whole.Value.Value, 1e-12)
	assert.Zero(t, whole.Amount.StdErr)
	assert.Equal(t, []float64{7, 0, 7}, []float64{whole.Certain, x.Certain, y.Certain})
	assert.Positive(t, y.Amount.StdErr)
	assert.ErrorContains(t, flows.Trades[3].Price.Err, "job.yaml:7: strike")
}

// BenchmarkCashflowsAgainstPrices reports what the flows and chances of a book of every type cost, in its prices.
func BenchmarkCashflowsAgainstPrices(b *testing.B) {
	_, rows := everyType()
	var book []string
	for i := range 10 * len(rows) {
		book = append(book, strings.Replace(rows[i%len(rows)], "id: ", fmt.Sprintf("id: %d ", i), 1))
	}
	r := check.Must(Start(specOf(b, runningJob(100, "local-vol", book)+"simulation: {paths: 65536}\n")))
	var pricing, flowing time.Duration
	for b.Loop() {
		start := time.Now()
		check.Must(r.Price(b.Context(), host))
		priced := time.Now()
		check.Must(r.Cashflows(b.Context(), host))
		pricing, flowing = pricing+priced.Sub(start), flowing+time.Since(priced)
	}
	b.ReportMetric(flowing.Seconds()/pricing.Seconds(), "prices")
}
