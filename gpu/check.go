//go:build cuda && linux && cgo

package gpu

import (
	"context"
	"errors"
	"maps"
	"slices"

	"github.com/lockstep-mc/lockstep/internal/engine/abi"
	"github.com/lockstep-mc/lockstep/internal/engine/program"
	"github.com/lockstep-mc/lockstep/internal/verify/probe"
	"github.com/lockstep-mc/lockstep/kernels"
)

// firstKernels are checked on opening, since every model has them.
var firstKernels = []string{"drawWords", "normal", "exponential", "bridge"}

// startChecked loads what every run needs.
func (s *simulator) startChecked(d *device) error {
	if err := d.start(); err != nil {
		return err
	}
	if err := s.checkKernels(d, firstKernels, "unpack_table", "pack_sums"); err != nil || !s.options.CheckAll {
		return err
	}
	for _, model := range probe.Models() {
		for _, u := range []use{{model: model}, {model: model, single: true}, {model: model, derivatives: true}} {
			if err := s.check(d, u); err != nil {
				return err
			}
		}
	}
	if err := s.check(d, use{joint: true}); err != nil {
		return err
	}
	entries, _ := splitPTX()
	return s.checkKernels(d, probe.Names(), slices.Sorted(maps.Keys(entries))...)
}

// checkKernels loads some kernels in one module with other entries, and runs each by itself.
func (s *simulator) checkKernels(d *device, names []string, entries ...string) error {
	for _, name := range names {
		entries = append(entries, "apply_"+name)
	}
	return d.do(context.Background(), func() error {
		if err := d.load(entries, s.compiling); err != nil {
			return err
		}
		return probe.SomeKernels(d.apply, names)
	})
}

// check loads a use on a device, and runs the very code that the calls will run.
func (s *simulator) check(d *device, u use) error {
	ctx, alone := context.Background(), trial{d}
	err := d.do(ctx, func() error {
		if u.joint {
			return d.load([]string{followJoint}, s.compiling)
		}
		if u.single { // whose kernels run only in a walk
			return d.load([]string{u.entry()}, s.compiling)
		}
		// The tally has a module of its own, so that the model's is the same one whichever use comes first.
		if err := d.load([]string{u.entry(), "apply_" + u.model}, s.compiling); err != nil {
			return err
		}
		if u.derivatives { // the ops have a module of their own, since every model has the same
			return errors.Join(d.load([]string{followOps}, s.compiling), d.load([]string{u.followEntry()}, s.compiling))
		}
		if u.tally != "" {
			return d.load([]string{"bin_" + u.tally}, s.compiling)
		}
		return probe.SomeKernels(d.apply, []string{u.model})
	})
	switch {
	case err != nil:
		return err
	case u.tally != "":
		err = probe.Swarm(ctx, alone, u.model, u.tally)
	case u.joint:
		err = probe.Joint(ctx, alone)
	case u.derivatives:
		err = probe.Derivatives(ctx, alone, u.model)
	default:
		err = probe.Walk(ctx, alone, u.model, u.single)
	}
	if errors.Is(err, probe.ErrDisagrees) {
		return d.withName(err)
	}
	return err
}

// trial is the simulator of a device that has yet to pass.
type trial struct{ *device }

// trialSteps is the most in a launch, so that the short walks of the probe also park their state and resume.
// Its third step watches nothing, so what it pays depends on the extremes that were parked.
const trialSteps = 2

func (trial) Name() string { return "gpu" }

func (t trial) Sum(ctx context.Context, p *program.Program, b program.Batch) (program.Sums, error) {
	return newRun(p, b, trialSteps).sum(ctx, []*device{t.device})
}

func (t trial) Sample(ctx context.Context, p *program.Program, b program.Batch) ([]float64, error) {
	return newRun(p, b, trialSteps).sample(ctx, []*device{t.device})
}

// apply runs one kernel on columns whose length is a whole number of chunks.
func (d *device) apply(name string, params, table []float64, columns [][]float64) error {
	inputs, paths := kernels.For(abi.Go)[name].Inputs, len(columns[0])
	first, words := len(params)+len(table), slices.Concat(append([][]float64{params, table}, columns[:inputs]...)...)
	outputs := make([]float64, (len(columns)-inputs)*paths)
	if _, err := d.reserve(8*int64(len(words)+len(outputs)), 1, 1); err != nil {
		return err
	}
	at := d.buffer.address
	if err := upload(at(0), words); err != nil {
		return err
	}
	if err := d.launch("apply_"+name, int64(paths), at(0), at(len(params)), at(first), uint64(paths)); err != nil {
		return err
	}
	err := download(outputs, at(len(words)))
	for i, column := range columns[inputs:] {
		copy(column, outputs[i*paths:])
	}
	return err
}
