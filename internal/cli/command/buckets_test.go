//go:build !cuda

package command

import (
	"encoding/csv"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/lockstep-mc/lockstep/internal/cli"
	"github.com/lockstep-mc/lockstep/internal/testkit/check"
)

const twoCurves = `
market:
  spot: 100
  domestic: [{maturity: 2, discount: 0.92}, {maturity: 0.5, discount: 0.985}, {maturity: 5, discount: 0.8}]
  foreign: [{maturity: 0.5, deposit: 1%%}, {maturity: 2, deposit: 2%%}]
model: {type: black-scholes, vol: 20%%}
simulation: {paths: 8192}
totals: {by: [desk]}
trades:
  - {id: long, desk: a, type: forward, strike: 90, expiry: 2}
  - {id: call, desk: a, type: vanilla, option: call, strike: 100, expiry: 1}
  - {id: knock-out, desk: b, type: barrier, barrier_type: down-out, barrier: 80, option: put, strike: 100, expiry: 1.5, notional: -3}
`

// The forward is worth 100 / (1 + 2 deposit) - 90 discount.
func TestRhoByTenorIsPerUnitOfEachRowsOwnQuote(t *testing.T) {
	job := jobOf(t, twoCurves)
	for _, method := range []string{"derivative", "bump"} {
		results, _ := risks(t, 0, job, "--rho-by-tenor", "--risk-method", method)
		var names []string
		require.Len(t, results[0].RhoByTenor, 5)
		for i, want := range []float64{-90, 0, 0, 0, -200 / (1.04 * 1.04)} {
			got := results[0].RhoByTenor[i]
			names = append(names, got.Curve+" "+got.Maturity)
			assert.InDelta(t, want, got.Value, 4*got.StdErr+1e-3, "%s, %s", method, names[i])
		}
		assert.Equal(t, []string{"domestic 2", "domestic 0.5", "domestic 5", "foreign 0.5", "foreign 2"}, names)
	}
	stdout, _ := lockstep(t, 0, "price", job, "--rho-by-tenor", "--by-parameter", "--format", "csv")
	assert.Subset(t, check.Must(csv.NewReader(strings.NewReader(stdout)).Read()),
		[]string{"rho foreign 2", "rho_stderr domestic 0.5", "parameter vol", "parameter_stderr vol"})
}

func TestTotalsAloneAreTheSumsOfTheTradesRisks(t *testing.T) {
	args := []string{jobOf(t, twoCurves), "--rho-by-tenor", "--by-parameter", "--greeks=delta,rho", "--ladder", "spot=5%"}
	all := func(f figures) []figure {
		return append(f.RhoByTenor, f.ByParameter[0], f.Greeks["delta"], f.Greeks["rho_domestic"], f.PnL[0])
	}
	trades, _ := risks(t, 0, args...)
	prices, totals := risks(t, 0, append(args, "--totals-alone")...)
	for i, trade := range trades {
		assert.Equal(t, figures{ID: trade.ID, Price: trade.Price, StdErr: trade.StdErr}, prices[i])
	}
	require.Len(t, totals, 3)
	for i, members := range [][]figures{trades, trades[:2], trades[2:]} {
		for k, got := range all(totals[i]) {
			want := 0.0
			for _, trade := range members {
				want += all(trade)[k].Value
			}
			assert.InDelta(t, want, got.Value, 1e-6*(1+math.Abs(want)), "total %d, figure %d", i, k)
		}
	}
}

func TestAScenarioThatCannotBePricedFailsAlone(t *testing.T) {
	job := jobOf(t, twoCurves)
	sound, soundTotals := risks(t, 0, job, "--ladder", "vol=-1%,1%")
	results, totals := risks(t, cli.ExitFailed, job, "--ladder", "vol=-1%,-30%,1%")
	sound = append(sound, soundTotals...)
	for i, f := range append(results, totals...) {
		assert.Contains(t, f.PnL[1].Error, "cannot be lowered")
		assert.Equal(t, sound[i].PnL, slices.Delete(f.PnL, 1, 2))
	}
	for more, complaint := range map[string]string{"--totals": "3 of 3 trades lack a figure", "--totals-alone": "as does the trade call"} {
		args, merge := []string{"price", job, "--ladder", "vol=-1%,-30%,1%", more}, []string{"merge"}
		for _, share := range []string{"0/2", "1/2"} {
			shard, _ := lockstep(t, 0, append(args, "--shard", share)...)
			merge = append(merge, filepath.Join(t.TempDir(), "shard"))
			require.NoError(t, os.WriteFile(merge[len(merge)-1], []byte(shard), 0o600))
		}
		want, _ := lockstep(t, cli.ExitFailed, args...)
		got, stderr := lockstep(t, cli.ExitFailed, merge...)
		assert.Equal(t, want, got)
		assert.Contains(t, stderr, complaint)
	}
}

func TestAChoiceOfRiskThatCannotBeMetIsRefused(t *testing.T) {
	job := jobOf(t, twoCurves)
	for flags, want := range map[string]string{
		"--sticky moneyness":               `--sticky: "moneyness" is not one of delta, local-vol, strike`,
		"--risk-method adjoint":            `--risk-method: "adjoint" is not one of bump, derivative`,
		"--sticky=":                        "--sticky: ",
		"--rho-by-tenor --method pde":      "--rho-by-tenor: needs --method mc",
		"--by-parameter --method formula":  "--by-parameter: needs --method mc",
		"--totals-alone --method formula":  "--totals-alone: needs --method mc",
		"--sticky strike --method formula": "--sticky: needs --method mc",
		"--risk-method bump --method pde":  "--risk-method: needs --method mc",
		"--grid spot=-1%,1% --method pde":  "--grid: needs --method mc",
		"--rho-by-tenor --paths 100":       "paths",
	} {
		_, stderr := lockstep(t, cli.ExitBadInput, append([]string{"price", job}, strings.Fields(flags)...)...)
		assert.Contains(t, stderr, want)
	}
}
