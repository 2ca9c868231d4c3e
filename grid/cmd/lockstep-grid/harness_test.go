//go:build unix

package main

import (
	"bytes"
	"context"
	"encoding/json"
	"fmt"
	"log"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/lockstep-mc/lockstep/cpu"
	"github.com/lockstep-mc/lockstep/grid/internal/flow"
	"github.com/lockstep-mc/lockstep/grid/internal/gridtest"
	"github.com/lockstep-mc/lockstep/internal/testkit/check"
)

const (
	root    = "../../.."
	example = root + "/examples/eurusd/job.yaml"
	awkward = root + "/internal/run/shard/testdata/job.yaml"
	longest = 5 * time.Minute // that a test waits for anything
)

var (
	best                   = cpu.Backends()[0]
	lockstep, lockstepGrid string
)

// TestMain builds both commands, since every worker and submitter here is a process of its own.
func TestMain(m *testing.M) {
	for _, setting := range os.Environ() {
		if name, _, _ := strings.Cut(setting, "="); strings.HasPrefix(name, "TEMPORAL_") {
			check.Must(0, os.Unsetenv(name))
		}
	}
	folder := check.Must(os.MkdirTemp("", "lockstep-grid"))
	defer os.RemoveAll(folder) //nolint:errcheck // it is a temporary one
	lockstep, lockstepGrid = build(root+"/cmd/lockstep", folder), build(".", folder)
	m.Run()
}

func build(source, folder string, flags ...string) string {
	path := filepath.Join(check.Must(os.MkdirTemp(folder, "")), "command.exe")
	if output, err := exec.Command("go", slices.Concat([]string{"-C", source, "build", "-o", path}, flags)...).CombinedOutput(); err != nil {
		log.Panicf("%v: %s", err, output)
	}
	return path
}

// transcript may be read while it is written.
type transcript struct {
	mutex sync.Mutex
	text  bytes.Buffer
}

func (s *transcript) Write(data []byte) (int, error) {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	return s.text.Write(data)
}

func (s *transcript) String() string {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	return s.text.String()
}

type process struct {
	*exec.Cmd
	t              testing.TB
	stdout, stderr transcript
	wait           func() error
}

// start runs a command in a folder, until the end of the test at the latest.
func start(t testing.TB, folder, command string, args ...string) *process {
	t.Helper()
	ctx, cancel := context.WithTimeout(t.Context(), 2*longest)
	p := &process{Cmd: exec.CommandContext(ctx, command, args...), t: t}
	p.Dir, p.Stdout, p.Stderr, p.wait = folder, &p.stdout, &p.stderr, sync.OnceValue(p.Wait)
	p.WaitDelay = time.Second
	require.NoError(t, p.Start())
	t.Cleanup(func() {
		cancel()
		_ = p.wait() // it has been killed
	})
	return p
}

func (p *process) exits(status int) *process {
	p.t.Helper()
	_ = p.wait() // the status says all
	require.Equal(p.t, status, p.ProcessState.ExitCode(), "%v: %s", p.Args, &p.stderr)
	return p
}

// says waits for a pattern on standard error, and returns its first match.
func (p *process) says(pattern string) string {
	p.t.Helper()
	wanted := regexp.MustCompile(pattern)
	said := func() bool { return wanted.MatchString(p.stderr.String()) }
	require.Eventually(p.t, said, longest, 2*time.Millisecond, "%s in: %s", pattern, &p.stderr)
	return wanted.FindString(p.stderr.String())
}

func (p *process) kill() {
	p.t.Helper()
	require.NoError(p.t, p.Process.Kill())
	require.Error(p.t, p.wait())
}

// grid is a server of a test's own.
type grid struct {
	t    testing.TB
	args []string // that reach it
}

func newGrid(t testing.TB) grid {
	server, _ := gridtest.Server(t)
	return grid{t, []string{"--address", server.Address}}
}

func (g grid) start(args ...string) *process {
	g.t.Helper()
	return start(g.t, "", lockstepGrid, slices.Concat(args, g.args)...)
}

// worker runs in an empty folder, from which the job's paths lead nowhere.
func (g grid) worker(backend string) *process {
	g.t.Helper()
	w := start(g.t, g.t.TempDir(), lockstepGrid, append([]string{"worker", "--threads", "1", "--backend", backend}, g.args...)...)
	w.says("working for")
	return w
}

func (g grid) status(id string) (s flow.Status) {
	g.t.Helper()
	require.NoError(g.t, json.Unmarshal([]byte(g.start("status", id, "--format", "json").exits(0).stdout.String()), &s))
	return s
}

var (
	backendName = regexp.MustCompile(`(backend"?:? "?)[\w+]+`)
	ownRemarks  = regexp.MustCompile(`(?m)^(submitted|attached to|waiting for) .*\n`)
)

// requireSameAsAlone compares all that a submitter prints, but for the backend, with what lockstep price does.
func requireSameAsAlone(submitter *process, status int, args ...string) {
	t := submitter.t
	t.Helper()
	command := "price"
	if args[0] == "--var" {
		command, args = "var", args[1:]
	}
	alone := start(t, "", lockstep, append([]string{command, "--backend", "cpu"}, args...)...).exits(status)
	submitter.exits(status)
	require.Equal(t, backendName.ReplaceAllString(alone.stdout.String(), "$1"), backendName.ReplaceAllString(submitter.stdout.String(), "$1"))
	wantRemarks := strings.ReplaceAll(alone.stderr.String(), "lockstep:", "lockstep-grid:")
	require.Equal(t, wantRemarks, ownRemarks.ReplaceAllString(submitter.stderr.String(), ""))
}

func fileOf(t testing.TB, name, format string, args ...any) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), name)
	require.NoError(t, os.WriteFile(path, fmt.Appendf(nil, format, args...), 0o600))
	return path
}
