// Package probe is a check of a backend that takes milliseconds: it runs every kernel alone, and every model's kernel
// through a few steps, and compares the bits with those of the Go source. It covers a new kernel
// unasked.
package probe

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"math"
	"math/rand/v2"
	"slices"
	"sync"

	"github.com/lockstep-mc/lockstep/cpu"
	"github.com/lockstep-mc/lockstep/internal/engine/abi"
	"github.com/lockstep-mc/lockstep/internal/engine/exactsum"
	"github.com/lockstep-mc/lockstep/internal/engine/program"
	"github.com/lockstep-mc/lockstep/kernels"
	"github.com/lockstep-mc/lockstep/sim"
)

// ErrDisagrees is wrapped by the error for a difference in bits.
var ErrDisagrees = errors.New("its bits differ from those of the Go source")

// Names lists the kernels.
func Names() []string { return slices.Sorted(maps.Keys(kernels.For(abi.Go))) }

// Models lists those that move a path.
func Models() []string {
	source := kernels.For(abi.Go)
	return slices.DeleteFunc(Names(), func(name string) bool { return source[name].State == 0 })
}

// numbers are in (0, 1), where every kernel is defined. Backends may differ in the bits of a NaN.
func numbers(random *rand.Rand, n int) []float64 {
	x := make([]float64, n)
	for i := range x {
		x[i] = float64(1+random.IntN(1<<30)) / (1<<30 + 7)
	}
	return x
}

func sameBits(a, b []float64) bool {
	return slices.EqualFunc(a, b, func(x, y float64) bool { return math.Float64bits(x) == math.Float64bits(y) && !math.IsNaN(x) })
}

// Apply runs a kernel on its columns, the inputs and then the outputs.
type Apply func(name string, params, table []float64, columns [][]float64) error

// OnHost is the Apply of a set of host kernels.
func OnHost(set abi.Set) Apply {
	return func(name string, params, table []float64, columns [][]float64) error {
		new(set[name].Bind(table, columns...)).Run(params)
		return nil
	}
}

// Kernels checks each kernel by itself.
func Kernels(apply Apply) error { return SomeKernels(apply, Names()) }

// SomeKernels is [Kernels] for those named.
func SomeKernels(apply Apply, names []string) error {
	source, all := kernels.For(abi.Go), Names()
	for i, name := range slices.Repeat(names, 4) {
		// A kernel gets the same numbers in any list, so a test of the whole list shows that none gives a NaN.
		k, random := source[name], rand.New(rand.NewPCG(uint64(i/len(names)), uint64(slices.Index(all, name))))
		params, table := numbers(random, k.Params), numbers(random, k.Table)
		want := numbers(random, (k.Inputs+k.Outputs)*program.Chunk)
		for i := 0; i < len(want); i += 3 {
			want[i] *= 0x1p-9 // so that the rare branches are taken too
		}
		got := slices.Clone(want)
		columns := func(words []float64) [][]float64 { return slices.Collect(slices.Chunk(words, program.Chunk)) }
		if err := errors.Join(OnHost(source)(name, params, table, columns(want)), apply(name, params, table, columns(got))); err != nil {
			return err
		}
		if !sameBits(want, got) {
			return fmt.Errorf("kernel %s: %w", name, ErrDisagrees)
		}
	}
	return nil
}

// Walks checks each model's kernels, of both precisions, under every kind of step and payoff, and its derivatives.
// It ends with a swarm of each kind, and a joint program.
func Walks(ctx context.Context, s sim.Simulator) error {
	for _, model := range Models() {
		if err := errors.Join(Walk(ctx, s, model, false), Walk(ctx, s, model, true), Derivatives(ctx, s, model)); err != nil {
			return err
		}
	}
	for _, names := range [][2]string{{"slvLognormal", "tally"}, {"hybrid", "hybridTally"}, {"hybridChain", "hybridChainTally"}} {
		if err := Swarm(ctx, s, names[0], names[1]); err != nil {
			return err
		}
	}
	return Joint(ctx, s)
}

var plainGo = sync.OnceValues(func() (sim.Simulator, error) { return cpu.New(cpu.Options{Backend: string(abi.Go), Threads: 1}) })

// paths cross a multiple of 2**32, and end within a chunk.
var paths = program.Batch{Seed: 0x9e3779b97f4a7c15, First: 1<<32 - program.Chunk, Count: program.Chunk + 45}

// Walk is the part of [Walks] for one model, in one precision.
func Walk(ctx context.Context, s sim.Simulator, model string, single bool) error {
	reference, err := plainGo()
	if err != nil {
		return err
	}
	kernel, index, batch := kernels.For(abi.Go)[model], slices.Index(Models(), model), paths
	p := recording(model, kernel, rand.New(rand.NewPCG(3, uint64(index))))
	p.Single = single
	// The last word of a state may be a deflator, which only payoffs would show a fault in.
	p.LogLevel, p.Deflated, batch.Antithetic = index%4 < 2, kernel.State > 1, index%3 == 1
	if index%3 == 2 || model == "heston" || model == "hybrid" { // these two use their uniforms in their own ways
		addKnots(p, model == "heston")
	}
	want, wantErr := reference.Sample(ctx, p, batch)
	got, err := s.Sample(ctx, p, batch)
	if err := errors.Join(wantErr, err); err != nil {
		return err
	}
	pay(p, want)
	same, err := sameSums(ctx, reference, s, p, batch)
	if err == nil && same {
		if len(p.Knots) == 0 {
			addKnots(p, false)
		}
		batch.ByBlock, p.Steps, p.Steps[0].Payoffs, p.Outputs = true, p.Steps[:1], p.Steps[0].Payoffs[:3], 3
		same, err = sameSums(ctx, reference, s, p, batch)
	}
	if err == nil && (!same || !sameBits(want, got)) {
		return fmt.Errorf("paths of %s: %w", model, ErrDisagrees)
	}
	return err
}

// Swarm checks a few steps of a model's particles, and their tallies.
func Swarm(ctx context.Context, s sim.Simulator, model, tally string) error {
	reference, err := plainGo()
	if err != nil {
		return err
	}
	plain := recording(model, kernels.For(abi.Go)[model], rand.New(rand.NewPCG(5, 6)))
	plain.Steps = plain.Steps[:2]
	bridged := recording(model, kernels.For(abi.Go)[model], rand.New(rand.NewPCG(7, 8)))
	addKnots(bridged, false)
	bridged.Steps = bridged.Steps[1:4] // the first is a side step
	for _, p := range []*program.Program{plain, bridged} {
		want, wantErr := tallies(ctx, reference, p, tally)
		got, err := tallies(ctx, s, p, tally)
		if err := errors.Join(wantErr, err); err != nil {
			return err
		}
		if !slices.Equal(want, got) {
			return fmt.Errorf("a swarm's %s: %w", tally, ErrDisagrees)
		}
	}
	return nil
}

func sameSums(ctx context.Context, reference, s sim.Simulator, p *program.Program, batch program.Batch) (bool, error) {
	want, wantErr := reference.Sum(ctx, p, batch)
	got, err := s.Sum(ctx, p, batch)
	same := slices.EqualFunc(want.Moments, got.Moments, exactsum.Moments.Equal) && slices.Equal(want.Blocks, got.Blocks)
	return same, errors.Join(wantErr, err)
}

// tallies returns the bins after each step of a swarm that moves as a program does.
func tallies(ctx context.Context, s sim.Simulator, p *program.Program, tally string) (all []program.Bin, err error) {
	next := func(index int, bins []program.Bin) *program.SwarmStep {
		all = append(all, bins...)
		if index == len(p.Steps) {
			return nil
		}
		step := p.Steps[index]
		return &program.SwarmStep{Move: step.Move, Tally: []float64{150, 50, 0.3, 0.7}, Point: step.Point, Fill: step.Fill}
	}
	err = s.Steer(ctx, &program.Swarm{Dynamics: p.Dynamics, Knots: p.Knots, Tally: tally, Next: next}, paths)
	return all, err
}
