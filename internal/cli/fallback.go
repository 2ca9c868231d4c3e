package cli

import (
	"context"
	"sync/atomic"

	"github.com/lockstep-mc/lockstep/internal/engine/program"
	"github.com/lockstep-mc/lockstep/sim"
)

// fallback runs on the first simulator until it fails, and from then on on the second.
// The call that failed starts again, so nothing that a sick device computed in it is kept.
type fallback struct {
	first, second sim.Simulator
	notify        func(reason error)
	failed        atomic.Bool
}

// Name is that of the simulator that finished the work.
func (f *fallback) Name() string {
	if f.failed.Load() {
		return f.second.Name()
	}
	return f.first.Name()
}

func (f *fallback) Sum(ctx context.Context, p *program.Program, b program.Batch) (program.Sums, error) {
	return attempt(ctx, f, func(s sim.Simulator) (program.Sums, error) { return s.Sum(ctx, p, b) })
}

func (f *fallback) Sample(ctx context.Context, p *program.Program, b program.Batch) ([]float64, error) {
	return attempt(ctx, f, func(s sim.Simulator) ([]float64, error) { return s.Sample(ctx, p, b) })
}

func (f *fallback) Steer(ctx context.Context, swarm *program.Swarm, b program.Batch) error {
	_, err := attempt(ctx, f, func(s sim.Simulator) (struct{}, error) { return struct{}{}, s.Steer(ctx, swarm, b) })
	return err
}

func attempt[T any](ctx context.Context, f *fallback, call func(sim.Simulator) (T, error)) (T, error) {
	if !f.failed.Load() {
		result, err := call(f.first)
		if err == nil || ctx.Err() != nil {
			return result, err
		}
		if !f.failed.Swap(true) {
			f.notify(err)
		}
	}
	return call(f.second)
}
