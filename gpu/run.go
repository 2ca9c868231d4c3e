//go:build cuda && linux && cgo

package gpu

import (
	"context"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/lockstep-mc/lockstep/internal/engine/exactsum"
	"github.com/lockstep-mc/lockstep/internal/engine/program"
)

// A launch is at most this much work for each multiprocessor. That is several waves of blocks, and by the arithmetic
// of docs/gpu.md some 30 ms on a consumer card, so a run can be cancelled and no watchdog fires.
// One step with the most payoffs that a program can have takes about ten times that.
const (
	chunksPerMultiprocessor = 32
	stepsPerLaunch          = 64
)

// run is one call of Sum or Sample. Its devices claim ranges of paths until none are left.
type run struct {
	program *program.Program
	batch   program.Batch
	image   *image
	share   int64 // the chunks that one device gets if all are alike

	claimed, done atomic.Int64
	drained       func() // is called once every path is claimed

	samples []float64 // for Sample; each claim has its own part
	mutex   sync.Mutex
	totals  []exactsum.Moments // for Sum; one block after another, if the batch is by block
}

func chunksOf(paths int64) int64 { return (paths + program.Chunk - 1) / program.Chunk }

// work is one device's part of the run.
func (d *device) work(ctx context.Context, r *run) error {
	p, m := r.program, r.image
	parked, recorded := int64(parkedWords(p)), int64(len(r.samples))/r.batch.Count
	mostChunks := min(r.share, int64(d.multiprocessors)*chunksPerMultiprocessor)
	chunks, err := d.reserve(8*int64(len(m.words)), 8*program.Chunk*(parked+recorded), mostChunks)
	if err != nil {
		return err
	}
	if err := d.upload(m.words); err != nil {
		return err
	}
	size, workspace, results := chunks*program.Chunk, len(m.words), m.totals
	if recorded > 0 {
		results = workspace + int(size*parked)
	}
	arguments := d.walkArguments(p, m, r.batch, workspace, results)

	for {
		offset := r.claimed.Add(size) - size
		if offset >= r.batch.Count {
			r.drained()
			return d.addTotals(r)
		}
		paths := min(size, r.batch.Count-offset)
		if err := d.walk(ctx, r, arguments, offset, paths); err != nil {
			return err
		}
		if recorded > 0 {
			if err := download(d, r.samples[offset*recorded:][:paths*recorded], results); err != nil {
				return err
			}
		}
	}
}

// walkArguments are those of kernels/paths.cu, but for the ranges of paths and steps.
func (d *device) walkArguments(p *program.Program, m *image, b program.Batch, workspace, results int) []uint64 {
	return []uint64{
		d.address(m.start), d.address(m.tables), d.address(m.params),
		d.address(m.steps), d.address(m.ops), d.address(m.operands),
		d.address(m.knots), d.address(m.directions),
		d.address(m.paces), uint64(len(p.Paces)),
		uint64(len(p.Watchers)), uint64(m.slots), uint64(len(p.Knots)),
		flag(p.LogLevel), flag(p.Deflated), uint64(p.Outputs), flag(b.ByBlock),
		b.Seed, flag(b.Antithetic), d.address(workspace), d.address(results),
	}
}

// walk takes a range of paths through the program, a launch at a time.
func (d *device) walk(ctx context.Context, r *run, arguments []uint64, offset, paths int64) error {
	steps := len(r.program.Steps)
	for first, end := 0, 0; first < steps; first = end {
		if err := ctx.Err(); err != nil {
			return err
		}
		end = d.launchEnd(r.program, first)
		rest := []uint64{uint64(r.batch.First + offset), uint64(paths), uint64(first), uint64(end)}
		if err := d.launch("walk_"+r.program.Kernel, chunksOf(paths), slices.Concat(arguments, rest)...); err != nil {
			return err
		}
		r.done.Add(paths * int64(end-first) / int64(steps))
	}
	return nil
}

// launchEnd returns the step before which a launch stops. An op costs about a sixteenth of a step.
func (d *device) launchEnd(p *program.Program, first int) int {
	const perStep = 16
	end := first
	for cost := 0; end < len(p.Steps) && cost < d.launchSteps*perStep; end++ {
		cost += perStep + len(p.Steps[end].Ops) + len(p.Steps[end].Payoffs) + len(p.Watchers)
	}
	return end
}

func (d *device) addTotals(r *run) error {
	if len(r.totals) == 0 {
		return nil
	}
	totals := make([]exactsum.Moments, len(r.totals))
	if err := download(d, totals, r.image.totals); err != nil {
		return err
	}
	r.mutex.Lock()
	defer r.mutex.Unlock()
	for i := range totals {
		r.totals[i].Merge(&totals[i])
	}
	return nil
}

// apply runs one kernel on columns whose length is a whole number of chunks.
func (d *device) apply(name string, params, table []float64, columns [][]float64) error {
	words, paths := slices.Concat(append([][]float64{params, table}, columns...)...), len(columns[0])
	if _, err := d.reserve(8*int64(len(words)), 1, 1); err != nil {
		return err
	}
	if err := d.upload(words); err != nil {
		return err
	}
	first := len(params) + len(table)
	chunks := chunksOf(int64(paths))
	if err := d.launch("apply_"+name, chunks, d.address(0), d.address(len(params)), d.address(first), uint64(paths)); err != nil {
		return err
	}
	err := download(d, words, 0)
	for i, column := range columns {
		copy(column, words[first+i*paths:])
	}
	return err
}
