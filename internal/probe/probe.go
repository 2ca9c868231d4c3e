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
	"github.com/lockstep-mc/lockstep/internal/abi"
	"github.com/lockstep-mc/lockstep/internal/param"
	"github.com/lockstep-mc/lockstep/internal/program"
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
	for i, name := range Names() {
		if source[name].State == 0 {
			continue
		}
		p := recording(name, source[name], random)
		// The last word of a state may be a deflator, which only payoffs would show a fault in.
		p.LogLevel, p.Deflated = i%2 == 0, source[name].State > 1
		want, wantErr := reference.Sample(ctx, p, batch)
		got, err := s.Sample(ctx, p, batch)
		if err := errors.Join(wantErr, err); err != nil {
			return err
		}
		pay(p, want)
		wantSums, wantErr := reference.Sum(ctx, p, batch)
		gotSums, err := s.Sum(ctx, p, batch)
		if err := errors.Join(wantErr, err); err != nil {
			return err
		}
		if !sameBits(want, got) || !slices.Equal(wantSums, gotSums) {
			return fmt.Errorf("paths of %s: %w", name, ErrDisagrees)
		}
	}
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

// tallies returns the bins after each of a few steps of a swarm.
func tallies(ctx context.Context, s sim.Simulator, batch program.Batch, name, tally string) (all []program.Bin, err error) {
	p := recording(name, kernels.For(abi.Go)[name], rand.New(rand.NewPCG(5, 6)))
	err = s.Steer(ctx, &program.Swarm{Dynamics: p.Dynamics, Tally: tally, Next: func(step int, bins []program.Bin) *program.SwarmStep {
		if all = append(all, bins...); step == 3 {
			return nil
		}
		return &program.SwarmStep{Move: p.Steps[step].Move, Tally: []float64{150, 50, 0.3, 0.7}}
	}}, batch)
	return all, err
}

func recording(name string, k *abi.Kernel, random *rand.Rand) *program.Program {
	p := &program.Program{Dynamics: program.Dynamics{Kernel: name, Start: numbers(random, k.State)}}
	for i, watch := range []program.Watch{program.Observe, program.Observe, program.Ignore, program.Bridge, program.Bridge} {
		params := numbers(random, k.Params)
		for j := range params {
			params[j] /= 4 // steps as long as 1 would overflow
		}
		p.Steps = append(p.Steps, program.Step{
			Move: program.Move{Params: params, Table: numbers(random, k.Table), Floor: -1}, Draw: uint64(i),
			Side: i == 0, Watch: watch, Discount: 1 / float64(i+2), Record: true,
		})
	}
	p.Outputs = len(p.Steps)
	return p
}

// pay turns the records into payoffs. Their barriers are a ladder of spots that were watched, on one side at a time,
// so that a small error in either extreme changes what some path pays.
func pay(p *program.Program, spots []float64) {
	const rungs = 12 // more than a block sums at a time
	p.Outputs, p.Ledgers = 0, 3
	for i := range p.Steps {
		var reached []float64
		for path := range slices.Chunk(spots, len(p.Steps)) {
			for j, spot := range path[:i+1] {
				if p.Steps[j].Watch != program.Ignore && (j == i || !p.Steps[j].Side) {
					reached = append(reached, spot)
				}
			}
		}
		slices.Sort(reached)
		step := &p.Steps[i]
		step.Record, step.Entries = false, entries(i, p.Level(median(spots, max(i-1, 0), len(p.Steps))), p.Level(median(spots, i, len(p.Steps))))
		for k := range rungs {
			corridor, rank := param.Corridor{Lower: math.Inf(-1), Upper: math.Inf(1)}, 4<<(k/2)
			if k%2 == 0 {
				corridor.Lower = p.Level(reached[rank])
			} else {
				corridor.Upper = p.Level(reached[len(reached)-rank])
			}
			terms := param.Payoff{
				Clock: param.Clock{Corridor: corridor, Discount: step.Discount}, Sign: float64(1 - k%2*2), Strike: spots[k*len(p.Steps)+i],
				OptionIfHit: -0.5, OptionIfMissed: 1, CashIfHit: -0.3, CashIfMissed: 0.1,
			}
			formula := program.Formula(k % int(program.Formulas))
			step.Payoffs = append(step.Payoffs, program.Payoff{Formula: formula, Terms: terms, Clock: len(p.Clocks), Ledger: k % p.Ledgers, Output: p.Outputs})
			p.Outputs++
			if formula == program.AtHit {
				p.Clocks = append(p.Clocks, program.Clock{Corridor: corridor, LastStep: i})
			}
		}
	}
}

// median is that of one step's spots.
func median(spots []float64, step, steps int) float64 {
	var column []float64
	for path := range slices.Chunk(spots, steps) {
		column = append(column, path[step])
	}
	slices.Sort(column)
	return column[len(column)/2]
}

// entries has each kind, on one ledger. One barrier splits the paths by where the step starts, and the other by where
// it ends, so that a small error in either changes what some path pays.
func entries(step int, start, end float64) []program.Entry {
	entry := func(kind program.EntryKind, params []float64) program.Entry {
		return program.Entry{Kind: kind, Ledger: step % 3, Params: params}
	}
	accrue := entry(program.Accrue, param.Words(&param.Accrual{Sum: 1, Spot: 0.2, Offset: -0.1, Floor: 0.1, Cap: 2, IfHit: 0.3, IfMissed: 1}))
	return []program.Entry{
		entry(program.AddBond, param.Words(&param.ZeroBond{Amount: 0.9, Slope: -0.3})),
		entry(program.AddBond, param.Words(&param.ZeroBond{Keep: 1, Amount: -0.4, Slope: -0.1})),
		entry(program.Cross, param.Words(&param.Crossing{Keep: 1, Before: start + 0.1, After: end, Sign: 1, Bridge: float64(step % 2)})), accrue,
		entry(program.Cross, param.Words(&param.Crossing{Before: start, After: 1e9, Sign: 1, Bridge: 1})), accrue,
	}
}
