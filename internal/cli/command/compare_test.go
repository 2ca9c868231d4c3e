//go:build !cuda

package command

import (
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestCompareNamesEveryModelThatAWarningIsAbout(t *testing.T) {
	_, _, warnings := compared(t, 0, jobOf(t, negativeStrike), "--methods", "mc")
	assert.Contains(t, warnings, "heston, local-vol, slv, slv-td-sabr are left out: ")
}

func TestCompareLeavesOutASlowPDEUnlessItIsNamed(t *testing.T) {
	const daily = "market: {spot: 100, domestic: 0}\nmodel: {type: heston, v0: 0.01, kappa: 1, theta: 0.01, xi: 0.3, rho: -0.3}\n" +
		"trades: [{id: a, type: no-touch, barrier_type: up, barrier: 130, expiry: 1, monitoring: 1460}]\nsimulation: {paths: 1024}"
	_, names, warnings := compared(t, 0, jobOf(t, daily))
	assert.Equal(t, []string{"heston mc"}, names)
	assert.Equal(t, 1, strings.Count(warnings, "--methods formula,pde"), warnings)
	for methods, want := range map[string]int64{"": 1e8, "pde": 0} {
		var f compareFlags
		c := compareCommand()
		if methods != "" {
			require.NoError(t, c.Flags().Set("methods", methods))
		}
		o, _ := f.options(c)
		assert.Equal(t, want, int64(o.PDE.MostWork))
	}
}

const twoUnderlyings = `
underlyings:
  A:
    market: {spot: 100, domestic: 0, vols: 0.2}
    model: {type: black-scholes, vol: 0.1}
    %s
  B:
    market: {spot: 50, domestic: 0}
    model: {type: black-scholes, vol: 0.3}
trades:
  - {id: a, underlying: A, type: vanilla, option: call, strike: 100, expiry: 0.1}
  - {id: b, underlying: B, type: vanilla, option: call, strike: 50, expiry: 0.1}
simulation: {paths: 1024}
%s`

func TestCompareFitsEachUnderlyingOnItsOwn(t *testing.T) {
	plain := jobOf(t, twoUnderlyings, "", "")
	_, names, warnings := compared(t, 0, plain, "--models", "local-vol", "--methods", "mc")
	assert.Equal(t, []string{"black-scholes (given) mc, local-vol mc", "black-scholes mc"}, names)
	assert.Regexp(t, `local-vol is left out on B: .*job.yaml:8: `, warnings)

	saved := filepath.Join(t.TempDir(), "a.json")
	lockstep(t, 0, "calibrate", jobOf(t, "market: {spot: 100, domestic: 0, vols: 0.2}\nmodel: black-scholes"), "--no-reprice", "--out", saved)
	withCalm := jobOf(t, twoUnderlyings, "compare: {old: "+saved+"}", "compare: {calm: {type: black-scholes, vol: 0.05}}")
	_, names, _ = compared(t, 0, withCalm, "--methods", "mc")
	assert.Equal(t, []string{"black-scholes (given) mc, old mc", "black-scholes mc, calm mc"}, names)

	for want, args := range map[string][]string{
		`hull-white fits none of the underlyings: .*job.yaml:4: `: {plain, "--models", "hull-white"},
		`--models: .*a saved model is of one underlying`:          {plain, "--models", saved},
		`job.yaml:14: old: a saved model is of one underlying`:    {jobOf(t, twoUnderlyings, "", "compare: {old: "+saved+"}")},
		`job.yaml:6: compare: a model needs a name`:               {jobOf(t, twoUnderlyings, `compare: {"": heston}`, "")},
	} {
		_, stderr := lockstep(t, 2, append([]string{"compare"}, args...)...)
		assert.Regexp(t, want, stderr)
	}
}

func TestCompareKeepsTheDigitsOfASmallExactPrice(t *testing.T) {
	// Black's formula gives this put 0.00192134.
	job := jobOf(t, "market: {spot: 100, domestic: 0}\nmodel: {type: black-scholes, vol: 0.1}\n"+
		"trades: [{id: a, type: vanilla, option: put, strike: 73, expiry: 1}]\nsimulation: {paths: 16384}")
	table, _ := lockstep(t, 0, "compare", job)
	assert.Regexp(t, `formula +0\.0019213 `, table)
	assert.Regexp(t, `pde +0\.00192`, table)
}
