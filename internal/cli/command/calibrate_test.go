//go:build !cuda

package command

import (
	"encoding/json"
	"math"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/stat"

	"github.com/lockstep-mc/lockstep/internal/testkit/check"
)

// variant copies the example's folder, with another model in its job.
func variant(t *testing.T, model string) string {
	t.Helper()
	folder := t.TempDir()
	require.NoError(t, os.CopyFS(folder, os.DirFS(filepath.Dir(example))))
	job := filepath.Join(folder, filepath.Base(example))
	rewrite(t, job, `(?m)^model:.*`, "model: "+model)
	return job
}

func rewrite(t *testing.T, path, pattern, replacement string) {
	t.Helper()
	text := check.Must(os.ReadFile(path))
	require.Regexp(t, pattern, string(text))
	require.NoError(t, os.WriteFile(path, regexp.MustCompile(pattern).ReplaceAll(text, []byte(replacement)), 0o600))
}

// missesOf returns the size of each quote's miss in basis points, for a calibration that gives no warning.
func missesOf(t *testing.T, job string, flags ...string) (misses []float64) {
	t.Helper()
	stdout, warnings := lockstep(t, 0, append([]string{"calibrate", job, "--format", "json", "--backend", "cpu"}, flags...)...)
	assert.Empty(t, warnings)
	var fit struct {
		Expiries []struct{ Quotes []map[string]float64 }
	}
	require.NoError(t, json.Unmarshal([]byte(stdout), &fit))
	for _, e := range fit.Expiries {
		for _, q := range e.Quotes {
			misses = append(misses, 1e4*math.Abs(q["model_vol"]-q["market_vol"]))
		}
	}
	return misses
}

func TestEURUSDQuotesComeBack(t *testing.T) {
	check.Heavy(t)
	for _, model := range []string{"local-vol", "slv"} {
		misses := missesOf(t, variant(t, model))
		require.Len(t, misses, 35)
		assert.Less(t, slices.Max(misses), 5.0, model)
		assert.Less(t, stat.Mean(misses, nil), 2.0, model)
	}
	for _, base := range []string{"exp-ou", "heston", "td-sabr", "markov-chain", "mixed"} {
		assert.Less(t, slices.Max(missesOf(t, variant(t, "{type: slv, base: "+base+"}"), "--paths", "524288")), 10.0, base)
	}
}

func TestLongDatedAndEquityQuotesComeBack(t *testing.T) {
	check.Heavy(t)
	misses := missesOf(t, "../../../examples/long-dated/job.yaml", "--paths", "524288")
	require.Len(t, misses, 55)
	assert.Less(t, slices.Max(misses), 15.0)
	assert.Less(t, slices.Max(missesOf(t, "../../../examples/equity/job.yaml", "--paths", "1048576")), 15.0)
}

func TestLocalVolOnSABRSmilesIsFrankenasColumnLV(t *testing.T) {
	check.Heavy(t)
	p := priceJSON(t, 0, variant(t, "{type: local-vol, smile: sabr, method: formula}"))
	for i, want := range []float64{1578.90, 13053.32, 10347.13, 18794.05, 36807.21, 8934.60} {
		assert.InDelta(t, want, p.Results[i].Price, 0.015*want+2*p.Results[i].StdErr)
	}
}

func TestTheCorruptRowOfFrankenasTable5IsNamed(t *testing.T) {
	job := variant(t, "slv")
	rewrite(t, filepath.Join(filepath.Dir(job), "quotes.csv"), "bf10\n", "bf10\n2015-07-28,7.865%,7.89%,0.14%,-3.33%,0.82%\n")
	_, problem := lockstep(t, 2, "calibrate", job)
	assert.Contains(t, problem, "quotes.csv:2: rr25:")
}

func TestPoorFitWarns(t *testing.T) {
	table, warnings := lockstep(t, 0, "calibrate", variant(t, "heston"), "--paths", "50000")
	const poorFit = `quotes.csv:2: vol: at expiry 2015-08-03 and strike 1.1234: the fit is poor: ` +
		`repricing gives a vol of 0.11\d* for the quoted 0.1235`
	assert.Regexp(t, poorFit, warnings)
	assert.Contains(t, table, "model heston, v0 ")
	table, warnings = lockstep(t, 0, "calibrate", variant(t, "local-vol"), "--paths", "2")
	assert.Contains(t, warnings, "too few paths reach this strike")
	assert.NotContains(t, table, "NaN")
}

func TestSavedModelsPriceWithTheSameBits(t *testing.T) {
	check.Heavy(t)
	for _, model := range []string{
		"black-scholes", "sabr", "{type: sabr, beta: 0.9, rho: -0.1, fit: atm}", "heston", "td-sabr",
		"local-vol", "{type: local-vol, method: formula, smile: svi}",
		"{type: slv, particles: 1000, mixing: 0.3}", "{type: slv, particles: 1000, base: heston}", "{type: slv, particles: 1000, base: td-sabr}",
		"{type: slv, particles: 1000, base: markov-chain}", "{type: slv, particles: 1000, base: mixed}",
	} {
		job := variant(t, model)
		folder := filepath.Dir(job)
		rewrite(t, filepath.Join(folder, "book.csv"), "2016-01-27", "2015-11-11") // between the quoted expiries
		saved, want := filepath.Join(folder, "model.json"), priceJSON(t, 0, job, "--paths", "300")
		lockstep(t, 0, "calibrate", job, "--no-reprice", "--seed", "7", "--out", saved)
		assert.Equal(t, want, priceJSON(t, 0, job, "--paths", "300", "--model", saved), model)

		rewrite(t, job, `(?m)^model:.*`, "model: model.json")
		rewrite(t, job, `  vols:.*\n`, "")
		assert.Equal(t, want, priceJSON(t, 0, job, "--paths", "300"), model)
	}
}

func TestSavedModelWarnsOfAnotherMarket(t *testing.T) {
	job := variant(t, "local-vol")
	saved := filepath.Join(t.TempDir(), "model.json")
	lockstep(t, 0, "calibrate", job, "--paths", "100", "--out", saved)
	warnings := func() string {
		_, text := lockstep(t, 0, "price", job, "--paths", "300", "--backend", "cpu", "--model", saved)
		return text
	}
	assert.Empty(t, warnings())
	rewrite(t, job, "quotes.csv", "10%")
	assert.Contains(t, warnings(), "was calibrated to other vols")
	rewrite(t, job, "  vols:", "  dividends: [{ex_date: 3, cash: 0.01}]\n  vols:")
	assert.Contains(t, warnings(), "was calibrated with other dividends")
	rewrite(t, job, "eur.csv", "1%")
	assert.Contains(t, warnings(), "was calibrated on other curves")
	rewrite(t, job, "spot: 1.0988", "spot: 1.1")
	assert.Contains(t, warnings(), "was calibrated at a spot of 1.0988, not 1.1,")
	rewrite(t, job, "date: 2015-07-27", "date: 2015-07-24")
	assert.Contains(t, warnings(), "was calibrated on 2015-07-27, not 2015-07-24")
}

func TestSavedModelRepeatsTheWarningsOfItsFit(t *testing.T) {
	job, saved := variant(t, "heston"), filepath.Join(t.TempDir(), "model.json")
	lockstep(t, 0, "calibrate", job, "--no-reprice", "--out", saved)
	_, warnings := lockstep(t, 0, "price", job, "--paths", "300", "--model", saved)
	assert.Regexp(t, `model.json: when it was calibrated: .*quotes.csv:2: .* Heston fits poorly`, warnings)
}

func TestOutReplacesOnlyAModel(t *testing.T) {
	job := variant(t, "black-scholes")
	for target, want := range map[string]string{
		job:                        "is not a saved model",
		filepath.Dir(job):          "is a folder",
		job + "-absent/model.json": "-absent",
		"":                         "is empty",
	} {
		stdout, problem := lockstep(t, 2, "calibrate", job, "--out", target)
		assert.Empty(t, stdout)
		assert.Contains(t, problem, want)
	}
	assert.True(t, strings.HasPrefix(string(check.Must(os.ReadFile(job))), "# Six"))
}
