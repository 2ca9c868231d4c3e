//go:build !cuda

package command

import (
	"encoding/json"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/lockstep-mc/lockstep/internal/testkit/check"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

const (
	jgb       = "../../../examples/jgb/job.yaml"
	hullWhite = "../../../examples/rates/hull-white.yaml"
)

func TestLongDatedQuotesComeBackWithStochasticRates(t *testing.T) {
	check.Heavy(t)
	misses := missesOf(t, "../../../examples/long-dated/hybrid.yaml", "--paths", "524288")
	require.Len(t, misses, 55)
	assert.Less(t, slices.Max(misses[:40]), 10.0)
	assert.Less(t, slices.Max(misses), 20.0)
}

type bondFit struct {
	Parameters map[string]float64
	Expiries   []struct{ Quotes []map[string]float64 }
}

func fitBond(t *testing.T, job string, flags ...string) (fit bondFit) {
	t.Helper()
	stdout, _ := lockstep(t, 0, append([]string{"calibrate", job, "--no-reprice", "--format", "json"}, flags...)...)
	require.NoError(t, json.Unmarshal([]byte(stdout), &fit))
	return fit
}

// The figures are from Fujiwara, Kijima and Nishide. Their own estimates miss table 6 by up to 0.08.
func TestJGBTables4And6(t *testing.T) {
	check.Heavy(t)
	saved := filepath.Join(t.TempDir(), "jgb.json")
	fit := fitBond(t, jgb, "--out", saved)
	quotes := slices.Concat(fit.Expiries[0].Quotes, fit.Expiries[1].Quotes)
	for i, want := range []float64{
		6.54, 6.17, 5.82, 5.48, 5.16, 4.85, 4.56, 4.28, 4.02, 3.77, 3.53, 3.31,
		5.27, 5.06, 4.85, 4.65, 4.45, 4.25, 4.06, 3.88,
	} {
		assert.InDelta(t, want, 100*quotes[i]["model_vol"], 0.25)
	}
	results := priceJSON(t, 0, jgb, "--model", saved).Results
	for i, want := range []float64{
		0.0318, 0.0375, 0.0455, 0.0569, 0.0733, 0.0969, 0.1312, 0.1823, 0.2564, 0.3622, 0.5113, 0.7131,
		0.0793, 0.1276, 0.2039, 0.3219, 0.4995, 0.7569, 1.1124, 1.5766,
	} {
		assert.InDelta(t, want, results[i].Price, 0.03)
	}

	folder := t.TempDir()
	require.NoError(t, os.CopyFS(folder, os.DirFS(filepath.Dir(jgb))))
	rewrite(t, filepath.Join(folder, "job.yaml"), "sigma: 0.007", "sigma: 0.007, seed: 5")
	require.Len(t, fit.Parameters, 15)
	for name, alpha := range fitBond(t, filepath.Join(folder, "job.yaml")).Parameters {
		assert.InEpsilon(t, fit.Parameters[name], alpha, 0.015, name)
	}
}

func TestHullWhiteGivesItsSwaptionsBackAndItsFormulasAgree(t *testing.T) {
	assert.Less(t, slices.Max(missesOf(t, hullWhite)), 1e-6)
	simulated, exact := priceJSON(t, 0, hullWhite), priceJSON(t, 1, hullWhite, "--method", "formula")
	for _, i := range []int{0, 1, 3} {
		assert.InDelta(t, exact.Results[i].Price, simulated.Results[i].Price, 4*simulated.Results[i].StdErr)
	}
	assert.Contains(t, exact.Results[2].Error, "hull-white.yaml:9: type: there is a formula only")
	stdout, _ := lockstep(t, 1, "price", hullWhite, "--method", "formula", "--format", "json")
	assert.Contains(t, stdout, `"hedge": [`)
}

func TestSavedRateModelsPriceWithTheSameBits(t *testing.T) {
	hybrid := filepath.Join(t.TempDir(), "job.yaml")
	require.NoError(t, os.WriteFile(hybrid, []byte(`
market: {spot: 100, domestic: 1%, vols: 12%}
model: {type: hw-dupire, base: markov-chain, particles: 1000, domestic: {mean_reversion: 0, sigma: 1%}, `+
		`foreign: {mean_reversion: 0.1, sigma: [{end: 1, sigma: 0}, {end: 2, sigma: 1%}]}}
trades: [{id: a, type: prdc, maturity: 3, frequency: 2, foreign_coupon: 10%, domestic_coupon: 8%, reference: 100}]`), 0o600))
	for _, job := range []string{hullWhite, "../../../examples/rates/sabr.yaml", hybrid} {
		saved := filepath.Join(t.TempDir(), "model.json")
		lockstep(t, 0, "calibrate", job, "--no-reprice", "--out", saved)
		assert.Equal(t, priceJSON(t, 0, job, "--paths", "300"), priceJSON(t, 0, job, "--paths", "300", "--model", saved), job)
		_, warnings := lockstep(t, 0, "price", job, "--paths", "3000", "--backend", "cpu", "--model", saved)
		_, direct := lockstep(t, 0, "price", job, "--paths", "3000", "--backend", "cpu")
		assert.Equal(t, direct, strings.ReplaceAll(warnings, saved+": when it was calibrated: ", ""), job)
	}
	rewrite(t, hybrid, "sigma: 1%}, foreign", "sigma: 15%}, foreign")
	_, problem := lockstep(t, 2, "price", hybrid)
	assert.Contains(t, problem, "job.yaml:2: vol: the rate vols are too large")
}

func TestARatesColumnInABookOfFXTradesIsPassedOver(t *testing.T) {
	book := filepath.Join(t.TempDir(), "book.csv")
	require.NoError(t, os.WriteFile(book, []byte("id,type,option,strike,expiry,start,capital\na,vanilla,call,1.1,0.5,2015-01-01,7\n"), 0o600))
	_, warnings := lockstep(t, 0, "price", example, "--paths", "100", "--trades", book)
	assert.Contains(t, warnings, "start")
}
