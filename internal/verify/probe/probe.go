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
func Kernels(apply Apply) error {
	source, random := kernels.For(abi.Go), rand.New(rand.NewPCG(1, 2))
	for _, name := range slices.Repeat(Names(), 4) {
		k := source[name]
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

// Walks checks each model's kernel under every kind of step and payoff, and then a swarm.
func Walks(ctx context.Context, s sim.Simulator) error {
	reference, err := cpu.New(cpu.Options{Backend: string(abi.Go), Threads: 1})
	if err != nil {
		return err
	}
	source, random := kernels.For(abi.Go), rand.New(rand.NewPCG(3, 4))
	batch := program.Batch{Seed: random.Uint64(), First: 1<<32 - program.Chunk, Count: program.Chunk + 45}
	walks := 0
	for _, name := range Names() {
		if source[name].State == 0 {
			continue
		}
		p := recording(name, source[name], random)
		// The last word of a state may be a deflator, which only payoffs would show a fault in.
		p.LogLevel, p.Deflated = walks%4 < 2, source[name].State > 1
		batch.Antithetic = walks%3 == 1
		walks++
		if walks%3 == 0 || name == "heston" || name == "hybrid" { // these two use their uniforms in their own ways
			addKnots(p, name == "heston")
		}
		want, wantErr := reference.Sample(ctx, p, batch)
		got, err := s.Sample(ctx, p, batch)
		if err := errors.Join(wantErr, err); err != nil {
			return err
		}
		pay(p, want)
		same, err := sameSums(ctx, reference, s, p, batch)
		if err == nil && same && walks == 1 {
			byBlock := batch
			byBlock.ByBlock, p.Steps, p.Steps[0].Payoffs, p.Outputs = true, p.Steps[:1], p.Steps[0].Payoffs[:3], 3
			same, err = sameSums(ctx, reference, s, p, byBlock)
		}
		if err != nil {
			return err
		}
		if !same || !sameBits(want, got) {
			return fmt.Errorf("paths of %s: %w", name, ErrDisagrees)
		}
	}
	batch.Antithetic = false
	for _, names := range [][2]string{{"slvLognormal", "tally"}, {"hybrid", "hybridTally"}, {"hybridChain", "hybridChainTally"}} {
		model, tally := names[0], names[1]
		want, wantErr := tallies(ctx, reference, batch, model, tally)
		got, err := tallies(ctx, s, batch, model, tally)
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

// tallies returns the bins after each of a few steps of a swarm.
func tallies(ctx context.Context, s sim.Simulator, batch program.Batch, name, tally string) (all []program.Bin, err error) {
	p := recording(name, kernels.For(abi.Go)[name], rand.New(rand.NewPCG(5, 6)))
	err = s.Steer(ctx, &program.Swarm{Dynamics: p.Dynamics, Tally: tally, Next: func(step int, bins []program.Bin) *program.SwarmStep {
		all = append(all, bins...)
		if step == 3 {
			return nil
		}
		return &program.SwarmStep{Move: p.Steps[step].Move, Tally: []float64{150, 50, 0.3, 0.7}}
	}}, batch)
	return all, err
}
