//go:build !cuda

package command

import (
	"bufio"
	"context"
	"encoding/csv"
	"encoding/json"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/lockstep-mc/lockstep/cpu"
	"github.com/lockstep-mc/lockstep/internal/cli"
	"github.com/lockstep-mc/lockstep/internal/testkit/check"
)

const (
	example   = "../../../examples/eurusd/job.yaml"
	asCommand = "LOCKSTEP_TEST_AS_COMMAND"
)

func TestMain(m *testing.M) {
	if os.Getenv(asCommand) != "" {
		os.Exit(Execute(context.Background(), os.Args[1:], os.Stdout, os.Stderr))
	}
	m.Run()
}

func lockstep(t *testing.T, wantStatus int, args ...string) (stdout, stderr string) {
	t.Helper()
	var out, problems strings.Builder
	require.Equal(t, wantStatus, Execute(t.Context(), args, &out, &problems), "%v: %s", args, &problems)
	return out.String(), problems.String()
}

type prices struct {
	Results []struct {
		ID, Error     string
		Price, StdErr float64
	}
	Run struct {
		Backend, Engine, Fingerprint string
		Paths, Seed                  uint64
	}
}

func priceJSON(t *testing.T, wantStatus int, args ...string) (p prices) {
	t.Helper()
	stdout, _ := lockstep(t, wantStatus, append([]string{"price", "--format", "json"}, args...)...)
	require.NoError(t, json.Unmarshal([]byte(stdout), &p))
	return p
}

// The published prices carry sampling and time-step errors of their own, for which 2% is allowed.
func TestExamplePricesFrankenasTable8(t *testing.T) {
	check.Heavy(t)
	p := priceJSON(t, 0, example)
	require.Len(t, p.Results, 6)
	for i, want := range []float64{1772.45, 12224.06, 11870.63, 20219.19, 35662.96, 10333.52} {
		assert.InDelta(t, want, p.Results[i].Price, 4*p.Results[i].StdErr+0.02*want)
		assert.Less(t, p.Results[i].StdErr, 0.01*want)
	}
}

func TestCalibrateGivesFrankenasTable7a(t *testing.T) {
	table, warnings := lockstep(t, 0, "calibrate", example, "--backend", "cpu", "--paths", "50000")
	// SABR has three parameters for five quotes, and misses this one by more than a hundredth of its vol.
	assert.Regexp(t, `^warning: .*2016-07-27 and strike 1.03219: the fit is poor.*\n$`, warnings)
	stdout, _ := lockstep(t, 0, "calibrate", example, "--format", "json", "--paths", "2")
	var fit struct {
		Expiries []struct {
			Parameters struct{ Alpha, Rho, Nu float64 }
		}
	}
	require.NoError(t, json.Unmarshal([]byte(stdout), &fit))
	for i, want := range []string{
		"0.1198 0.0546 3.1228", "0.1162 0.0078 2.1266", "0.1074 -0.0488 1.4533", "0.1107 -0.0937 1.1097",
		"0.1086 -0.1171 0.9518", "0.1078 -0.1934 0.7357", "0.1075 -0.2206 0.5592",
	} {
		cells, p := strings.Fields(strings.Split(table, "\n")[i+1]), fit.Expiries[i].Parameters
		assert.Equal(t, want, cells[3]+" "+cells[5]+" "+cells[6])
		assert.Equal(t, want, fmt.Sprintf("%.4f %.4f %.4f", p.Alpha, p.Rho, p.Nu))
	}
}

func TestFingerprintFollowsTheSeedAndNotTheBackend(t *testing.T) {
	want := priceJSON(t, 0, example, "--paths", "3e2", "--seed", "0").Run
	assert.Equal(t, []any{cpu.Backends()[0], uint64(300), uint64(0), "9"}, []any{want.Backend, want.Paths, want.Seed, want.Engine})
	for _, backend := range cpu.Backends() {
		want.Backend = backend
		assert.Equal(t, want, priceJSON(t, 0, example, "--paths", "300", "--seed", "0", "--backend", backend, "--threads", "7").Run)
	}
	assert.NotEqual(t, want.Fingerprint, priceJSON(t, 0, example, "--paths", "300").Run.Fingerprint)
}

func TestEveryFormatKeepsGoodRowsBadRowsAndText(t *testing.T) {
	path := filepath.Join(t.TempDir(), "book.csv")
	book := "id,type,option,strike,expiry\n=cmd(),vanilla,call,1.1,1M\nbad\x1b[2J,vanilla,call,x,1M\nnil,vanilla,put,1,0\n"
	require.NoError(t, os.WriteFile(path, []byte(book), 0o600))
	args := []string{example, "--paths", "1000", "--trades", path}

	p := priceJSON(t, cli.ExitFailed, args...)
	assert.Equal(t, "=cmd()", p.Results[0].ID)
	assert.Contains(t, p.Results[1].Error, "book.csv:3: strike:")
	stdout, _ := lockstep(t, cli.ExitFailed, append([]string{"price", "--format", "json"}, args...)...)
	assert.Equal(t, 2, strings.Count(stdout, `"price"`), "a price of 0 is printed, and a failed trade has none")

	stdout, _ = lockstep(t, cli.ExitFailed, append([]string{"price", "--format", "csv"}, args...)...)
	rows := check.Must(csv.NewReader(strings.NewReader(stdout)).ReadAll())
	assert.Equal(t, "'=cmd()", rows[1][0])
	assert.Zero(t, p.Results[0].Price-check.Must(strconv.ParseFloat(rows[1][1], 64)))
	assert.Equal(t, []string{"", "", p.Results[1].Error}, rows[2][1:4])

	stdout, stderr := lockstep(t, cli.ExitFailed, append([]string{"price"}, args...)...)
	assert.Contains(t, stdout, `bad\x1b[2J`)
	assert.Contains(t, stdout, p.Run.Fingerprint)
	assert.Contains(t, stderr, "1 of 3 trades failed")
	assert.NotContains(t, stderr, "\r", "no progress bar off a terminal")
}

func TestUnusableInputExitsWithTwoAndPrintsNoResults(t *testing.T) {
	for args, want := range map[string]string{
		"prise":                    "price",
		"price":                    "takes one job file",
		"price absent.yaml":        "absent.yaml",
		"price JOB --format xml":   "--format",
		"price JOB --backend cuda": "--backend",
		"price JOB --threads -1":   "--threads",
		"price JOB --paths 0":      "--paths",
		"price JOB --paths 1":      "--paths",
		"price JOB --seed -1":      "--seed",
		"price JOB --trades none":  "none",
		"price JOB --fast":         "--help",
		"calibrate JOB --format x": "--format",
	} {
		stdout, stderr := lockstep(t, cli.ExitBadInput, strings.Fields(strings.ReplaceAll(args, "JOB", example))...)
		assert.Empty(t, stdout)
		assert.Contains(t, stderr, want)
	}
}

func TestAnotherProcessorsBackendIsRefusedWithThoseThatCanRun(t *testing.T) {
	foreign := "neon"
	if runtime.GOARCH == "arm64" {
		foreign = "avx2"
	}
	for _, command := range [][]string{{"price", example}, {"bench"}} {
		_, stderr := lockstep(t, cli.ExitFailed, append(command, "--backend", foreign)...)
		assert.Regexp(t, `--backend: "`+foreign+`" cannot run in this build on this processor, which has .*go`, stderr)
	}
}

func TestOnlyAutoFallsBack(t *testing.T) {
	_, stderr := lockstep(t, cli.ExitFailed, "price", example, "--backend", "gpu")
	assert.Contains(t, stderr, "-tags cuda")
	_, stderr = lockstep(t, 0, "price", example, "--paths", "100")
	assert.Contains(t, stderr, "using the CPU")
	_, stderr = lockstep(t, 0, "price", example, "--paths", "100", "--backend", "cpu")
	assert.Empty(t, stderr)
	stdout, _ := lockstep(t, 0, "devices")
	assert.Regexp(t, cpu.Backends()[0]+" +available, and chosen by auto", stdout)
}

// Left alone, this run would take days.
func TestInterruptStopsTheCommand(t *testing.T) {
	if runtime.GOOS == "windows" {
		t.Skip("a process cannot be sent an interrupt")
	}
	command := exec.CommandContext(t.Context(), os.Args[0], "price", example, "--paths", "100000000000")
	command.Env = append(os.Environ(), asCommand+"=1")
	var stdout strings.Builder
	command.Stdout = &stdout
	stderr := bufio.NewScanner(check.Must(command.StderrPipe()))
	require.NoError(t, command.Start())
	require.True(t, stderr.Scan(), "the command names its backend just before it starts")
	require.NoError(t, command.Process.Signal(os.Interrupt))
	require.True(t, stderr.Scan())
	assert.Equal(t, "lockstep: interrupted", stderr.Text())
	require.Error(t, command.Wait())
	assert.Equal(t, cli.ExitFailed, command.ProcessState.ExitCode())
	assert.Empty(t, stdout.String())
}

func TestSelftestPassesOnEveryCPUBackend(t *testing.T) {
	check.Heavy(t)
	stdout, _ := lockstep(t, 0, "selftest")
	assert.Regexp(t, `gpu +not present: .*-tags cuda`, stdout)
	for _, backend := range cpu.Backends() {
		assert.Regexp(t, backend+` +\d+ kernels and \d+ known answers agree; million path-steps a second: Black-Scholes \d`, stdout)
	}
}
