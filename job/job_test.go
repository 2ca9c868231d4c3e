package job_test

import (
	"context"
	"encoding/json"
	"math"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"testing"

	"github.com/lockstep-mc/lockstep/cpu"
	"github.com/lockstep-mc/lockstep/errkind"
	"github.com/lockstep-mc/lockstep/internal/cli/command"
	"github.com/lockstep-mc/lockstep/internal/testkit/check"
	"github.com/lockstep-mc/lockstep/job"
	"github.com/lockstep-mc/lockstep/pricing"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

var host = check.Must(cpu.New(cpu.Options{}))

func TestAJobGivesWhatTheCommandDoesOnAnyNumberOfGoroutines(t *testing.T) {
	const path = "../internal/run/shard/testdata/job.yaml"
	var out, problems strings.Builder
	flags := "--greeks=delta,vega --rho-by-tenor --by-parameter --sticky strike --seed 7 --format json"
	command.Execute(t.Context(), append([]string{"price", path}, strings.Fields(flags)...), &out, &problems)
	var want struct {
		Run      struct{ Fingerprint string }
		Warnings []job.Warning
	}
	require.NoError(t, json.Unmarshal([]byte(out.String()), &want), problems.String())

	j, err := job.Load(path, job.Options{
		Greeks: []pricing.Greek{pricing.Delta, pricing.Vega}, RhoByTenor: true, ByParameter: true, Sticky: "strike",
		Simulation: map[string]string{"seed": "7"},
	})
	require.NoError(t, err)
	var runs sync.WaitGroup
	for range 3 {
		runs.Go(func() {
			got := check.Must(j.Run(t.Context(), host))
			assert.Equal(t, want.Run.Fingerprint, got.Fingerprint)
			assert.Equal(t, want.Warnings, got.Warnings)
			assert.Len(t, got.Totals[0].ProfitAndLoss, len(got.Scenarios))
			assert.Equal(t, []string{"domestic all", "foreign all"}, got.Tenors["FX"])
			assert.Equal(t, []string{"vol"}, got.Parameters["INDEX"])
		})
	}
	runs.Wait()
}

func TestAJointTradeHasItsRisksByAsset(t *testing.T) {
	j, err := job.Load(write(t, `underlyings:
  A: {market: {spot: 100, domestic: 0}, model: {type: black-scholes, vol: 0.001}}
  B: {market: {spot: 50, domestic: 0}, model: {type: black-scholes, vol: 0.001}}
correlations: [{first: A, second: B, correlation: 0.5}]
baskets: {X: {kind: sum, weights: {A: 1, B: -3}}}
trades: [{id: a, underlying: X, type: forward, strike: 0, expiry: 1}, {id: b, underlying: B, type: forward, strike: 0, expiry: 1}]
simulation: {paths: 1024, steps_per_year: 1}`), job.Options{Greeks: []pricing.Greek{pricing.Delta}})
	require.NoError(t, err)
	got := check.Must(j.Run(t.Context(), host))
	assert.Empty(t, got.ByAsset[1])
	for want, risk := range map[float64]job.AssetRisk{-3: got.ByAsset[0][1], -2: got.TotalsByAsset[0][1]} {
		assert.Equal(t, "delta B", risk.Risk+" "+risk.Asset)
		assert.InDelta(t, want, risk.Value, 1e-3)
	}
}

// A product of two spots is worth 100 × 50 × exp(0.5 × 0.2 × 0.3). The put's lattice value is in Longstaff and Schwartz (2001).
func TestAJobGivesCrossRisksAndDualBounds(t *testing.T) {
	j, err := job.Load(write(t, `underlyings:
  A: {market: {spot: 100, domestic: 0}, model: {type: black-scholes, vol: 0.2}}
  B: {market: {spot: 50, domestic: 0}, model: {type: black-scholes, vol: 0.3}}
  C: {market: {spot: 36, domestic: 6%}, model: {type: black-scholes, vol: 0.2}}
correlations: [{first: A, second: B, correlation: 0.5}]
scripts: |
  def product():
      pay(1, spot(1, "A") * spot(1, "B"))
trades:
  - {id: a, underlying: A, type: product}
  - {id: b, underlying: C, type: vanilla, option: put, strike: 40, expiry: 1, exercise: american}
simulation: {paths: 8192, sampler: sobol}`), job.Options{CrossGamma: true, ByCorrelation: true, DualBound: true})
	require.NoError(t, err)
	got, risks := check.Must(j.Run(t.Context(), host)), map[string]float64{}
	for _, risk := range got.ByAsset[0] {
		risks[risk.Risk+" "+risk.Asset+" "+risk.With] = risk.Value
	}
	assert.InEpsilon(t, math.Exp(0.03), risks["cross_gamma A B"], 0.01)
	assert.InEpsilon(t, 5000*0.06*math.Exp(0.03), risks["correlation A B"], 0.02)
	require.Len(t, got.ExerciseGaps, 1)
	assert.InDelta(t, 4.48, got.Trades[1].Price.Value+got.ExerciseGaps["b"].Value, 0.04)
}

func write(t *testing.T, text string) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), "job.yaml")
	require.NoError(t, os.WriteFile(path, []byte(text), 0o600))
	return path
}

const (
	flat  = "market: {spot: 100, domestic: 0, vols: 20%}\nsimulation: {paths: 1024}\n"
	aCall = "trades: [{id: a, type: vanilla, option: call, strike: 100, expiry: 1}]\n"
)

func TestUnusableInputIsOfItsKindAndHasItsPlace(t *testing.T) {
	path := write(t, flat+aCall+"model: {type: heston, rho: 2}")
	_, err := job.Load(path, job.Options{})
	require.ErrorIs(t, err, errkind.ErrBadInput)
	assert.Equal(t, errkind.Place{File: path, Line: 4, Field: "rho"}, errkind.PlaceOf(err))

	sound := write(t, flat+aCall+"model: black-scholes")
	for name, o := range map[string]job.Options{
		"absent.csv": {Trades: "absent.csv"}, "pahts": {Simulation: map[string]string{"pahts": "9"}}, "Greek(40)": {Greeks: []pricing.Greek{40}},
	} {
		_, err = job.Load(sound, o)
		require.ErrorIs(t, err, errkind.ErrBadInput)
		require.ErrorContains(t, err, name)
	}

	lone := "market: {spot: 100, domestic: 0, vols: [{expiry: 1, atm: 20%}]}\n"
	_, err = check.Must(job.Load(write(t, lone+aCall+"model: sabr"), job.Options{})).Run(t.Context(), host)
	require.ErrorIs(t, err, errkind.ErrBadInput, "one quote cannot fit three parameters")
}

func TestAMissingFixingKeepsItsKind(t *testing.T) {
	const running = "valuation_date: 2020-06-01\nmodel: black-scholes\n" +
		"trades: [{id: a, type: asian, option: call, strike: 100, expiry: 1, fixings: [2020-05-01, 1]}]"
	results := check.Must(check.Must(job.Load(write(t, flat+running), job.Options{})).Run(t.Context(), host))
	require.ErrorIs(t, results.Trades[0].Price.Err, errkind.ErrMissingFixing)
	assert.ErrorContains(t, results.Trades[0].Price.Err, "2020-05-01")
}

func TestMisuseGivesAnError(t *testing.T) {
	j := check.Must(job.Load(write(t, flat+aCall+"model: black-scholes"), job.Options{}))
	_, err := new(job.Job).Run(t.Context(), host)
	require.ErrorIs(t, err, errkind.ErrBadInput)
	_, err = j.Run(t.Context(), nil)
	require.ErrorIs(t, err, errkind.ErrBadInput)

	ended, end := context.WithCancel(t.Context())
	end()
	_, err = j.Run(ended, host)
	require.ErrorIs(t, err, context.Canceled)
	assert.NotErrorIs(t, err, errkind.ErrBadInput)
}
