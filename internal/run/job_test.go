package run

import (
	"context"
	"errors"
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/lockstep-mc/lockstep/calibrate"
	"github.com/lockstep-mc/lockstep/cpu"
	"github.com/lockstep-mc/lockstep/internal/base/fault"
	"github.com/lockstep-mc/lockstep/internal/base/warning"
	"github.com/lockstep-mc/lockstep/internal/run/result"
	"github.com/lockstep-mc/lockstep/internal/spec"
	"github.com/lockstep-mc/lockstep/internal/spec/input"
	"github.com/lockstep-mc/lockstep/internal/testkit/check"
	"github.com/lockstep-mc/lockstep/internal/valuation"
	"github.com/lockstep-mc/lockstep/market"
	"github.com/lockstep-mc/lockstep/models"
)

const (
	flatMarket   = "market: {spot: 100, domestic: 5%}\n"
	blackScholes = "model: {type: black-scholes, vol: 0.2}\n"
	sabr         = "model: {type: sabr}\n"
	skew         = "[{expiry: 1, strike: 90, vol: 22%}, {expiry: 1, strike: 100, vol: 20%}, {expiry: 1, strike: 110, vol: 19%}]"
)

func withVols(vols string) string {
	return "market:\n  spot: 100\n  domestic: 0\n  vols: " + vols + "\n"
}

// opened is a run, with the warnings of its start.
type opened struct {
	*Run
	*Underlying // the first
	Warnings    []warning.Warning
}

// openText reads a job as job.yaml, in a folder of its own.
func openText(t *testing.T, text string, o spec.Overrides) (opened, error) {
	t.Helper()
	t.Chdir(t.TempDir())
	require.NoError(t, os.WriteFile("job.yaml", []byte(text), 0o600))
	r, warnings, err := Open("job.yaml", o)
	if err != nil {
		return opened{}, err
	}
	return opened{r, r.Underlyings[0], warnings}, nil
}

// purposeOf does not ask for a book that a job lacks.
func purposeOf(text string) spec.Overrides {
	if strings.Contains(text, "trades:") {
		return spec.Overrides{}
	}
	return spec.Overrides{Purpose: spec.Smiles}
}

func refusalOf(t *testing.T, text string) error {
	t.Helper()
	_, err := openText(t, text, purposeOf(text))
	return err
}

func load(t *testing.T, text string) opened {
	t.Helper()
	return check.Must(openText(t, text, purposeOf(text)))
}

var host = check.Must(cpu.New(cpu.Options{}))

// price returns the warnings that pricing adds.
func (o opened) price(t *testing.T) (result.Prices, []warning.Warning) {
	t.Helper()
	require.NoError(t, o.Run.finish(t.Context(), host))
	o.TakeWarnings()
	return check.Must(o.Price(t.Context(), host)), o.TakeWarnings()
}

func (o opened) calibration(t *testing.T, repriced bool) result.Calibration {
	t.Helper()
	return check.Must(o.Calibrate(t.Context(), host, check.Must(o.ForCalibration("")), repriced))
}

func TestUnusableJobsNameTheLineAndTheField(t *testing.T) {
	const negativeStrike = "strike: -0.004 is not above 0, as a lognormal vol needs; use normal or shifted vols"
	const calendarArbitrage = "job.yaml:6: expiry: calendar arbitrage: " +
		"total variance at the forward falls from expiry 1 (vol 0.3) to expiry 2 (vol 0.2)"
	zeroSpot := "market: {spot: 0, domestic: 0, vols: 20%}\n" + sabr + "trades: [{id: floor, strike: -0.004}]"
	for text, want := range map[string]string{
		"":                                           "job.yaml: the file must hold one YAML document",
		"a: 1\n---\nb: 2":                            "it holds 2",
		"market: [":                                  "job.yaml:1: this is not YAML",
		"market:\n\tspot: 1":                         "line 2 has a tab or a no-break space",
		"- 1":                                        "job.yaml:1: expected a mapping",
		flatMarket:                                   "job.yaml:1: model: is missing",
		flatMarket + flatMarket:                      "job.yaml:2: market: is given twice",
		flatMarket + "modle: {}":                     `job.yaml:2: modle: unknown key; did you mean "model"?`,
		flatMarket + "model: sabre":                  `job.yaml:2: type: "sabre"`,
		flatMarket + "model: {type: hestn}":          `did you mean "heston"?`,
		flatMarket + "model: {type: heston}":         "job.yaml:2: v0: is missing",
		flatMarket + sabr:                            "job.yaml:2: alpha: is missing, and the market has no vols",
		"market: {spot: 1}\n" + blackScholes:         "job.yaml:1: domestic: is missing",
		"valuation_date: 27/07/15\n" + sabr:          "job.yaml:1: valuation_date:",
		withVols("10.38") + sabr:                     "job.yaml:4: vols: 10.38 would be 1038%; write 10.38% or 0.1038",
		withVols("0") + sabr:                         "job.yaml:4: vols: must be above 0",
		withVols("absent.csv") + sabr:                "job.yaml:4: vols: open absent.csv",
		withVols("[]") + sabr:                        "job.yaml:4: vols: there are no vol quotes",
		withVols("[{expiry: 6M}]") + sabr:            `job.yaml:4: expiry: "6M" needs a valuation_date`,
		withVols("[{expiry: 1, atm: 10.38}]") + sabr: "atm: 10.38 would be 1038%",

		withVols("[{expiry: 1, atm: 10%, rr25: 1%}]") + sabr:                           "bf25: is missing",
		withVols("[{expiry: 1, strike: 90, vol: 10%, atm: 9%}]") + sabr:                "atm: does not apply",
		withVols("[{expiry: 1, strike: -0.004, vol: 20%}]") + sabr:                     negativeStrike,
		withVols("\n  - {expiry: 1, atm: 30%}\n  - {expiry: 2, atm: 20%}") + sabr:      calendarArbitrage,
		withVols("20%") + "model:\n  type: sabr\n  rho: 2":                             "job.yaml:7: rho: must be from -1 to 1",
		flatMarket + "model: {type: sabr, alpha: 1, beta: 1, rho: 0, nu: 1, fit: atm}": "job.yaml:2: fit: does not apply",

		"market: {spot: -1, domestic: 0}\n" + blackScholes:                            "job.yaml:1: spot: -1 is out of the range",
		"market: {spot: .nan, domestic: 0}\n" + blackScholes:                          `job.yaml:1: spot: ".nan" is not a number`,
		"market: {spot: 1, domestic: 5}\n" + blackScholes:                             "domestic: 5 would be 500%",
		"market: {spot: 1, domestic: [{maturity: 1, rate: 0, discount: 1}]}\n" + sabr: "not both",
		flatMarket + "model: {type: sabr, alpha: 0.2, rho: 0, nu: 1}":                 "job.yaml:2: beta: is missing",
		flatMarket + "model: {type: sabr, alpha: 10.38, beta: 1, rho: 0, nu: 1}":      "alpha: 10.38 would be 1038%",
		withVols("20%") + "model: {type: sabr, nu: 40}":                               "nu: 40 would be 4000%",
		zeroSpot: `normal or shifted vols (vol_type, vol_shift); trade "floor" at job.yaml:3`,

		flatMarket + blackScholes + "simulation: {paths: 1}":            "job.yaml:3: paths: must be from 2",
		flatMarket + blackScholes + "simulation: {steps_per_year: 2.5}": "job.yaml:3: steps_per_year: must be a whole number",
		flatMarket + blackScholes + "simulation: {seed: -1}":            "job.yaml:3: seed:",
		flatMarket + blackScholes + "simulation: {sampler: halton}":     "job.yaml:3: sampler:",
	} {
		err := refusalOf(t, text)
		assert.ErrorContains(t, err, want, text)
	}
}

func TestTablesAreFilesBesideTheJobOrInline(t *testing.T) {
	directory := t.TempDir()
	require.NoError(t, os.WriteFile(filepath.Join(directory, "usd.csv"), []byte("maturity,discount\n1Y,0.95\n"), 0o600))
	text := "valuation_date: 2017-01-31\nmarket: {spot: 100, domestic: usd.csv, foreign: [{maturity: 2, rate: 1%}]}\n" + blackScholes
	path := filepath.Join(directory, "job.yaml")
	require.NoError(t, os.WriteFile(path, []byte(text), 0o600))
	j := check.Must(spec.Read(path, purposeOf(text))).Underlyings[0]
	assert.InEpsilon(t, 100*math.Exp(-0.01)/0.95, j.Market.Forward(1), 1e-15)
}

func TestConventionsMayChangeByRow(t *testing.T) {
	j := load(t, `market:
  spot: 100
  domestic: 1%
  foreign: 5%
  conventions: {delta: spot-pa}
  vols:
    - {expiry: 1, atm: 20%, rr25: 0, bf25: 0}
    - {expiry: 3, atm: 20%, rr25: 0, bf25: 0, delta_convention: forward, atm_convention: forward}
`+sabr)
	expiries := j.calibration(t, false).Expiries
	assert.InDelta(t, 100*math.Exp(-0.04-0.02), expiries[0].Quotes[1].Strike, 1e-10)
	assert.InDelta(t, 100*math.Exp(-0.12), expiries[1].Quotes[1].Strike, 1e-10)
	assert.InDelta(t, 118.96392422, expiries[1].Quotes[2].Strike, 1e-6) // from QuantLib's BlackDeltaCalculator
}

// Each job quotes one vol at every strike, so the fit must give that vol back at any expiry.
func TestFlatVolsOfEveryType(t *testing.T) {
	fit := load(t, withVols("20%")+"model: {type: black-scholes}").Fit.Model.(*calibrate.BlackScholesFit)
	assert.Equal(t, models.BlackScholes{Vol: 0.2}, check.Must(fit.At(3)))
	const lognormal = "market: {spot: 0.01, domestic: 0, vols: 20%}\n"
	const shifted = "market: {spot: -0.002, domestic: 0, vols: 20%, conventions: {vol_shift: 2%}}\n"
	const normal = "market: {spot: -0.002, domestic: 0, vols: 0.5%, conventions: {vol_type: normal}}\n" +
		"model: {type: sabr, beta: 0}"
	for text, c := range map[string]struct {
		volType market.VolType
		vol     float64
	}{
		lognormal + sabr: {market.VolType{}, 0.2},
		shifted + sabr:   {market.VolType{Shift: 0.02}, 0.2},
		normal:           {market.VolType{Normal: true}, 0.005},
	} {
		j := load(t, text)
		model := check.Must(j.Fit.Model.(*calibrate.SABRFit).At(2))
		assert.InEpsilon(t, c.vol, check.Must(model.ImpliedVol(c.volType, j.Market.Spot, j.Market.Spot+0.002, 2)), 1e-3)
		assert.Empty(t, j.Warnings)
	}
}

func TestDoubtfulJobsWarn(t *testing.T) {
	frown := "[{expiry: 1, strike: 90, vol: 15%}, {expiry: 1, strike: 100, vol: 20%}, {expiry: 1, strike: 110, vol: 15%}]"
	const poorFit = "job.yaml:4: vol: at expiry 1 and strike 100: SABR fits poorly, and here worst, by about -333 bp"
	const shortSwap = "market: {spot: 1, domestic: [{maturity: 0.25, swap: 4%}]}\n"
	const normalVols = "market: {spot: 0.02, domestic: 0, vols: 65, conventions: {vol_type: normal}}\n"
	for text, want := range map[string]string{
		"market: {spot: 1, domestic: 0.54}\n" + blackScholes:          "job.yaml:1: domestic: 0.54 is read as 54%",
		withVols(frown) + sabr:                                        poorFit,
		withVols("[{expiry: 1, strike: 9, vol: 20%}]") + blackScholes: "job.yaml:4: strike: every strike of this expiry is to one side",
		shortSwap + blackScholes:                                      "swap: the table looks like an OIS",
		normalVols + blackScholes:                                     "vols: 65 is read as 6500%",
	} {
		assert.Contains(t, strings.Join(warning.Messages(load(t, text).Warnings), "\n"), want)
	}
	assert.Empty(t, load(t, "market: {spot: 1, domestic: 150%}\nmodel: {type: black-scholes, vol: 400%}").Warnings)
}

func FuzzJob(f *testing.F) {
	const trades = "trades: [{id: a, type: barrier, barrier_type: up-out, option: call, strike: 100, " +
		"barrier: 120, expiry: 0.1, rebate: 1, monitoring: [0.05]}]"
	f.Add(flatMarket + blackScholes + trades)
	f.Add(withVols("[{expiry: 1, atm: 10%, rr25: -1%, bf25: 0.3%}]") + "  conventions: {strangle: market, delta: spot-pa}\n" + sabr + trades)
	f.Add(withVols("&v 20%") + "model: {type: heston, v0: *v, kappa: 1, theta: 0.04, xi: 1, rho: -0.5}\n" + trades)
	f.Add(flatMarket + "model: {type: sabr, alpha: 2, beta: 0.25, rho: 0, nu: 1, boundary: free}\n" +
		"trades: [{id: b, type: double-no-touch, lower: 90, upper: 110, expiry: 1, window_end: 0.5}]")
	f.Add(withVols(skew) + "  dividends: [{ex_date: 0.07, cash: 1, proportion: 1%}]\n" +
		"model: {type: local-vol, smile: svi, method: formula}\n" + trades)
	f.Add(withVols(skew) + "model: {type: slv, particles: 1000, horizon: 0.01, base: {type: td-sabr, beta: 1}}\n" + trades)
	f.Add("market: {domestic: {table: [{maturity: 1, deposit: 1%}, {maturity: 5, swap: 2%}], interpolation: spline}, " +
		"rate_vols: [{expiry: 1, tenor: 6M, normal_vol: 1%}]}\n" +
		"model: {type: hull-white, mean_reversion: 0.1}\n" +
		"trades: [{id: c, type: cap, strike: 1%, start: 0, maturity: 2, frequency: 2, barrier_type: up-in, barrier: 3%}, " +
		"{id: d, type: bond-option, option: put, strike: 1, expiry: 1, cashflows: [{date: 2, amount: 1}], " +
		"barrier_type: down-out, barrier: 0.9}]")
	f.Add("valuation_date: 2015-07-27\n" +
		"underlyings: {A: {market: {spot: 100, domestic: 0, spot_lag: 2, holidays: [2015-08-03], " +
		"history: [{date: 2015-07-20, spot: 99}]}, " +
		"model: {type: black-scholes, vol: 0.2}}}\n" +
		"trades: [{id: e, type: tarf, option: call, strike: 100, target: 9, start: 2015-07-13, expiry: 2W, fixings: weekly}, " +
		"{id: f, type: autocallable, strike: 100, trigger: 105%, coupon: 1%, barrier: 90%, barrier_hit: no, " +
		"fixings: 2, expiry: 1M, payment_date: 1M 2M}]")
	f.Add(flatMarket + blackScholes + trades +
		"\ntotals: {by: type}\nscenarios: {spot: [-5%], domestic: 25bp, shocks: [{scenario: s, vol: 1%}]}")
	f.Add(`underlyings:
  A: {base: USD, currency: JPY, market: &m {spot: 1, domestic: 0}, model: &b {type: black-scholes, vol: 0.2}}
  B: {base: EUR, currency: USD, market: *m, model: *b}
correlations: {matrix: {A: [1], B: [0.5, 1]}}
baskets: {W: {kind: worst, weights: {A: 1, B: -2}, initial: {A: 1, B: 3}, currency: EUR}, X: {kind: cross, base: EUR, currency: JPY}}
trades:
  - {id: a, underlying: W, type: forward, strike: 1, expiry: 1}
  - {id: b, underlying: X, quanto: USD, type: forward, strike: 1, expiry: 1}
scenarios: {correlation: 1%, shocks: [{scenario: s, underlying: A, with: B, correlation: -0.1}]}`)
	simulator := check.Must(cpu.New(cpu.Options{Threads: 1}))
	f.Fuzz(func(t *testing.T, text string) {
		files := map[string][]byte{"job.yaml": []byte(text)}
		found := check.Must(Check(t.Context(), "job.yaml", spec.Overrides{Files: files}))
		_, _, err := Open("job.yaml", spec.Overrides{Purpose: spec.Calibration, Files: files})
		if err != nil {
			require.ErrorContains(t, err, "job.yaml")
			require.ErrorIs(t, err, fault.ErrBadInput)
			require.NotEmpty(t, input.All(err), "a check is blocked, but by nothing")
			require.NotEmpty(t, found.Unusable)
			return
		}
		r, _, err := Open("job.yaml", spec.Overrides{Purpose: spec.SecondOpinion, Files: files})
		if err != nil {
			return
		}
		r.Options = valuation.Options{Paths: 2, StepsPerYear: 4}
		ctx, cancel := context.WithTimeout(t.Context(), time.Second)
		defer cancel()
		if err := r.finish(ctx, simulator); err != nil {
			// The fuzzer may ask for millions of particles.
			require.True(t, errors.Is(err, context.DeadlineExceeded) || errors.As(err, &Unusable{}), err)
			return
		}
		results, _, err := r.book().simulate(t.Context(), simulator, r.Options, valuation.Request{})
		require.NoError(t, err)
		for _, r := range results.Trades {
			require.False(t, math.IsNaN(r.Price.Value+r.Price.StdErr) || math.IsInf(r.Price.Value, 0))
		}
	})
}
