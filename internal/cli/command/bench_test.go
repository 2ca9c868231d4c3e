//go:build !cuda

package command

import (
	"bufio"
	"encoding/json"
	"os"
	"os/exec"
	"runtime"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/lockstep-mc/lockstep/cpu"
	"github.com/lockstep-mc/lockstep/internal/cli"
	"github.com/lockstep-mc/lockstep/internal/testkit/check"
	"github.com/lockstep-mc/lockstep/internal/verify/workload"
	"github.com/lockstep-mc/lockstep/pricing"
)

func benchJSON(t *testing.T, args ...string) (r benchReport) {
	t.Helper()
	stdout, _ := lockstep(t, 0, append([]string{"bench", "--format", "json", "--paths", "1024", "--count", "1"}, args...)...)
	require.NoError(t, json.Unmarshal([]byte(stdout), &r))
	return r
}

func TestBenchRunsEveryWorkloadOnEveryBackendAwayFromTheCheckout(t *testing.T) {
	check.Heavy(t)
	t.Chdir(t.TempDir())
	r := benchJSON(t)
	assert.Equal(t, pricing.EngineVersion(), r.Engine)
	assert.Equal(t, workload.ThisMachine(), r.Hardware)
	backends, fingerprints := map[string][]string{}, map[string]bool{}
	for _, m := range r.Results {
		backends[m.Workload], fingerprints[m.Fingerprint] = append(backends[m.Workload], m.Backend), true
		assert.Equal(t, strings.HasSuffix(m.Workload, "-barrier"), m.Steps >= workload.DailySteps, m.Workload)
	}
	for _, name := range workloadNames() {
		assert.Equal(t, cpu.Backends(), backends[name], name)
	}
	assert.Len(t, fingerprints, len(workloadNames()), "one for each workload")
}

func TestBenchFingerprintFollowsThePathsAndNotTheThreads(t *testing.T) {
	one := benchJSON(t, "--only", "sabr", "--backend", "go", "--threads", "1")
	require.Len(t, one.Results, 1)
	assert.Equal(t, []any{1, "go"}, []any{one.Threads, one.Results[0].Backend})
	assert.Equal(t, one.Results[0].Fingerprint, benchJSON(t, "--only", "sabr", "--threads", "3").Results[0].Fingerprint)
	assert.NotEqual(t, one.Results[0].Fingerprint, benchJSON(t, "--only", "sabr", "--paths", "1280").Results[0].Fingerprint)
}

func TestBenchPrintsGoBenchmarkLines(t *testing.T) {
	stdout, _ := lockstep(t, 0, "bench", "--only", "sabr", "--backend", "go", "--threads", "2", "--paths", "1024", "--count", "2")
	assert.Regexp(t, `^# lockstep .*engine \d+.*\ngoos: \w+\ngoarch: \w+\ncpu: .+\n# sabr-barrier on go: fingerprint [0-9a-f]{16}\n`+
		`(BenchmarkLockstep/workload=sabr-barrier/paths=1024/backend=go-2\t1\t\d+ ns/op\t\d+ path-steps/s\n){2}$`, stdout)
}

func TestBenchPrintsAndFailsWhenFingerprintsDiffer(t *testing.T) {
	r := benchReport{Results: []workload.Measurement{
		{Workload: "w", Backend: "avx2", Fingerprint: "aa"},
		{Workload: "w", Backend: "go", Fingerprint: "bb"},
	}}
	var out strings.Builder
	err := r.deliver(benchReport.writeGo, &out)
	require.ErrorAs(t, err, &cli.Failure{})
	require.EqualError(t, err, "w: the fingerprint is aa on avx2, and bb on go")
	assert.Contains(t, out.String(), "w on go: fingerprint bb")
}

func TestBenchRefusesBadFlags(t *testing.T) {
	for _, flag := range [][2]string{
		{"--format", "csv"}, {"--backend", "auto"}, {"--threads", "-1"}, {"--only", "("}, {"--only", "nothing"},
		{"--paths", "1023"}, {"--paths", "16777217"}, {"--count", "0"},
	} {
		stdout, stderr := lockstep(t, cli.ExitBadInput, "bench", flag[0], flag[1])
		assert.Empty(t, stdout)
		assert.Contains(t, stderr, "lockstep: "+flag[0]+":")
	}
	_, stderr := lockstep(t, cli.ExitFailed, "bench", "--backend", "gpu")
	assert.Contains(t, stderr, "--backend gpu:")
}

func TestInterruptStopsTheBench(t *testing.T) {
	if runtime.GOOS == "windows" {
		t.Skip("a process cannot be sent an interrupt")
	}
	command := exec.CommandContext(t.Context(), os.Args[0], "bench", "--backend", "go", "--paths", "16777216")
	command.Env = append(os.Environ(), asCommand+"=1")
	stderr := bufio.NewScanner(check.Must(command.StderrPipe()))
	require.NoError(t, command.Start())
	require.True(t, stderr.Scan(), "the command names each workload as it starts")
	require.NoError(t, command.Process.Signal(os.Interrupt))
	require.True(t, stderr.Scan())
	assert.Equal(t, "lockstep: interrupted", stderr.Text())
	require.Error(t, command.Wait())
	assert.Equal(t, cli.ExitFailed, command.ProcessState.ExitCode())
}
