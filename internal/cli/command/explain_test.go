package command

import (
	"encoding/json"
	"io"
	"maps"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/stat/distuv"
	"pgregory.net/rapid"

	"github.com/lockstep-mc/lockstep/internal/testkit/check"
)

type explainedFigure struct {
	Value, StdErr float64
	Error         string
}

type explainedChange struct {
	ID, Status, Error, By, Of          string
	Old, New, Change, Unexplained, PnL explainedFigure
	Parts, Predicted                   map[string]explainedFigure
	Events                             []explainedEvent
	Failed                             int
}

type explainedEvent struct {
	Event, Date string
	Amount      float64
}

// causes lists the parts that are not zero.
func (c explainedChange) causes() []string {
	return slices.DeleteFunc(slices.Sorted(maps.Keys(c.Parts)), func(name string) bool { return c.Parts[name].Value == 0 })
}

type explained struct {
	Results, Totals []explainedChange
	Warnings        []struct{ Code, Trade, Message string }
	Run             struct{ Fingerprint string }
}

func (e explained) trade(id string) explainedChange {
	return e.Results[slices.IndexFunc(e.Results, func(c explainedChange) bool { return c.ID == id })]
}

func (e explained) codesOf(id string) (codes []string) {
	for _, w := range e.Warnings {
		if w.Trade == id {
			codes = append(codes, w.Code)
		}
	}
	return codes
}

// twoDays writes a job, and another with some pairs of texts replaced.
func twoDays(t *testing.T, old string, replaced ...string) (oldPath, newPath string) {
	t.Helper()
	for i := 0; i < len(replaced); i += 2 {
		require.Contains(t, old, replaced[i])
	}
	folder := t.TempDir()
	oldPath, newPath = filepath.Join(folder, "old.yaml"), filepath.Join(folder, "new.yaml")
	require.NoError(t, os.WriteFile(oldPath, []byte(old), 0o600))
	require.NoError(t, os.WriteFile(newPath, []byte(strings.NewReplacer(replaced...).Replace(old)), 0o600))
	return oldPath, newPath
}

// explainFiles also holds every explanation to its promises: the parts add up exactly, in either order, to the
// difference between the two jobs' own prices.
func explainFiles(t *testing.T, wantStatus int, oldPath, newPath string, flags ...string) (e explained) {
	t.Helper()
	stdout, _ := lockstep(t, wantStatus, append([]string{"explain", oldPath, newPath, "--format", "json"}, flags...)...)
	require.NoError(t, json.Unmarshal([]byte(stdout), &e))
	for _, c := range slices.Concat(e.Results, e.Totals) {
		names, forwards, backwards := c.causes(), 0.0, 0.0
		for i := range names {
			forwards, backwards = forwards+c.Parts[names[i]].Value, backwards+c.Parts[names[len(names)-1-i]].Value
		}
		require.Equal(t, []float64{c.Change.Value, c.Change.Value}, []float64{forwards, backwards}, c.ID)
		require.InDelta(t, c.New.Value-c.Old.Value, c.Change.Value, 1e-13*(math.Abs(c.Old.Value)+math.Abs(c.New.Value)+math.Abs(c.PnL.Value)))
	}
	return e
}

func explainJobs(t *testing.T, old string, replaced ...string) explained {
	t.Helper()
	oldPath, newPath := twoDays(t, old, replaced...)
	return explainFiles(t, 0, oldPath, newPath)
}

func assertNear(t *testing.T, want float64, got explainedFigure, bias float64, what string) {
	t.Helper()
	assert.InDelta(t, want, got.Value, 4*got.StdErr+bias, what)
}

// callValue is Garman and Kohlhagen's.
func callValue(spot, strike, vol, domestic, foreign, years float64) float64 {
	forward, deviation := spot*math.Exp((domestic-foreign)*years), vol*math.Sqrt(years)
	d := math.Log(forward/strike)/deviation + deviation/2
	return math.Exp(-domestic*years) * (forward*distuv.UnitNormal.CDF(d) - strike*distuv.UnitNormal.CDF(d-deviation))
}

const callJob = `valuation_date: 2025-03-03
market: {spot: 100, domestic: 5%, foreign: 1%, history: [{date: 2025-02-03, spot: 99}]}
model: {type: black-scholes, vol: 20%}
simulation: {paths: 16384}
trades:
  - {id: call, type: vanilla, option: call, strike: 100, expiry: 2026-03-03, notional: 10}
`

var nextWeek = []string{"valuation_date: 2025-03-03", "valuation_date: 2025-03-10"}

func TestEachPartAndEachPredictionIsTheClosedForms(t *testing.T) {
	e := explainJobs(t, callJob, append(nextWeek, "spot: 100,", "spot: 102,", "vol: 20%", "vol: 21%", "domestic: 5%", "domestic: 5.1%")...)
	const later = 358.0 / 365
	values := []float64{
		callValue(100, 100, 0.2, 0.05, 0.01, 1), callValue(100, 100, 0.2, 0.05, 0.01, later), callValue(102, 100, 0.2, 0.05, 0.01, later),
		callValue(102, 100, 0.21, 0.05, 0.01, later), callValue(102, 100, 0.21, 0.051, 0.01, later),
	}
	call := e.Results[0]
	for i, name := range []string{"time", "spot", "vol", "rates"} {
		want := 10 * (values[i+1] - values[i])
		assertNear(t, want, call.Parts[name], 0, name)
		assert.Less(t, call.Parts[name].StdErr, 0.02*math.Abs(want), name)
	}
	at := func(spot, vol, rate, years float64) float64 {
		return 10 * callValue(100+spot, 100, 0.2+vol, 0.05+rate, 0.01, 1+years)
	}
	const h = 1e-3
	for name, want := range map[string]float64{
		"theta": (at(0, 0, 0, -h) - at(0, 0, 0, h)) / (2 * h) * 7 / 365,
		"delta": (at(h, 0, 0, 0) - at(-h, 0, 0, 0)) / (2 * h) * 2,
		"gamma": (at(h, 0, 0, 0) - 2*at(0, 0, 0, 0) + at(-h, 0, 0, 0)) / (h * h) * 2,
		"vega":  (at(0, h, 0, 0) - at(0, -h, 0, 0)) / (2 * h) * 0.01,
		"vanna": (at(h, h, 0, 0) - at(h, -h, 0, 0) - at(-h, h, 0, 0) + at(-h, -h, 0, 0)) / (4 * h * h) * 2 * 0.01,
		"rho":   (at(0, 0, h, 0) - at(0, 0, -h, 0)) / (2 * h) * 0.001,
	} {
		assertNear(t, want, call.Predicted[name], 0.01*math.Abs(want), name)
	}
	assert.Less(t, math.Abs(call.Unexplained.Value), 0.01*call.Change.Value)
	assert.Equal(t, call.Parts, e.Totals[0].Parts)
}

func TestTheMorningExampleRunsFromOneJobsPricesToTheOthers(t *testing.T) {
	const oldPath, newPath = "../../../examples/morning/yesterday.yaml", "../../../examples/morning/job.yaml"
	e := explainFiles(t, 0, oldPath, newPath, "--paths", "2048", "--no-greeks")
	for _, own := range priceJSON(t, 0, oldPath, "--paths", "2048").Results {
		assert.InDelta(t, own.Price, e.trade(own.ID).Old.Value, 0)
	}
	for _, own := range priceJSON(t, 0, newPath, "--paths", "2048").Results {
		assert.InDelta(t, own.Price, e.trade(own.ID).New.Value, 0)
	}
	// The fixing of 22 July is 0.02 above the strike, and is delivered on the 24th.
	assert.InDelta(t, 20000, e.trade("tarf").Parts["cash"].Value, 1e-6)
	assert.Equal(t, []explainedEvent{{Event: "touched", Date: "2015-07-27"}}, e.trade("one-touch").Events)
	assert.Equal(t, []string{"trades"}, e.trade("new put").causes())
	assert.Equal(t, e.Run, explainFiles(t, 0, oldPath, newPath, "--paths", "2048", "--no-greeks", "--backend", "go", "--threads", "1").Run)
}

func TestIdenticalJobsGiveZeroInEachPart(t *testing.T) {
	jobs := []string{"desk/job", "rates/two-curves", "scripts/job", "worst-of/job"}
	if check.Thorough() {
		jobs = append(jobs, "equity/job", "eurusd/job", "jgb/job", "long-dated/callable", "rates/sabr", "structured/job")
	}
	for _, job := range jobs {
		path := "../../../examples/" + job + ".yaml"
		e := explainFiles(t, 0, path, path, "--paths", "1024")
		for _, c := range slices.Concat(e.Results, e.Totals) {
			require.NotEmpty(t, c.Parts, job)
			for _, f := range slices.Concat(slices.Collect(maps.Values(c.Parts)), slices.Collect(maps.Values(c.Predicted))) {
				require.Zero(t, f, "%s: %s", job, c.ID)
			}
			require.Zero(t, c.Change)
			require.Empty(t, c.Events)
		}
	}
}

func TestOnlyTheInputsThatDifferHaveAPart(t *testing.T) {
	const job = `valuation_date: 2025-03-03
market:
  spot: 1.10
  domestic: [{maturity: 6M, rate: 4%}, {maturity: 2Y, rate: 4.2%}]
  foreign: 2%
  conventions: {strangle: smile}
  vols: [{expiry: 1M, atm: 8%, rr25: -0.3%, bf25: 0.2%}, {expiry: 6M, atm: 9%, rr25: -0.5%, bf25: 0.3%}]
model: MODEL
simulation: {paths: 1024}
trades:
  - {id: a, type: barrier, barrier_type: up-out, barrier: 1.2, option: call, strike: 1.1, expiry: 2025-07-01, notional: 7}
  - {id: b, type: asian, option: put, strike: 1.1, expiry: 2025-06-02, fixings: [2025-05-02, 2025-06-02], notional: 7}
`
	changes := map[string][]string{
		"time": nextWeek, "spot": {"spot: 1.10", "spot: 1.11"}, "vol": {"atm: 9%", "atm: 9.4%"}, "rates": {"foreign: 2%", "foreign: 2.1%"},
		"trades": {"notional: 7", "notional: 8"},
	}
	check.Property(t, func(r *rapid.T) {
		model := rapid.SampledFrom([]string{"black-scholes", "sabr", "local-vol"}).Draw(r, "model")
		causes := rapid.SliceOfNDistinct(rapid.SampledFrom(slices.Sorted(maps.Keys(changes))), 1, 3, rapid.ID).Draw(r, "causes")
		var replaced []string
		for _, cause := range causes {
			replaced = append(replaced, changes[cause]...)
		}
		oldPath, newPath := twoDays(t, strings.Replace(job, "MODEL", model, 1), replaced...)
		for _, c := range explainFiles(t, 0, oldPath, newPath, "--no-greeks").Results {
			got := c.causes()
			if len(causes) > 1 {
				got = slices.DeleteFunc(got, func(name string) bool { return name == "noise" })
			}
			require.ElementsMatch(r, causes, got, c.ID)
		}
	})
}

func TestADividendIsNoMoveOfTheSpot(t *testing.T) {
	job := strings.Replace(callJob, "foreign: 1%", "dividends: [{ex_date: 2025-03-05, cash: 3}]", 1)
	e := explainJobs(t, job, append(nextWeek, "spot: 100,", "spot: 97,", "dividends: [{ex_date: 2025-03-05, cash: 3}], ", "")...)
	assert.Equal(t, []string{"time"}, e.Results[0].causes())
	assert.Less(t, math.Abs(e.Results[0].Change.Value), 2.0) // where the fall alone would cost 17
}

func TestTotalsBookTheMoveOfTheirConversion(t *testing.T) {
	e := explainJobs(t, `underlyings:
  USDJPY: {base: USD, currency: JPY, market: {spot: 100, domestic: 0}, model: {type: black-scholes, vol: 10%}}
  NKY: {currency: JPY, market: {spot: 30000, domestic: 0}, model: {type: black-scholes, vol: 20%}}
totals: {currency: USD, by: [desk]}
simulation: {paths: 1024}
trades: [{id: a, underlying: NKY, desk: x, type: vanilla, option: call, strike: 30000, expiry: 1}]
`, "spot: 100,", "spot: 125,")
	assert.Empty(t, e.Results[0].causes())
	for _, total := range e.Totals {
		assert.Equal(t, []string{"conversion"}, total.causes())
		assert.InEpsilon(t, e.Results[0].Old.Value*(1.0/125-1.0/100), total.Change.Value, 1e-12)
	}
}

// An option to exchange one asset for another is a call whose vol is that of their ratio (Margrabe 1978).
func TestACorrelationAndTwoSpotsOfASpread(t *testing.T) {
	e := explainJobs(t, `underlyings:
  A: {market: {spot: 100, domestic: 0}, model: {type: black-scholes, vol: 20%}}
  B: {market: {spot: 90, domestic: 0}, model: {type: black-scholes, vol: 30%}}
correlations: [{first: A, second: B, correlation: 0.5}]
baskets: {S: {kind: sum, weights: {A: 1, B: -1}}}
simulation: {paths: 16384}
trades: [{id: a, underlying: S, type: vanilla, option: call, strike: 0, expiry: 1}]
`, "correlation: 0.5", "correlation: 0.52", "spot: 100", "spot: 102", "spot: 90", "spot: 93")
	exchange := func(a, b, correlation float64) float64 {
		return callValue(a, b, math.Sqrt(0.13-0.12*correlation), 0, 0, 1)
	}
	c := e.Results[0]
	assertNear(t, exchange(102, 93, 0.5)-exchange(100, 90, 0.5), c.Parts["spot"], 0, "spot")
	assertNear(t, exchange(102, 93, 0.52)-exchange(102, 93, 0.5), c.Parts["correlation"], 0, "correlation")
	assertNear(t, exchange(100, 90, 0.52)-exchange(100, 90, 0.5), c.Predicted["correlation"], 0.002, "its prediction")
	assertNear(t, 0, c.Unexplained, 0.01, "unexplained")
}

func TestJobsThatDoNotFollowEachOtherAreRefused(t *testing.T) {
	for want, replaced := range map[string][]string{
		"valuation_date: is before that of":    {"date: 2025-03-03", "date: 2025-03-01"},
		"valuation_date: must be in both jobs": {"valuation_date: 2025-03-03\n", "", ", history: [{date: 2025-02-03, spot: 99}]", ""},
		"paths":                                {"paths: 16384", "paths: 512"},
	} {
		oldPath, newPath := twoDays(t, callJob, replaced...)
		_, stderr := lockstep(t, 2, "explain", oldPath, newPath)
		assert.Contains(t, stderr, want)
	}
	_, stderr := lockstep(t, 2, "explain", "one.yaml")
	assert.Contains(t, stderr, "takes two job files, the old and the new, and got 1")
}

func TestADatedVolKeepsItsDate(t *testing.T) {
	const job = `valuation_date: 2025-03-03
market:
  spot: 100
  domestic: 0
  vols: [{expiry: 2025-03-05, strike: 100, vol: 40%}, {expiry: 2025-04-02, strike: 100, vol: 30%},
    {expiry: 2026-03-03, strike: 100, vol: 20%}]
model: black-scholes
simulation: {paths: 16384}
trades: [{id: call, type: vanilla, option: call, strike: 100, expiry: 2025-04-02}]
`
	call := explainJobs(t, job, append(nextWeek, "{expiry: 2025-03-05, strike: 100, vol: 40%}, ", "", "vol: 20%", "vol: 21%")...).Results[0]
	assertNear(t, callValue(100, 100, 0.3, 0, 0, 23.0/365)-callValue(100, 100, 0.3, 0, 0, 30.0/365), call.Parts["time"], 0, "time")
	assert.InDelta(t, 0, call.Parts["vol"].Value, 1e-9)
}

func TestAnEmptyBookHasATotalOfZero(t *testing.T) {
	oldPath, newPath := twoDays(t, strings.Replace(callJob, "trades:\n  -", "trades: []\n#", 1))
	stdout, _ := lockstep(t, 0, "explain", oldPath, newPath, "--format", "csv")
	assert.Contains(t, stdout, "\n,,,,,0,0,0,0,0,0,")
}

func TestThePredictionTakesEachQuoteAndMaturityByItsOwnMove(t *testing.T) {
	const job = `market:
  spot: 100
  domestic: [{maturity: 1, rate: 3%}, {maturity: 2, rate: 4%}]
  vols: [{expiry: 0.5, strike: 100, vol: 30%}, {expiry: 1, strike: 100, vol: 25%}]
model: black-scholes
simulation: {paths: 16384}
trades: [{id: call, type: vanilla, option: call, strike: 100, expiry: 1}]
`
	for _, rows := range []string{"25.1%}", "25.1%}, {expiry: 2, strike: 100, vol: 22%}"} {
		call := explainJobs(t, job, "vol: 30%", "vol: 28%", "25%}", rows, "rate: 3%", "rate: 3.1%", "4%", "3%").Results[0]
		today := callValue(100, 100, 0.25, 0.03, 0, 1)
		assertNear(t, callValue(100, 100, 0.251, 0.03, 0, 1)-today, call.Predicted["vega"], 1e-4, "vega")
		assertNear(t, callValue(100, 100, 0.25, 0.031, 0, 1)-today, call.Predicted["rho"], 0.002, "rho")
	}
}

func TestThePredictionMovesEachOfTwoCurvesAlone(t *testing.T) {
	swap := explainJobs(t, `valuation_date: 2025-03-10
market: {domestic: 3%, projection: 3.5%, rate_conventions: euribor-6m}
model: {type: hull-white, mean_reversion: 3%, sigma: 1%}
simulation: {paths: 1024}
trades: [{id: swap, type: swap, option: payer, strike: 2.6%, maturity: 10Y, notional: 1000000}]
`, "domestic: 3%", "domestic: 3.02%", "3.5%", "3.49%").Results[0]
	assert.InEpsilon(t, swap.Parts["rates"].Value, swap.Predicted["rho"].Value, 0.002)
}

// BenchmarkExplain gives its cost in plain prices of the new job, each with its calibration.
func BenchmarkExplain(b *testing.B) {
	const oldPath, newPath = "../../../examples/morning/yesterday.yaml", "../../../examples/morning/job.yaml"
	seconds := func(args ...string) float64 {
		start := time.Now()
		require.Zero(b, Execute(b.Context(), args, io.Discard, io.Discard))
		return time.Since(start).Seconds()
	}
	var price, parts, whole float64
	for b.Loop() {
		price += seconds("price", newPath)
		parts += seconds("explain", oldPath, newPath, "--no-greeks")
		whole += seconds("explain", oldPath, newPath)
	}
	b.ReportMetric(parts/price, "prices/parts")
	b.ReportMetric(whole/price, "prices/whole")
}
