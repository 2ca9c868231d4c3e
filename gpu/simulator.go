//go:build cuda && linux && cgo

package gpu

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"sync"

	"github.com/lockstep-mc/lockstep/internal/base/crew"
	"github.com/lockstep-mc/lockstep/internal/engine/exactsum"
	"github.com/lockstep-mc/lockstep/internal/engine/program"
	"github.com/lockstep-mc/lockstep/internal/verify/probe"
)

var errClosed = errors.New("the GPU simulator is closed")

type simulator struct {
	mutex   sync.RWMutex // Close waits for the calls, which hold it to read
	devices []*device    // none once it is closed
}

func open(o Options) (Simulator, error) {
	n, err := count()
	if err != nil {
		return nil, err
	}
	if i := slices.IndexFunc(o.Devices, func(index int) bool { return index < 0 || index >= n }); i >= 0 {
		return nil, fmt.Errorf("there is no device %d, since the driver has %d", o.Devices[i], n)
	}
	s := &simulator{}
	var refusals []string
	for index := range n {
		if len(o.Devices) > 0 && !slices.Contains(o.Devices, index) {
			continue
		}
		if d, err := openChecked(index); err != nil {
			refusals = append(refusals, err.Error())
		} else {
			s.devices = append(s.devices, d)
		}
	}
	if len(refusals) == 0 {
		return s, nil
	}
	err = errors.New(strings.Join(refusals, "; "))
	if len(s.devices) == 0 || len(o.Devices) > 0 {
		_ = s.Close() // the refusal says more
		return nil, err
	}
	if o.Skipped != nil {
		o.Skipped(err)
	}
	return s, nil
}

func openChecked(index int) (*device, error) {
	d, err := openDevice(index)
	if err != nil {
		return nil, err
	}
	alone := &simulator{devices: []*device{d}}
	d.launchSteps = 3 // so that the short walks of the probe also park their state and resume
	err = d.do(func() error { return probe.Kernels(d.apply) })
	if err == nil {
		if err = probe.Walks(context.Background(), alone); errors.Is(err, probe.ErrDisagrees) {
			err = d.withName(err)
		}
	}
	if err != nil {
		_ = alone.Close()
		return nil, err
	}
	d.launchSteps = stepsPerLaunch
	return d, nil
}

func (*simulator) Name() string { return "gpu" }

func (s *simulator) Devices() []string {
	s.mutex.RLock()
	defer s.mutex.RUnlock()
	var names []string
	for _, d := range s.devices {
		names = append(names, d.name)
	}
	return names
}

func (s *simulator) Close() (err error) {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	for _, d := range s.devices {
		err = cmp.Or(err, d.close())
	}
	s.devices = nil
	return err
}

func (s *simulator) Sum(ctx context.Context, p *program.Program, b program.Batch) (program.Sums, error) {
	blocks := 1
	if b.ByBlock {
		blocks = program.Blocks
	}
	r := &run{program: p, batch: b, totals: make([]exactsum.Moments, blocks*p.Outputs)}
	if err := s.run(ctx, r); err != nil {
		return program.Sums{}, err
	}
	if !b.ByBlock {
		return program.Sums{Moments: r.totals}, nil
	}
	sums := program.Sums{Moments: make([]exactsum.Moments, p.Outputs), Blocks: make([][program.Blocks]float64, p.Outputs)}
	for i := range r.totals {
		block, output := i/p.Outputs, i%p.Outputs
		sums.Moments[output].Merge(&r.totals[i])
		sums.Blocks[output][block] = r.totals[i].Values.Float()
	}
	for block := 0; b.Exactly && block < program.Blocks; block++ {
		sums.ExactBlocks[block] = exactsum.Values(r.totals[block*p.Outputs:][:p.Outputs])
	}
	return sums, nil
}

func (s *simulator) Sample(ctx context.Context, p *program.Program, b program.Batch) ([]float64, error) {
	r := &run{program: p, batch: b, samples: make([]float64, b.Count*int64(p.Outputs))}
	if err := s.run(ctx, r); err != nil {
		return nil, err
	}
	return r.samples, nil
}

// run offers the work to every device. One that is busy with another call joins late, or not at all.
func (s *simulator) run(ctx context.Context, r *run) error {
	s.mutex.RLock()
	defer s.mutex.RUnlock()
	if len(s.devices) == 0 {
		return errClosed
	}
	if r.batch.Count == 0 {
		return nil
	}
	running, fail := context.WithCancelCause(ctx)
	defer fail(nil)
	wanted, drained := context.WithCancel(running)
	defer drained()
	n := int64(len(s.devices))
	r.image, r.share, r.drained = newImage(r.program, len(r.totals)), (chunksOf(r.batch.Count)+n-1)/n, drained

	var workers sync.WaitGroup
	for _, d := range s.devices {
		workers.Go(func() {
			finished := make(chan error)
			select {
			case <-wanted.Done():
			case d.tasks <- func() { finished <- crew.Guard(func() error { return d.work(running, r) }) }:
				if err := <-finished; err != nil {
					fail(d.withName(err))
				}
			}
		})
	}
	r.batch.Await(&workers, &r.done)
	return cmp.Or(ctx.Err(), context.Cause(running))
}
