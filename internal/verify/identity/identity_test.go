package identity

import (
	"context"
	"flag"
	"fmt"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/lockstep-mc/lockstep/cpu"
	"github.com/lockstep-mc/lockstep/internal/engine/abi"
	"github.com/lockstep-mc/lockstep/internal/engine/program"
	"github.com/lockstep-mc/lockstep/internal/testkit/check"
	"github.com/lockstep-mc/lockstep/internal/verify/probe"
	"github.com/lockstep-mc/lockstep/kernels"
	"github.com/lockstep-mc/lockstep/sim"
)

var (
	update  = flag.Bool("update", false, "add to the known answers, or rewrite them for a new engine version")
	backend = flag.String("backend", "", "test this backend alone, and fail if it is not available")
)

func TestEveryWayToRunGivesTheKnownAnswers(t *testing.T) {
	want := Known()
	if *update {
		got := must(Answers(t.Context(), must(cpu.New(cpu.Options{Backend: "go"})), 1))
		if got[0] == want[0] {
			require.Subset(t, got, want, "changed bits need a new engine version")
		}
		require.NoError(t, os.WriteFile("testdata/known-answers.txt", []byte(strings.Join(got, "\n")+"\n"), 0o600))
		want = got
	}

	backends := cpu.Backends()
	if *backend != "" {
		backends = []string{*backend}
	}
	for _, name := range backends {
		for _, c := range []struct{ threads, bookSize int }{{1, 6}, {2, 1}, {7, 4}} {
			t.Run(fmt.Sprintf("%s/threads=%d/book=%d", name, c.threads, c.bookSize), func(t *testing.T) {
				if name != backends[0] && c.threads > 1 {
					check.Heavy(t)
				}
				simulator, err := cpu.New(cpu.Options{Backend: name, Threads: c.threads})
				require.NoError(t, err)
				require.Equal(t, want, must(Answers(t.Context(), simulator, c.bookSize)))
				if c.threads > 1 {
					return
				}
				for _, model := range probe.Models() {
					require.NoError(t, probe.Derivatives(t.Context(), simulator, model))
				}
				require.NoError(t, probe.Joint(t.Context(), simulator))
			})
		}
	}
}

type model struct {
	kernel string
	single bool
}

// kernelRecorder notes the kernels that programs use.
type kernelRecorder struct {
	sim.Simulator
	used map[any]bool
}

func (r kernelRecorder) Sum(ctx context.Context, p *program.Program, b program.Batch) (program.Sums, error) {
	r.used[model{p.Kernel, p.Single}] = true
	for _, watcher := range p.Watchers {
		r.used[watcher.Kernel] = true
	}
	for _, step := range p.Steps {
		for _, op := range step.Ops {
			r.used[op.Kernel] = true
		}
		for _, payoff := range step.Payoffs {
			r.used[payoff.Kernel] = true
		}
	}
	return r.Simulator.Sum(ctx, p, b)
}

func TestScenariosLeaveOutNoModelAndNoPayoff(t *testing.T) {
	r := kernelRecorder{must(cpu.New(cpu.Options{})), map[any]bool{}}
	must(Answers(t.Context(), r, 6))
	for name, k := range kernels.For(abi.Go) {
		assert.True(t, k.State == 0 || r.used[model{name, false}] && r.used[model{name, true}], "add a scenario for %s", name)
	}
	for k := range program.OpKernels {
		bySlopes := func(f program.Form) bool { return r.used[f.Slopes] }
		d := program.DerivativeOf(k.Name())
		assert.True(t, r.used[k] || d != nil && slices.ContainsFunc(d.Forms, bySlopes), "add a trade for %s", k.Layout().Name)
	}
}
