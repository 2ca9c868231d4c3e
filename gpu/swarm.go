//go:build cuda && linux && cgo

package gpu

import (
	"context"
	"fmt"
	"slices"

	"github.com/lockstep-mc/lockstep/internal/base/crew"
	"github.com/lockstep-mc/lockstep/internal/engine/param"
	"github.com/lockstep-mc/lockstep/internal/engine/program"
)

// Steer uses the first device alone: every step waits for the host, so a second would gain little.
func (s *simulator) Steer(ctx context.Context, swarm *program.Swarm, b program.Batch) error {
	s.mutex.RLock()
	defer s.mutex.RUnlock()
	if len(s.devices) == 0 {
		return errClosed
	}
	d, finished := s.devices[0], make(chan error)
	select {
	case <-ctx.Done():
	case d.tasks <- func() { finished <- crew.Guard(func() error { return d.steer(ctx, swarm, b) }) }:
		if err := <-finished; err != nil && ctx.Err() == nil {
			return d.withName(err)
		}
	}
	return ctx.Err()
}

// steer leaves the particles in the workspace. Only a step's parameters go to the device, and only its bins come back.
func (d *device) steer(ctx context.Context, swarm *program.Swarm, b program.Batch) error {
	chunks := chunksOf(b.Count)
	var bins []program.Bin
	for index := 0; ctx.Err() == nil; index++ {
		step := swarm.Next(index, bins)
		if step == nil {
			break
		}
		// A walk starts afresh at step 0 and resumes at any other, so the image has the step in both places.
		move := program.Step{Move: step.Move, Draw: uint64(index)}
		p := &program.Program{Dynamics: swarm.Dynamics, Steps: []program.Step{move, move}}
		m, place := newImage(p, 0), uint64(min(index, 1))
		tally := m.add(step.Tally)
		totals := m.add(param.Words(&[param.Nodes]program.Bin{}))
		workspace := len(m.words)

		if index == 0 {
			if err := d.reserveAll(8*int64(workspace), 8*program.Chunk*int64(parkedWords(p)), chunks); err != nil {
				return err
			}
		}
		if err := d.upload(m.words); err != nil {
			return err
		}
		arguments := slices.Concat(d.walkArguments(p, m, b, workspace, totals), []uint64{uint64(b.First), uint64(b.Count), place, place + 1})
		if err := d.launch("walk_"+p.Kernel, chunks, arguments...); err != nil {
			return err
		}
		if err := d.launch("bin_"+swarm.Tally, chunks, d.address(tally), d.address(workspace), uint64(b.Count), d.address(totals)); err != nil {
			return err
		}
		bins = make([]program.Bin, param.Nodes)
		if err := download(d, bins, totals); err != nil {
			return err
		}
	}
	return nil
}

func (d *device) reserveAll(fixed, perChunk, chunks int64) error {
	got, err := d.reserve(fixed, perChunk, chunks)
	if err == nil && got < chunks {
		return fmt.Errorf("out of memory: the particles need %d bytes", fixed+perChunk*chunks)
	}
	return err
}
