//go:build !cuda

package command

import (
	"encoding/csv"
	"encoding/json"
	"flag"
	"math"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/lockstep-mc/lockstep/internal/opinion/reference"
	"github.com/lockstep-mc/lockstep/internal/testkit/check"
)

var pdePaths = flag.String("pde-paths", "131072", "paths of the simulation that is set beside the local-vol PDE")

func TestTheLocalVolPDEAgreesWithTheSimulationOnTheSixBarriers(t *testing.T) {
	check.Heavy(t)
	job := variant(t, "local-vol")
	for _, monitoring := range []string{"1460 a year", "continuous"} {
		if monitoring == "continuous" {
			rewrite(t, filepath.Join(filepath.Dir(job), "book.csv"), `(?m),1460$`, ",")
		}
		solved := priceJSON(t, 0, job, "--method", "pde")
		for i, s := range priceJSON(t, 0, job, "--paths", *pdePaths).Results {
			got := solved.Results[i].Price
			t.Logf("%s, %s: %.1f by PDE, %.1f ± %.1f simulated: %+.2f%%, %+.1f standard errors",
				s.ID, monitoring, got, s.Price, s.StdErr, 100*(got/s.Price-1), (got-s.Price)/s.StdErr)
			assert.InDelta(t, s.Price, got, 4*s.StdErr+0.002*s.Price)
		}
	}
}

type gap struct{ Difference, Percent, StdErrs float64 }

type opinionJSON struct {
	Model, Method, Note, Error string
	Price, StdErr              float64
	FromOwn                    *gap `json:"vs_mc"`
	FromJob                    *gap `json:"vs_job"`
}

// compared returns each trade's prices, and their models and methods as one line.
func compared(t *testing.T, wantStatus int, args ...string) (prices [][]opinionJSON, names []string, warnings string) {
	t.Helper()
	stdout, warnings := lockstep(t, wantStatus, append([]string{"compare", "--format", "json", "--backend", "cpu"}, args...)...)
	var all struct {
		Results []struct{ Prices []opinionJSON }
	}
	require.NoError(t, json.Unmarshal([]byte(stdout), &all))
	for _, r := range all.Results {
		var each []string
		for _, o := range r.Prices {
			each = append(each, strings.TrimSpace(o.Model+" "+o.Method))
		}
		prices, names = append(prices, r.Prices), append(names, strings.Join(each, ", "))
	}
	return prices, names, warnings
}

// The allowances are those that docs/smile-accuracy.md explains.
func TestCompareGivesFrankenasTable8(t *testing.T) {
	check.Heavy(t)
	prices, names, _ := compared(t, 0, "../../../examples/eurusd/table8.yaml", "--paths", "16384", "--methods", "mc")
	assert.Equal(t, "local-vol mc, C mc, TD mc, TD+LV mc", names[0])
	for trade, published := range [][]float64{
		{1578.90, 1772.45, 1713.99, 1912.00}, {13053.32, 12224.06, 11871.61, 11696.56}, {10347.13, 11870.63, 13192.51, 12717.81},
		{18794.05, 20219.19, 20341.85, 20745.76}, {36807.21, 35662.96, 35012.86, 34915.28}, {8934.60, 10333.52, 11271.97, 10892.82},
	} {
		for model, share := range []float64{0.01, 0.02, 0.06, 0.06} {
			o := prices[trade][model]
			assert.InDelta(t, published[model], o.Price, 4*o.StdErr+share*published[model], "%s of trade %d", o.Model, trade)
		}
	}
}

const mixedBook = `
market: {spot: 100, domestic: 2%%, vols: [{expiry: 0.25, atm: 10%%, rr25: -1%%, bf25: 0.3%%}, ` +
	`{expiry: 0.5, atm: 11%%, rr25: -1%%, bf25: 0.3%%}]}
model: %s
trades:
  - {id: "=put", type: vanilla, option: put, strike: 98, expiry: 0.25, notional: -2}
  - {id: touch, type: one-touch, barrier_type: up, barrier: 106, expiry: 0.25, pay: hit}
  - {id: range, type: range-accrual, lower: 95, upper: 105, coupon: 1, fixings: 4, expiry: 0.25}
simulation: {paths: 8192}
%s`

func TestCompareShowsWhatAppliesAndHasTheBitsOfPrice(t *testing.T) {
	job := jobOf(t, mixedBook, "sabr", "compare: {flat: black-scholes, sabr: {type: sabr, beta: 1}}")
	prices, names, _ := compared(t, 0, job)
	assert.Equal(t, []string{
		"sabr (job's) mc, sabr (job's) formula, sabr (job's) pde, flat mc, flat formula, flat pde, sabr mc, sabr formula, sabr pde, vanna-volga",
		"sabr (job's) mc, sabr (job's) pde, flat mc, flat formula, flat pde, sabr mc, sabr pde, vanna-volga",
		"sabr (job's) mc, flat mc, sabr mc",
	}, names)
	own, flat, exact := prices[0][0], prices[0][3], prices[0][4]
	ownAlone := priceJSON(t, 0, job).Results[0]
	flatAlone := priceJSON(t, 0, jobOf(t, mixedBook, "black-scholes", "")).Results[0]
	assert.Equal(t, []float64{own.Price, flat.Price}, []float64{ownAlone.Price, flatAlone.Price})
	assert.InEpsilon(t, -2*reference.BlackScholes{Spot: 100, Rate: 0.02, Vol: 0.1}.Vanilla(-1, 98, 0.25), exact.Price, 1e-12)
	assert.InEpsilon(t, (exact.Price-flat.Price)/flat.StdErr, exact.FromOwn.StdErrs, 1e-12)
	assert.InEpsilon(t, (flat.Price-own.Price)/math.Hypot(flat.StdErr, own.StdErr), flat.FromJob.StdErrs, 1e-12)
	assert.InEpsilon(t, 100*(flat.Price-own.Price)/-own.Price, flat.FromJob.Percent, 1e-12)
	assert.Nil(t, flat.FromOwn)
	assert.Contains(t, prices[0][1].Note, "Hagan")

	table, _ := lockstep(t, 0, "compare", job, "--models", "none")
	assert.Regexp(t, `sabr +formula .* se +\[1\]\n(?s:.*)\[1\] SABR's price is by Hagan's`, table)
	text, _ := lockstep(t, 0, "compare", job, "--models", "flat", "--methods", "mc", "--format", "csv")
	rows := check.Must(csv.NewReader(strings.NewReader(text)).ReadAll())
	require.Len(t, rows, 7)
	assert.Equal(t, []string{"'=put", "", "flat", "mc"}, rows[2][:4])
}

func TestCompareLeavesOutAUsualModelThatCannotBeFittedButNotANamedOne(t *testing.T) {
	const normal = "market: {spot: 0.001, domestic: 0, vols: 0.005, conventions: {vol_type: normal}}\nmodel: {type: sabr, beta: 0}\n" +
		"trades: [{id: a, type: vanilla, option: call, strike: 0, expiry: 1}, {id: b, type: vanilla}]\nsimulation: {paths: 4096}"
	prices, names, warnings := compared(t, 1, jobOf(t, normal))
	assert.Equal(t, []string{"sabr mc, sabr formula", "sabr mc"}, []string{strings.TrimSuffix(names[0], ", sabr pde"), names[1]})
	assert.Contains(t, prices[1][0].Error, "job.yaml:3: ")
	assert.Contains(t, warnings, "black-scholes is left out")
	lockstep(t, 2, "compare", jobOf(t, normal), "--models", "black-scholes")
}

func TestCompareWarnsOfATimeStepThatIsTooLong(t *testing.T) {
	const coarse = "market: {spot: 0.5, domestic: 0}\nmodel: {type: sabr, alpha: 0.5, beta: 0.5, rho: 0, nu: 0.4}\n" +
		"trades: [{id: a, type: vanilla, option: put, strike: 0.1, expiry: 2}]\nsimulation: {paths: 65536%s}"
	_, _, warnings := compared(t, 0, jobOf(t, coarse, ", steps_per_year: 2"))
	assert.Contains(t, warnings, "a: under sabr, formula and mc are")
	_, _, warnings = compared(t, 0, jobOf(t, coarse, ""))
	assert.Empty(t, warnings)
}

func TestEachMethodSaysWhatItLeavesOut(t *testing.T) {
	job := jobOf(t, mixedBook, "slv", "totals: true")
	stdout, warnings := lockstep(t, 1, "price", job, "--method", "vanna-volga", "--quote-styles")
	assert.Regexp(t, `range .*job.yaml:7: type: vanna-volga prices only(?s:.*)percent_foreign(?s:.*)method vanna-volga`, stdout)
	assert.Contains(t, warnings, "totals: are left out")
	stdout, _ = lockstep(t, 1, "price", jobOf(t, mixedBook, "local-vol", ""), "--method", "pde", "--refinement", "2", "--format", "csv")
	assert.True(t, strings.HasPrefix(stdout, "id,price,stderr,error,engine,grid_error\n"), stdout)

	for args, want := range map[string]string{
		"price --method tree":               `"tree" is not one of mc, formula, pde, vanna-volga`,
		"price --refinement 2":              "applies only to the method pde",
		"price --method pde --refinement 0": "--refinement: must be",
		"price --method pde --greeks":       "--greeks: needs --method mc",
		"compare --methods pde,fd":          `--methods: "fd"`,
		"compare --models hestn":            `--models: "hestn" is not`,
		"compare --models missing.json":     "missing.json",
		"smile --strikes 1,x":               "--strikes:",
		"smile --expiries 0":                "--expiries:",
	} {
		_, stderr := lockstep(t, 2, append(strings.Fields(args), job)...)
		assert.Contains(t, stderr, want)
	}
	_, stderr := lockstep(t, 2, "price", "../../../examples/equity/job.yaml", "--method", "vanna-volga")
	assert.Contains(t, stderr, "vanna-volga")
}

func TestFormulaGreeksAreThoseOfTheSimulation(t *testing.T) {
	const one = "market: {spot: 100, domestic: 10%%, foreign: 2%%}\nmodel: %s\n" +
		"trades: [{id: a, type: vanilla, option: put, strike: 105, expiry: 1, notional: -2}]"
	for model, greeks := range map[string][]string{
		"{type: black-scholes, vol: 0.2}": {
			"delta", "gamma", "vega", "vanna", "rho_domestic", "rho_foreign", "theta",
		},
		"{type: sabr, alpha: 2, beta: 0.5, rho: -0.3, nu: 0.3, horizon: 2}": {"delta"},
	} {
		job, asked := jobOf(t, one, model), "--greeks="+strings.Join(greeks, ",")
		exact, _ := risks(t, 0, job, asked, "--method", "formula")
		simulated, _ := risks(t, 0, job, asked, "--sampler", "sobol", "--paths", "65536")
		for _, name := range greeks {
			s := simulated[0].Greeks[name]
			assert.InDelta(t, s.Value, exact[0].Greeks[name].Value, 4*s.StdErr+0.01*math.Abs(s.Value), "%s under %s", name, model)
		}
	}
}

type smileCurve struct {
	Name            string
	Vols, Densities []*float64
	Negative        [][2]float64
}

func smilesOf(t *testing.T, args ...string) (curves map[string]smileCurve, warnings string) {
	t.Helper()
	stdout, warnings := lockstep(t, 0, append([]string{"smile", "--format", "json"}, args...)...)
	var all struct {
		Expiries []struct{ Smiles []smileCurve }
	}
	require.NoError(t, json.Unmarshal([]byte(stdout), &all))
	curves = map[string]smileCurve{}
	for _, c := range all.Expiries[0].Smiles {
		curves[c.Name] = c
	}
	return curves, warnings
}

// The one-year quote at the money is 10.3825%, at a strike of 1.1136.
func TestEverySmileFormulaIsNearTheQuoteAtTheMoney(t *testing.T) {
	for model, own := range map[string][]string{
		"sabr":          {"hagan", "series"},
		"heston":        {"heston"},
		"local-vol":     {"zero-sigma", "lamperti"},
		"black-scholes": {"black-scholes"},
	} {
		curves, _ := smilesOf(t, variant(t, model), "--expiries", "1Y", "--strikes", "1.1136")
		for _, name := range []string{"market", "vanna-volga", "vv-first", "vv-second"} {
			assert.InDelta(t, 0.103825, *curves[name].Vols[0], 1e-5, name)
		}
		for _, name := range own {
			assert.InDelta(t, 0.103825, *curves[name].Vols[0], 0.005, name)
		}
	}
	table, _ := lockstep(t, 0, "smile", example)
	assert.Equal(t, 7, strings.Count(table, "densities"))
}

func TestSmileWarnsWhereHagansDensityIsNegative(t *testing.T) {
	job := jobOf(t, "market: {spot: 0.03, domestic: 0}\nmodel: {type: sabr, alpha: 0.05, beta: 0.5, rho: 0, nu: 0.5}")
	curves, warnings := smilesOf(t, job, "--expiries", "15", "--strikes", "0.002,0.03")
	assert.Contains(t, warnings, "hagan at 15: the smile admits arbitrage")
	assert.Negative(t, *curves["hagan"].Densities[0])
	assert.Less(t, curves["hagan"].Negative[0][0], 0.002)
	assert.Positive(t, *curves["hagan"].Densities[1])
	assert.Empty(t, curves["sabr"].Negative)
}

func TestSmileLeavesBlankWhatItCannotResolve(t *testing.T) {
	curves, _ := smilesOf(t, desk, "--underlying", "INDEX", "--expiries", "1D", "--strikes", "2500,3600,4500")
	assert.Nil(t, curves["heston"].Vols[0])
	assert.InDelta(t, *curves["series"].Vols[1], *curves["heston"].Vols[1], 1e-4)
	assert.Nil(t, curves["heston"].Vols[2])
	curves, _ = smilesOf(t, example, "--expiries", "1Y", "--strikes", "1e-300")
	assert.Nil(t, curves["market"].Densities[0])
}

const negativeStrike = `
market:
  spot: 0.002
  domestic: 0
  conventions: {vol_type: normal}
  vols: [{expiry: 1, strike: -0.005, vol: 0.0055}, {expiry: 1, strike: 0.002, vol: 0.005}, {expiry: 1, strike: 0.01, vol: 0.0058}]
model: {type: sabr, beta: 0.5, shift: 0.02}
trades: [{id: p, type: vanilla, option: put, strike: -0.005, expiry: 1}]
simulation: {paths: 8192}`

func TestSmileShowsWhatItCanAndNoStandIn(t *testing.T) {
	curves, warnings := smilesOf(t, jobOf(t, negativeStrike), "--strikes", "0.002")
	assert.Contains(t, warnings, "market is left out")
	assert.NotContains(t, curves, "market")
	assert.InDelta(t, 0.005, *curves["hagan"].Vols[0], 1e-5)

	curves, _ = smilesOf(t, "../../../examples/jgb/job.yaml")
	assert.NotContains(t, curves, "black-scholes")

	saved := filepath.Join(t.TempDir(), "flat.json")
	lockstep(t, 0, "calibrate", variant(t, "black-scholes"), "--no-reprice", "--out", saved)
	curves, _ = smilesOf(t, example, "--model", saved, "--expiries", "1Y")
	assert.InDelta(t, 0.103825, *curves["black-scholes"].Vols[0], 1e-9)
}

func TestVannaVolgaFollowsTheConventionsOfTheNearestRow(t *testing.T) {
	const quotes = `
market:
  spot: 100
  domestic: 1%%
  foreign: 8%%
  conventions: {%s}
  vols:
    - {expiry: 1, atm: 12%%, rr25: -2%%, bf25: 0.4%%, rr10: -4%%, bf10: 1.8%%, delta_convention: spot, atm_convention: dns}
    - {expiry: 10, atm: 14%%, rr25: -4%%, bf25: 0.4%%, rr10: -7%%, bf10: 1.8%%, delta_convention: forward, atm_convention: forward}
model: black-scholes
trades:
  - {id: quoted, type: vanilla, option: call, strike: %v, expiry: 10}
  - {id: between, type: no-touch, barrier_type: down, barrier: 50, expiry: 8}`
	// The call with a forward delta of 25% has a vol of 14% - 2% + 0.4%, and N(-0.67449) is a quarter.
	deviation := 0.124 * math.Sqrt(10)
	strike := 100 * math.Exp(-0.7+0.6744897501960817*deviation+deviation*deviation/2)
	got := priceJSON(t, 0, jobOf(t, quotes, "", strike), "--method", "vanna-volga").Results
	assert.InEpsilon(t, reference.BlackScholes{Spot: 100, Rate: 0.01, Yield: 0.08, Vol: 0.124}.Vanilla(1, strike, 10), got[0].Price, 1e-9)
	assert.Equal(t, priceJSON(t, 0, jobOf(t, quotes, "delta: forward, atm: forward", strike), "--method", "vanna-volga").Results, got)
}

func TestSecondOpinionsMarkAnExpiredTradeAndOpenNoBackend(t *testing.T) {
	const book = "market: {spot: 100, domestic: 0, vols: 0.2}\nmodel: %s\nvaluation_date: 2026-01-09\ntrades:\n" +
		"- {id: old, type: vanilla, option: put, strike: 110, expiry: 2025-01-01}\n" +
		"- {id: live, type: vanilla, option: put, strike: 110, expiry: 1}"
	job := jobOf(t, book, "black-scholes")
	for _, method := range []string{"formula", "pde", "vanna-volga"} {
		stdout, warnings := lockstep(t, 0, "price", job, "--method", method)
		assert.Regexp(t, `old .*expired\n`, stdout)
		assert.Regexp(t, `^warning: .*old: expired and settled[^\n]*\n$`, warnings)
	}
	results, _ := risks(t, 0, job, "--method", "formula", "--greeks")
	require.Contains(t, results[0].Greeks, "gamma")
	assert.Zero(t, results[0].Greeks["gamma"].Value)

	sabr := jobOf(t, book, "{type: sabr, alpha: 2, beta: 0.5, rho: -0.3, nu: 0.4}")
	_, warnings := lockstep(t, 0, "price", sabr, "--method", "formula", "--greeks=delta,gamma")
	assert.Contains(t, warnings, "use --method mc for gamma")
	lockstep(t, 0, "price", sabr, "--method", "formula", "--greeks")

	lockstep(t, 2, "price", job, "--method", "formula", "--backend", "abacus")
	_, stderr := lockstep(t, 1, "price", jobOf(t, book, "{type: slv, base: mixed}"), "--method", "pde", "--backend", "gpu")
	assert.Contains(t, stderr, "--backend gpu")
}
