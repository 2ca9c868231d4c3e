//go:build !cuda

package command

import (
	"encoding/json"
	"regexp"
	"strings"
	"testing"

	"github.com/lockstep-mc/lockstep/internal/base/warning"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

type warned struct {
	Results []struct {
		Price float64
		Error string
	}
	Warnings []warning.Warning
}

func warningsOf(t *testing.T, wantStatus int, args ...string) (w warned, stderr string) {
	t.Helper()
	stdout, stderr := lockstep(t, wantStatus, append(args, "--format", "json")...)
	require.NoError(t, json.Unmarshal([]byte(stdout), &w))
	require.NotNil(t, w.Warnings, "the key is there even with no warning")
	return w, stderr
}

func (w warned) codes() (codes []string) {
	for _, one := range w.Warnings {
		codes = append(codes, one.Code)
	}
	return codes
}

const aCall = "trades: [{id: a, type: vanilla, option: call, strike: 100, expiry: 1}]\nsimulation: {paths: 8192}\n"

func TestWarningsAreDataInEveryCommand(t *testing.T) {
	job := jobOf(t, "%s", `market: {spot: 100, domestic: 0.25, foreign: 25%, vols: [{expiry: 1, atm: 20%}]}
model: black-scholes
simulation: {paths: 8192}
trades:
  - {id: old, type: vanilla, option: call, strike: 100, expiry: -1}
  - {id: older, type: vanilla, option: call, strike: 100, expiry: -2}`)
	w, stderr := warningsOf(t, 0, "price", job, "--backend", "cpu")
	require.Equal(t, []string{warning.DoubtfulUnit, warning.Expired, warning.Expired}, w.codes())
	assert.Equal(t, []string{"", "old", "older"}, []string{w.Warnings[0].Trade, w.Warnings[1].Trade, w.Warnings[2].Trade})
	assert.Equal(t, "warning: "+w.Warnings[0].Message+"\nwarning: "+w.Warnings[1].Message+"\n", stderr)

	shard, _ := lockstep(t, 0, "price", job, "--shard", "0/1")
	merged, _ := warningsOf(t, 1, "merge", jobOf(t, "%s", shard), "--strict")
	assert.Equal(t, w, merged)
	for _, command := range []string{"price", "compare", "calibrate", "smile"} {
		strict, stderr := warningsOf(t, 1, command, job, "--strict")
		assert.Contains(t, strict.codes(), warning.DoubtfulUnit, command)
		assert.Contains(t, stderr, "--strict: there are warnings: doubtful-unit", command)
	}
	lockstep(t, 1, "check", job, "--strict")
	cleanJob := jobOf(t, "%s", "market: {spot: 100, domestic: 0}\nmodel: {type: black-scholes, vol: 20%}\n"+aCall)
	clean, _ := warningsOf(t, 0, "price", cleanJob, "--strict")
	assert.Empty(t, clean.Warnings)
}

func TestDoubtfulQuotesAndModelsAreWarnedOf(t *testing.T) {
	const wings, smile = "rr25: -1%, bf25: 0.3%", ", conventions: {strangle: smile}"
	for _, c := range []struct{ vols, model, code string }{
		{"[{expiry: 1, atm: 10%, " + wings + "}]" + smile, "local-vol", ""},
		{"[{expiry: 1, atm: 10%, " + wings + "}]", "local-vol", warning.StrangleKind},
		{"[{expiry: 10, atm: 10%, " + wings + "}]" + smile, "local-vol", warning.SpotDelta},
		{"[{expiry: 10, atm: 10%, " + wings + ", delta_convention: forward}]" + smile, "local-vol", ""},
		{"[{expiry: 1, atm: 0.45, rr25: 0.05, bf25: 0.02}]" + smile, "local-vol", warning.DoubtfulUnit},
		{"[{expiry: 1, atm: 45%, rr25: 5%, bf25: 2%}]" + smile, "local-vol", ""},
		{"[{expiry: 1, atm: 10%, " + wings + "}]" + smile, "black-scholes", warning.PoorFit},
		{"[{expiry: 0.9995, atm: 10.1%}, {expiry: 1, atm: 10%}]", "local-vol", warning.MergedExpiry},
		{"[{expiry: 0.9995, atm: 10.1%}, {expiry: 1, atm: 10%}]", "black-scholes", ""},
	} {
		w, _ := warningsOf(t, 0, "price", jobOf(t, "market: {spot: 100, domestic: 0, vols: %s}\nmodel: %s\n%s", c.vols, c.model, aCall))
		assert.Equal(t, c.code, strings.Join(w.codes(), " "), c)
	}
}

func TestEveryCodeIsInTheManual(t *testing.T) {
	found := func(pattern, path string) (codes []string) {
		for _, match := range regexp.MustCompile(pattern).FindAllStringSubmatch(contentOf(path), -1) {
			codes = append(codes, match[1])
		}
		return codes
	}
	inCode := found(`= "([a-z-]+)"`, "../../../internal/base/warning/codes.go")
	inManual := found("(?m)^\\| `([a-z-]+)` \\|", "../../../docs/warnings.md")
	assert.ElementsMatch(t, inCode, inManual)
}

func TestWhatAModelCannotKnowIsWarnedOf(t *testing.T) {
	const (
		steep = "market: {spot: 100, domestic: 0, conventions: {strangle: smile}, " +
			"vols: [{expiry: 0.1, atm: 10%, rr25: 0, bf25: 0}, {expiry: 1, atm: 25%, rr25: 0, bf25: 0}]}\n"
		atmOnly = "market: {spot: 100, domestic: 0, vols: [{expiry: 0.5, atm: 9%}, {expiry: 1, atm: 10%}]}\n"
		noTouch = "\ntrades: [{id: a, type: no-touch, barrier_type: up, barrier: 104, expiry: 1"
	)
	for job, want := range map[string][]string{
		steep + "model: sabr" + noTouch + ", window_end: 0.1}]":                                   {warning.PoorFit},
		steep + "model: sabr" + noTouch + ", monitoring: [0.1]}]":                                 {warning.PoorFit},
		steep + "model: sabr" + noTouch + ", monitoring: 12}]":                                    {warning.PoorFit},
		steep + "model: sabr" + noTouch + ", monitoring: expiry}]":                                nil,
		steep + "model: local-vol" + noTouch + ", window_end: 0.1}]":                              nil,
		atmOnly + "model: heston" + noTouch + "}]":                                                {warning.Undetermined},
		atmOnly + "model: {type: heston, xi: 0.1, rho: 0}" + noTouch + "}]":                       nil,
		atmOnly + "model: {type: slv, base: heston, mixing: 0, particles: 1000}" + noTouch + "}]": {warning.Undetermined},
	} {
		w, _ := warningsOf(t, 0, "price", folderWith(t, map[string]string{"job.yaml": job}), "--paths", "1024")
		assert.Equal(t, want, w.codes(), job)
	}
}

func TestOppositeVerdictsAreNotFoldedIntoOneLine(t *testing.T) {
	const job = `market: {spot: 121, domestic: 0, history: [{date: -0.2, spot: 135}, {date: -0.1, spot: 145}]}
model: {type: black-scholes, vol: 20%}
trades:
  - {id: dead, type: no-touch, barrier_type: up, barrier: 130, window_start: -1, expiry: 1}
  - {id: alive, type: no-touch, barrier_type: up, barrier: 130, expiry: 1}
  - {id: dead too, type: no-touch, barrier_type: up, barrier: 140, window_start: -1, expiry: 1}
  - {id: unfixed, type: no-touch, barrier_type: up, barrier: 120, window_start: 0, monitoring: 252, expiry: 1}`
	_, stderr := warningsOf(t, 0, "price", folderWith(t, map[string]string{"job.yaml": job}), "--paths", "4096")
	assert.Regexp(t, "dead and 1 more: .* taken as hit\n", stderr)
	assert.Regexp(t, "alive: .* taken as not hit", stderr)
	assert.Regexp(t, "unfixed: the spot is past the barrier, .* taken as not hit", stderr)
}
