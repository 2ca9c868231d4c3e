//go:build !cuda

package command

import (
	"encoding/csv"
	"encoding/json"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/lockstep-mc/lockstep/internal/opinion/reference"
	"github.com/lockstep-mc/lockstep/internal/testkit/check"
)

const desk = "../../../examples/desk/job.yaml"

type figure struct {
	Value, StdErr                  float64
	Scenario, Expiry, Quote, Error string
	Curve, Maturity, Parameter     string
	Risk, Asset, With              string
}

type figures struct {
	ID, Underlying, By, Of string
	Price, StdErr          float64
	Paths                  int64
	Greeks                 map[string]figure
	QuoteStyles            map[string]figure `json:"quote_styles"`
	VegaByQuote            []figure          `json:"vega_by_quote"`
	RhoByTenor             []figure          `json:"rho_by_tenor"`
	ByParameter            []figure          `json:"by_parameter"`
	ByAsset                []figure          `json:"by_asset"`
	Currency               string
	ExerciseGap            figure `json:"exercise_gap"`
	DualBound              figure `json:"dual_bound"`
	PnL                    []figure
}

func risks(t *testing.T, wantStatus int, args ...string) (results, totals []figures) {
	t.Helper()
	stdout, _ := lockstep(t, wantStatus, append([]string{"price", "--format", "json"}, args...)...)
	var all struct{ Results, Totals []figures }
	require.NoError(t, json.Unmarshal([]byte(stdout), &all))
	return all.Results, all.Totals
}

func jobOf(t *testing.T, format string, args ...any) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), "job.yaml")
	require.NoError(t, os.WriteFile(path, fmt.Appendf(nil, format, args...), 0o600))
	return path
}

func TestTheDeskExampleAddsUp(t *testing.T) {
	results, totals := risks(t, 0, desk, "--paths", "8192", "--greeks=delta", "--ladder", "spot=-5%")
	inDollars := 0.0
	for _, r := range results {
		if r.Underlying == "INDEX" { // in euros, which fall too
			inDollars += 1.0988 * (0.95*(r.Price+r.PnL[0].Value) - r.Price)
		} else {
			inDollars += r.PnL[0].Value
		}
	}
	require.Len(t, totals, 6)
	assert.InEpsilon(t, inDollars, totals[0].PnL[0].Value, 1e-12)
	assert.Equal(t, []string{"underlying", "INDEX", "spot -5%"}, []string{totals[2].By, totals[2].Of, totals[2].PnL[0].Scenario})
	assert.NotContains(t, totals[0].Greeks, "delta")
	assert.InDelta(t, 500_000*(1.1-1.094), results[2].Price, 0.1)

	lockstep(t, 0, "calibrate", desk, "--underlying", "eurusd", "--no-reprice")
	_, problem := lockstep(t, 2, "calibrate", desk)
	assert.Contains(t, problem, "name one of EURUSD, INDEX")
}

const smile = `market:
  spot: 100
  domestic: 0
  vols: [{expiry: 0.25, atm: 10%%, rr25: -1%%, bf25: 0.3%%}, {expiry: 0.5, atm: 11%%, rr25: -1%%, bf25: 0.3%%}]
  conventions: {atm: forward}
model: %s
simulation: {sampler: sobol, paths: 32768}
trades: [{id: a, type: vanilla, option: call, strike: 100, expiry: 0.25}]
`

// A model that gives back the at-the-money quote gives its option Black's vega to that quote, and none to any other.
func TestVegaGoesThroughTheCalibration(t *testing.T) {
	check.Heavy(t)
	black := reference.BlackScholes{Spot: 100, Vol: 0.1}
	want := black.VanillaGreeks(1, 100, 0.25).Vega
	for _, model := range []string{"local-vol", "{type: slv, particles: 32768}"} {
		results, _ := risks(t, 0, jobOf(t, smile, model), "--greeks=vega", "--vega-by-quote", "--ladder", "vol=2%")
		r := results[0]
		assert.InEpsilon(t, want, r.Greeks["vega"].Value, 0.01, model)
		assert.InEpsilon(t, reference.BlackScholes{Spot: 100, Vol: 0.12}.Vanilla(1, 100, 0.25)-black.Vanilla(1, 100, 0.25), r.PnL[0].Value, 0.01)
		require.Len(t, r.VegaByQuote, 6)
		for _, q := range r.VegaByQuote {
			own := 0.0
			if q.Expiry == "0.25" && q.Quote == "atm" {
				own = want
			}
			assert.InDelta(t, own, q.Value, 4*q.StdErr+0.01*want, "%s: %+v", model, q)
			assert.Less(t, q.StdErr, 0.03*want)
		}
	}
}

func TestAFigureThatFailsLeavesThePrice(t *testing.T) {
	results, totals := risks(t, 1, jobOf(t, smile, "{type: black-scholes, vol: 10%}"), "--ladder", "vol=-15%,1%")
	assert.Positive(t, results[0].Price)
	assert.Contains(t, results[0].PnL[0].Error, "cannot be lowered by 0.15")
	assert.NotEmpty(t, totals[0].PnL[0].Error)
	assert.Positive(t, totals[0].PnL[1].Value)

	job, saved := jobOf(t, smile, "local-vol"), filepath.Join(t.TempDir(), "model.json")
	lockstep(t, 0, "calibrate", job, "--no-reprice", "--out", saved)
	table, warnings := lockstep(t, 0, "price", job, "--model", saved, "--greeks=delta,vega")
	assert.Contains(t, warnings, "there is no vega")
	assert.NotContains(t, table, "vega")
}

func TestQuoteStyles(t *testing.T) {
	job := jobOf(t, `{market: {spot: 1.3465, domestic: 2.94%%, foreign: 3.46%%}, `+
		`model: {type: black-scholes, vol: 18.25%%}, trades: [
		{id: a, type: vanilla, option: call, strike: 1.4, expiry: 1, notional: -2e6}, `+
		`{id: b, type: digital, option: call, strike: 1.4, expiry: 1}]}`)
	results, _ := risks(t, 0, job, "--quote-styles", "--sampler", "sobol", "--target-stderr", "0.05%")
	black := reference.BlackScholes{Spot: 1.3465, Rate: 0.0294, Yield: 0.0346, Vol: 0.1825}
	pips, cash := black.Vanilla(1, 1.4, 1), black.Digital(1, 1.4, 1)
	for i, styles := range []map[string]float64{
		{
			"domestic_per_foreign": pips,
			"percent_foreign":      pips / 1.3465,
			"percent_domestic":     pips / 1.4,
			"foreign_per_domestic": pips / 1.3465 / 1.4,
		},
		{"percent_domestic": cash, "foreign_per_domestic": cash / 1.3465},
	} {
		require.Len(t, results[i].QuoteStyles, len(styles))
		assert.LessOrEqual(t, results[i].StdErr, 0.0005*math.Abs(results[i].Price))
		assert.Positive(t, results[i].Paths)
		for name, want := range styles {
			assert.InEpsilon(t, want, results[i].QuoteStyles[name].Value, 0.002, name)
		}
	}
}

func TestLabelsStayTextInCSV(t *testing.T) {
	job := jobOf(t, `{market: {spot: 1, domestic: 0}, model: {type: black-scholes, vol: 0.1}, simulation: {paths: 8192}, totals: {by: desk},
		scenarios: {shocks: [{scenario: "=A1", spot: 1%%}]}, `+
		`trades: [{id: a, desk: "@desk", type: vanilla, option: call, strike: 1, expiry: 0.1}]}`)
	stdout, _ := lockstep(t, 0, "price", job, "--format", "csv", "--greeks=rho")
	rows := check.Must(csv.NewReader(strings.NewReader(stdout)).ReadAll())
	const header = "id,price,stderr,error,engine,total_by,total_of," +
		"rho_domestic,rho_domestic_stderr,rho_foreign,rho_foreign_stderr,pnl =A1,pnl_stderr =A1"
	assert.Equal(t, header, strings.Join(rows[0], ","))
	assert.Equal(t, []string{"", rows[1][1], "desk", "'@desk"}, []string{rows[3][0], rows[3][1], rows[3][5], rows[3][6]})
}

func TestUnusableAsksAreRefused(t *testing.T) {
	for flags, want := range map[string]string{
		"--greeks=detla":               "is not one of delta, gamma",
		"--greeks --paths 100":         "at least 1024",
		"--totals=dsek":                `no trade has a value under "dsek"`,
		"--ladder skew=1%":             "is not one of spot, vol",
		"--ladder spot":                "has no sizes",
		"--sampler sobol --antithetic": "--antithetic: does not apply",
		"--target-stderr 0":            "--target-stderr: must be an amount above 0",
		"--method formula --totals":    "--totals: needs --method mc",
	} {
		_, problem := lockstep(t, 2, append([]string{"price", example}, strings.Fields(flags)...)...)
		assert.Contains(t, problem, want)
	}
}
