//go:build unix

package main

import (
	"bytes"
	"net"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"syscall"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/lockstep-mc/lockstep/internal/engine/program"
	"github.com/lockstep-mc/lockstep/internal/testkit/check"
)

const readmeFingerprint = "fingerprint 8cb2bc0d8acd64ec"

func submit(job []string, flags ...string) []string {
	return slices.Concat([]string{"submit"}, job, flags)
}

func TestWorkersOnDifferentBackendsGiveWhatOneMachineDoes(t *testing.T) {
	g := newGrid(t)
	g.worker(best)
	g.worker("go")
	both := strings.Join(slices.Compact([]string{best, "go"}), "+")
	noTrades := fileOf(t, "job.yaml", "{market: {spot: 1, domestic: 0}, model: {type: black-scholes, vol: 0.1}, trades: []}")
	moves := fileOf(t, "moves.csv", "date,spot,vol 1M\n2015-07-22,0.01,0\n2015-07-23,-0.02,0.005\n2015-07-24,0.003,-0.002\n")
	for name, c := range map[string]struct {
		status  int
		seconds string
		job     []string
		shows   []string
	}{
		"prices": {0, "0.05", []string{example}, []string{readmeFingerprint, both}},
		"greeks": {0, "0.01", []string{example, "--paths", "2048", "--greeks", "--format", "json"}, []string{`"volga"`, both}},
		"scenarios": {
			0, "0.01",
			[]string{example, "--paths", "4096", "--sampler", "sobol", "--precision", "single", "--ladder", "spot=-5%,5%", "--ladder", "vol=1%"},
			[]string{"vol 1%", both},
		},
		"bad trades": {
			1, "0.002",
			[]string{
				awkward, "--greeks", "--vega-by-quote", "--quote-styles", "--control-variates", "--sampler", "philox",
				"--ladder", "vol=-15%", "--format", "csv",
			},
			[]string{"overflowed"},
		},
		"desk units": {0, "0.01", []string{example, "--paths", "1024", "--greeks=delta,gamma", "--desk-units"}, []string{"gamma_units"}},
		"value at risk": {
			0, "0.01", []string{"--var", example, "--paths", "1024", "--moves", moves, "--confidence", "50%", "--totals=option"},
			[]string{"es contribution"},
		},
		"no paths": {0, "1", []string{noTrades}, nil},
	} {
		t.Run(name, func(t *testing.T) {
			submitter := grid{t, g.args}.start(submit(c.job, "--task-seconds", c.seconds)...)
			requireSameAsAlone(submitter, c.status, c.job...)
			for _, text := range c.shows {
				assert.Contains(t, submitter.stdout.String(), text)
			}
		})
	}
}

// slow is a job that takes many seconds on the backend go.
var slow = []string{example, "--paths", "16384", "--greeks=delta", "--ladder", "spot=5%"}

func TestAKilledWorkersTaskGoesToAnother(t *testing.T) {
	g := newGrid(t)
	doomed, submitter := g.worker("go"), g.start(submit(slow, "--task-seconds", "0.2", "--patience", "5s")...)
	task := strings.TrimPrefix(doomed.says(`started task \d+ `), "started ")
	doomed.kill()
	require.NotContains(t, doomed.stderr.String(), "finished task")

	heir := g.worker(best)
	requireSameAsAlone(submitter, 0, slow...)
	assert.Contains(t, heir.stderr.String(), "finished "+task)
	assert.NotContains(t, heir.stderr.String(), "plan", "which outlives its worker")
}

func TestAWorkerKilledWhileItCalibratesIsReplaced(t *testing.T) {
	const desk = root + "/examples/desk/"
	g, job := newGrid(t), []string{desk + "job.yaml", "--paths", "4096", "--shocks", desk + "shocks.csv"}
	doomed, submitter := g.worker("go"), g.start(submit(job, "--patience", "5s")...)
	doomed.says("started plan 0")
	doomed.kill()
	require.NotContains(t, doomed.stderr.String(), "finished plan 0")
	g.worker(best)
	requireSameAsAlone(submitter, 0, job...)
}

func TestAStoppedWorkerHandsItsTaskBack(t *testing.T) {
	g := newGrid(t)
	leaving, submitter := g.worker("go"), g.start(submit(slow, "--task-seconds", "10", "--patience", "1h")...)
	leaving.says("started task")
	require.NoError(t, leaving.Process.Signal(syscall.SIGTERM))
	assert.Contains(t, leaving.exits(0).stderr.String(), "the worker was stopped")
	g.worker(best)
	requireSameAsAlone(submitter, 0, slow...)
}

func TestAKilledSubmitterReattaches(t *testing.T) {
	g := newGrid(t)
	worker, doomed := g.worker(best), g.start(submit(slow, "--task-seconds", "0.02", "--patience", "1h")...)
	id := strings.TrimPrefix(doomed.says(`submitted job-\w{16}`), "submitted ")
	worker.says("finished task")
	require.NoError(t, worker.Process.Signal(syscall.SIGSTOP)) // so that the job cannot end too soon
	doomed.kill()
	require.Empty(t, doomed.stdout.String())
	require.Equal(t, "running", g.status(id).State)

	interrupted := g.start(submit(slow)...)
	interrupted.says("attached to " + id)
	require.NoError(t, interrupted.Process.Signal(os.Interrupt))
	assert.Contains(t, interrupted.exits(1).stderr.String(), "the job goes on")

	again := g.start(submit(slow)...)
	again.says("attached to " + id)
	require.NoError(t, worker.Process.Signal(syscall.SIGCONT))
	requireSameAsAlone(again, 0, slow...)
	worker.kill()
	assert.Equal(t, again.stdout.String(), g.start("submit", "--id", id).exits(0).stdout.String(), "with no job file and no worker")
	assert.Equal(t, again.stdout.String(), g.start(submit(slow)...).exits(0).stdout.String())
	status := g.status(id)
	assert.Equal(t, "finished", status.State)
	assert.Equal(t, 1+status.Tasks, strings.Count(worker.stderr.String(), " started "), "so nothing was done twice")
}

func TestAWorkerOfAnotherEngineDeclinesTheWork(t *testing.T) {
	source := check.Must(filepath.Abs(root + "/internal/engine/program/program.go"))
	changed := bytes.Replace(check.Must(os.ReadFile(source)), []byte(`Engine = "`+program.Engine), []byte(`Engine = "999`), 1)
	overlay := fileOf(t, "overlay.json", `{"Replace": {%q: %q}}`, source, fileOf(t, "program.go", "%s", changed))
	g := newGrid(t)
	stranger := start(t, t.TempDir(), build(".", t.TempDir(), "-overlay", overlay), append([]string{"worker"}, g.args...)...)
	stranger.says("working for lockstep@engine-999")

	job := []string{example, "--paths", "20000"}
	submitter := g.start(submit(job, "--id", "mine", "--task-seconds", "0.01")...)
	submitter.says("waiting for a worker on lockstep@engine-" + program.Engine)
	status := g.status("mine")
	assert.Equal(t, []any{"running", 0}, []any{status.State, status.Workers})
	g.worker(best)
	requireSameAsAlone(submitter, 0, job...)
	assert.NotContains(t, stranger.stderr.String(), "started")
}

func TestACalibrationThatTheInputDefeatsIsNotRetried(t *testing.T) {
	job := fileOf(t, "job.yaml", `
market: {spot: 100, domestic: 1%%, vols: 1%%}
model: {type: hw-dupire, domestic: {mean_reversion: 0.1, sigma: 5%%}, foreign: {mean_reversion: 0.1, sigma: 5%%}, particles: 1000}
trades: [{id: a, type: vanilla, option: call, strike: 100, expiry: 2}]`)
	g := newGrid(t)
	worker := g.worker(best)
	requireSameAsAlone(g.start("submit", job, "--id", "bad"), 2, job)
	assert.Equal(t, 1, strings.Count(worker.stderr.String(), " started "))
	status := g.status("bad")
	assert.Equal(t, "failed", status.State)
	assert.Contains(t, status.Error, "the rate vols are too large")
}

func TestStatusAndCancel(t *testing.T) {
	g := newGrid(t)
	endless := []string{example, "--paths", "1e9", "--id", "night", "--task-seconds", "2000"}
	assert.Equal(t, "night\n", g.start(submit(endless, "--detach")...).exits(0).stdout.String())
	assert.Contains(t, g.start("submit", example, "--id", "night").exits(2).stderr.String(), "night is running, and is another job")
	worker, waiting := g.worker(best), g.start("submit", "--id", "night")
	worker.says("started task")
	waiting.says("attached")

	s := g.status("night")
	assert.Greater(t, s.Tasks, 2)
	assert.Equal(t, []any{"running", 1, 0, 1, s.Tasks - 1}, []any{s.State, s.Workers, s.Planning, s.Running, s.Waiting})
	assert.Regexp(t, `state +running\n(?s:.*)1 running`, g.start("status", "night").exits(0).stdout.String())

	g.start("cancel", "night").exits(0)
	assert.Contains(t, waiting.exits(1).stderr.String(), "night was cancelled")
	worker.says("gave up task")
	assert.Equal(t, "cancelled", g.status("night").State)
	assert.Contains(t, g.start("cancel", "night").exits(1).stderr.String(), "already ended")
	for _, args := range [][]string{{"status", "day"}, {"cancel", "day"}, {"submit", "--id", "day"}} {
		assert.Contains(t, g.start(args...).exits(2).stderr.String(), "there is no job day")
	}

	requireSameAsAlone(g.start("submit", example, "--paths", "999", "--id", "night"), 0, example, "--paths", "999")
	late := g.start("submit", example, "--queue", "empty", "--timeout", "1s").exits(1)
	assert.Contains(t, late.stderr.String(), "did not finish within its --timeout")
}

func TestBadInputIsRefusedBeforeTheServerIsAsked(t *testing.T) {
	unused := check.Must(net.Listen("tcp", "127.0.0.1:0"))
	require.NoError(t, unused.Close())
	g := grid{t, []string{"--address", unused.Addr().String()}}
	withTarget := fileOf(t, "job.yaml", "{market: {spot: 1, domestic: 0}, model: {type: black-scholes, vol: 0.1}, "+
		"trades: [], simulation: {target_stderr: 1}}")
	for want, args := range map[string][]string{
		"absent.yaml":        {"submit", "absent.yaml"},
		"submit takes a job": {"submit"},
		"--paths: must be":   {"submit", example, "--paths", "1"},
		"--greeks:":          {"submit", example, "--greeks=zeta"},
		"--trades: is empty": {"submit", example, "--trades", ""},
		"--format:":          {"submit", example, "--format", "xml"},
		"--id: must be":      {"submit", example, "--id", "a/b"},
		"--task-seconds:":    {"submit", example, "--task-seconds", "NaN"},
		"--timeout:":         {"submit", example, "--timeout", "0s"},
		"--patience:":        {"submit", example, "--patience", "1ms"},
		"--seed=2: needs a":  {"submit", "--id", "a", "--seed", "2"},
		"needs --var":        {"submit", example, "--confidence", "99%"},
		"not apply to --var": {"submit", example, "--var", "--greeks"},
		"target_stderr:":     {"submit", withTarget},
		"--backend:":         {"worker", "--backend", "abacus"},
		"--queue: must be":   {"worker", "--queue", ""},
		"status takes one":   {"status"},
		"is not the ID":      {"status", "é"},
		"go together":        {"cancel", "a", "--tls-cert", example},
		"no certificate in":  {"cancel", "a", "--tls-ca", example},
		"--api-key-file:":    {"cancel", "a", "--api-key-file", fileOf(t, "key", "\n")},
	} {
		assert.Contains(t, g.start(args...).exits(2).stderr.String(), want)
	}
	assert.Contains(t, g.start("submit", example).exits(1).stderr.String(), "cannot use Temporal at "+unused.Addr().String())
}

func TestTryRunsAServerAndTwoWorkersAndLeavesNothing(t *testing.T) {
	t.Setenv("TEMPORAL_NAMESPACE", "of-another-server")
	trial := start(t, "", lockstepGrid, "try", example).exits(0)
	assert.Contains(t, trial.stdout.String(), readmeFingerprint)
	assert.Equal(t, 2, strings.Count(trial.stderr.String(), "working for"))
	freed, err := net.Listen("tcp", regexp.MustCompile(`127\.0\.0\.1:\d+`).FindString(trial.stderr.String()))
	require.NoError(t, err)
	require.NoError(t, freed.Close())
}

func TestTrySaysWhatToInstall(t *testing.T) {
	for _, name := range []string{"PATH", "HOME", "XDG_CACHE_HOME", "LocalAppData"} {
		t.Setenv(name, t.TempDir())
	}
	assert.Contains(t, start(t, "", lockstepGrid, "try", example).exits(1).stderr.String(), "install Temporal's CLI")
}
