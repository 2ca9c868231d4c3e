package sim

import (
	"cmp"
	"context"
	"errors"

	"github.com/lockstep-mc/lockstep/internal/base/fault"
	"github.com/lockstep-mc/lockstep/internal/engine/program"
)

// Call describes one piece of work that a simulator is given.
type Call struct {
	// Method is "Sum" to price, "Sample" to record paths, or "Steer" to move the particles of a calibration.
	Method string
	Paths  int64
	Steps  int // of each path; zero for Steer, whose steps are not known in advance
}

// Around takes each call. It does the work by calling run, on its own goroutine and with its context or one made from
// that. It may call run again after an error, or refuse the work with an error of its own.
// Calls may come from several goroutines at once.
type Around func(ctx context.Context, call Call, run func(context.Context) error) error

// Wrap returns a simulator that passes the work of another through a function, to log, time, limit or retry it.
// The function cannot change a result. If it returns nil though no run has succeeded, the call fails.
func Wrap(s Simulator, around Around) Simulator {
	if fault.IsNil(s) || around == nil {
		return s
	}
	return wrapped{s, around}
}

type wrapped struct {
	Simulator
	around Around
}

var errNotRun = errors.New("the function of sim.Wrap did not run the work")

func through[T any](ctx context.Context, around Around, call Call, work func(context.Context) (T, error)) (T, error) {
	var result, none T
	last := errNotRun
	err := around(ctx, call, func(ctx context.Context) error {
		result, last = work(ctx)
		return last
	})
	if err := cmp.Or(err, last); err != nil {
		return none, err
	}
	return result, nil
}

func (w wrapped) Sum(ctx context.Context, p *program.Program, b program.Batch) (program.Sums, error) {
	return through(ctx, w.around, Call{"Sum", b.Count, len(p.Steps)}, func(ctx context.Context) (program.Sums, error) {
		return w.Simulator.Sum(ctx, p, b)
	})
}

func (w wrapped) Sample(ctx context.Context, p *program.Program, b program.Batch) ([]float64, error) {
	return through(ctx, w.around, Call{"Sample", b.Count, len(p.Steps)}, func(ctx context.Context) ([]float64, error) {
		return w.Simulator.Sample(ctx, p, b)
	})
}

func (w wrapped) Steer(ctx context.Context, s *program.Swarm, b program.Batch) error {
	_, err := through(ctx, w.around, Call{Method: "Steer", Paths: b.Count}, func(ctx context.Context) (struct{}, error) {
		return struct{}{}, w.Simulator.Steer(ctx, s, b)
	})
	return err
}
