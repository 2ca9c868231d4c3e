// Package cpu is the [sim.Simulator] that runs on the processor: in AVX-512, AVX2, NEON or plain Go, on any number of
// threads, with the same bits. It uses no cgo, and the purego build tag leaves out the assembly too.
package cpu

import (
	"cmp"
	"context"
	"maps"
	"runtime"
	"strings"
	"sync"
	"sync/atomic"

	"github.com/lockstep-mc/lockstep/internal/base/crew"
	"github.com/lockstep-mc/lockstep/internal/base/fault"
	"github.com/lockstep-mc/lockstep/internal/engine/abi"
	"github.com/lockstep-mc/lockstep/internal/engine/program"
	"github.com/lockstep-mc/lockstep/internal/engine/single"
	"github.com/lockstep-mc/lockstep/kernels"
	"github.com/lockstep-mc/lockstep/sim"
)

const mostThreads = 4096

// Options choose how to run. They never change a result.
type Options struct {
	Backend string // one of [Backends]; the fastest if empty
	Threads int    // every core that the process may use if zero
}

// Backends lists those of "avx512", "avx2", "neon" and "go" that this build can run on this processor, fastest first.
func Backends() []string {
	var names []string
	for _, target := range []abi.Target{abi.AVX512, abi.AVX2, abi.NEON, abi.Go} {
		if kernels.For(target) != nil {
			names = append(names, string(target))
		}
	}
	return names
}

// New returns a simulator. It never substitutes another backend for the one named.
func New(o Options) (sim.Simulator, error) {
	if err := fault.Within("threads", float64(o.Threads), 0, mostThreads); err != nil {
		return nil, err
	}
	name := cmp.Or(o.Backend, Backends()[0])
	set := kernels.For(abi.Target(name))
	if set == nil {
		return nil, fault.In("backend", "%q cannot run in this build on this processor, which has %s", name, strings.Join(Backends(), ", "))
	}
	maps.Copy(set, kernels.Strides(abi.Target(name)))
	narrow := sync.OnceValue(func() abi.Set { return single.For(abi.Target(name)) })
	derived := sync.OnceValue(func() abi.Set { return kernels.Derived(abi.Target(name)) })
	return &simulator{name, set, narrow, derived, cmp.Or(o.Threads, runtime.GOMAXPROCS(0))}, nil
}

type simulator struct {
	name    string
	kernels abi.Set
	single  func() abi.Set
	derived func() abi.Set
	threads int
}

func (s *simulator) precision(isSingle bool) *precision {
	if isSingle {
		return &precision{set: s.single(), single: true}
	}
	return &precision{set: s.kernels}
}

func (s *simulator) Name() string { return s.name }

// Threads bounds the work that a caller does beside it on the host.
func (s *simulator) Threads() int { return s.threads }

func (s *simulator) Sample(ctx context.Context, p *program.Program, b program.Batch) ([]float64, error) {
	spots := make([]float64, b.Count*int64(p.Outputs))
	err := s.run(ctx, p, b, chunksOf(b), func(t *tile) func(int64) {
		t.samples = spots
		return func(chunk int64) { t.runChunk(ctx, chunk*program.Chunk) }
	})
	if err != nil {
		return nil, err
	}
	return spots, nil
}

func chunksOf(b program.Batch) int64 { return (b.Count + program.Chunk - 1) / program.Chunk }

// run gives each thread that will have work a tile, and hands each task to whichever is free.
func (s *simulator) run(
	ctx context.Context, p *program.Program, b program.Batch, tasks int64, prepare func(*tile) (do func(task int64)),
) error {
	var claimed, done atomic.Int64
	var workers crew.Crew
	packed := sync.OnceValue(func() *code { return s.newCode(p) })
	for range min(int64(s.threads), tasks) {
		workers.Go(func() {
			do := prepare(s.newTile(packed(), b, &done))
			for task := claimed.Add(1) - 1; task < tasks && ctx.Err() == nil && workers.Err() == nil; task = claimed.Add(1) - 1 {
				do(task)
			}
		})
	}
	b.Await(&workers.WaitGroup, &done)
	return cmp.Or(ctx.Err(), workers.Err())
}
