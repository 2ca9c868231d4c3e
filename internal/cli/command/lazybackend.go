package command

import (
	"context"
	"sync"

	"github.com/lockstep-mc/lockstep/internal/engine/program"
	"github.com/lockstep-mc/lockstep/sim"
)

// lazyBackend returns the simulator, which it opens at its first call.
type lazyBackend func() (sim.Simulator, error)

// openLazily is open for work that may never simulate. Bad flags are still refused at once.
func (f *backendFlags) openLazily(say func(line string)) (sim.Simulator, func(), error) {
	release := func() {}
	_, err := f.openCPU()
	return lazyBackend(sync.OnceValues(func() (sim.Simulator, error) {
		s, done, err := f.open(say)
		if err == nil {
			release = done
		}
		return s, err
	})), func() { release() }, err
}

func (open lazyBackend) Name() string {
	s, err := open()
	if err != nil {
		return "none"
	}
	return s.Name()
}

func (open lazyBackend) Sum(ctx context.Context, p *program.Program, b program.Batch) (sums program.Sums, err error) {
	s, err := open()
	if err != nil {
		return sums, err
	}
	return s.Sum(ctx, p, b)
}

func (open lazyBackend) Sample(ctx context.Context, p *program.Program, b program.Batch) ([]float64, error) {
	s, err := open()
	if err != nil {
		return nil, err
	}
	return s.Sample(ctx, p, b)
}

func (open lazyBackend) Steer(ctx context.Context, swarm *program.Swarm, b program.Batch) error {
	s, err := open()
	if err != nil {
		return err
	}
	return s.Steer(ctx, swarm, b)
}
