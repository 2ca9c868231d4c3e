//go:build cuda && linux && cgo

package gpu_test

import (
	"bytes"
	"fmt"
	"log"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/lockstep-mc/lockstep/internal/cli"
	"github.com/lockstep-mc/lockstep/internal/testkit/check"
)

// These tests run the shipped PTX on the test driver of testdata/driver, never on a real one. The driver is found
// and configured when a process starts, so each test has a process of its own.

const childVariable = "LOCKSTEP_TEST_CHILD"

// built holds the test driver and the cuda build of the command.
var built string

func TestMain(m *testing.M) {
	if os.Getenv(childVariable) == "" {
		built = check.Must(os.MkdirTemp("", "lockstep"))
		defer func() { _ = os.RemoveAll(built) }()
		for _, script := range []string{
			`cc -std=gnu11 -O2 -ffp-contract=off -Wall -Wextra -Werror -shared -fPIC -o "$0/libcuda.so.1" testdata/driver/*.c -lm -lpthread`,
			`go build -tags cuda -o "$0/lockstep" ../cmd/lockstep`,
		} {
			if output, err := exec.Command("sh", "-c", script, built).CombinedOutput(); err != nil {
				log.Panicf("%s: %v\n%s", script, err, output)
			}
		}
	}
	m.Run()
}

// call is a line of the driver's log.
type call struct {
	device   int
	function string
	result   int
	details  []string
}

func (c call) number(i int) int { return check.Must(strconv.Atoi(c.details[i])) }

type calls []call

func (all calls) to(function string) calls {
	var some calls
	for _, c := range all {
		if c.function == function {
			some = append(some, c)
		}
	}
	return some
}

// naming keeps the launches or look-ups of the entries that start with a prefix.
func (all calls) naming(function, prefix string) calls {
	return slices.DeleteFunc(all.to(function), func(c call) bool { return !strings.HasPrefix(c.details[0], prefix) })
}

func (all calls) walks() calls { return all.naming("cuLaunchKernel", "walk_") }

func (all calls) bytes(function string) (total int) {
	for _, c := range all.to(function) {
		total += c.number(0)
	}
	return total
}

type outcome struct {
	stdout, stderr string // without the notice of compiling, which a busy machine may bring about
	calls          calls
}

// start runs a program on the test driver. Settings are those of its README without their prefix, such as DEVICES=2.
func start(t *testing.T, command *exec.Cmd, wantStatus int, settings ...string) outcome {
	t.Helper()
	logPath := filepath.Join(t.TempDir(), "log")
	command.Env = append(append(os.Environ(), childVariable+"=1", "LD_LIBRARY_PATH="+built, "TEST_DRIVER_LOG="+logPath), command.Env...)
	// Otherwise glibc gives each launch's registers back to the system, which takes a quarter of the time.
	command.Env = append(command.Env, "MALLOC_TOP_PAD_=67108864")
	for _, setting := range settings {
		command.Env = append(command.Env, "TEST_DRIVER_"+setting)
	}
	var stdout, stderr bytes.Buffer
	command.Stdout, command.Stderr = &stdout, &stderr
	err := command.Run()
	require.Equal(t, wantStatus, command.ProcessState.ExitCode(), "%v\n%s\n%s", err, &stdout, &stderr)

	o := outcome{stdout: stdout.String(), stderr: strings.ReplaceAll(stderr.String(), cli.CompilingNotice+"\n", "")}
	text, _ := os.ReadFile(logPath) // there is none if the driver was never started
	for line := range strings.Lines(string(text)) {
		var c call
		_, err := fmt.Sscan(line, &c.device, &c.function, &c.result)
		require.NoError(t, err)
		c.details = strings.Fields(line)[3:]
		o.calls = append(o.calls, c)
	}
	// The driver looks for leaks when a context is released, so each must be.
	retained := 0
	for _, c := range o.calls.to("cuDevicePrimaryCtxRetain") {
		if c.result == 0 {
			retained++
		}
	}
	require.Len(t, o.calls.to("cuDevicePrimaryCtxRelease"), retained)
	return o
}

// onDriver runs the body in a child process. In the parent it then shows the driver's log to review, which may be nil.
func onDriver(t *testing.T, body func(), review func(calls), settings ...string) {
	t.Helper()
	if os.Getenv(childVariable) != "" {
		body()
		return
	}
	o := start(t, exec.CommandContext(t.Context(), os.Args[0], "-test.run", "^"+t.Name()+"$"), 0, settings...)
	require.NotEmpty(t, o.calls)
	if review != nil {
		review(o.calls)
	}
}

func lockstep(t *testing.T, args string, wantStatus int, settings ...string) outcome {
	t.Helper()
	return start(t, lockstepCommand(t, args), wantStatus, settings...)
}

// lockstepCommand has one core, which the default device beats on any machine.
func lockstepCommand(t *testing.T, args string) *exec.Cmd {
	command := exec.CommandContext(t.Context(), filepath.Join(built, "lockstep"), strings.Fields(args)...)
	command.Env = []string{"GOMAXPROCS=1"}
	return command
}

func writeFile(t *testing.T, name, text string) (path string) {
	t.Helper()
	path = filepath.Join(t.TempDir(), name)
	require.NoError(t, os.WriteFile(path, []byte(text), 0o600))
	return path
}

func TestTheTestDriverPassesItsOwnChecks(t *testing.T) {
	source := check.Must(filepath.Abs("testdata/driver/check"))
	command := exec.CommandContext(t.Context(), "sh", "-c", `cc -std=gnu11 -o check "$0"/*.c ./libcuda.so.1 && ./check`, source)
	command.Dir = built
	output, err := command.CombinedOutput()
	require.NoError(t, err, "%s", output)
}
