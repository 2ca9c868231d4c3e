//go:build cuda && linux && cgo

package gpu

import (
	"cmp"
	"context"
	"sync"
	"sync/atomic"

	"github.com/lockstep-mc/lockstep/gpu/internal/card"
	"github.com/lockstep-mc/lockstep/gpu/internal/wire"
	"github.com/lockstep-mc/lockstep/internal/engine/program"
)

// run is one call of Sum or Sample. Its devices claim ranges of paths until none are left.
type run struct {
	program     *program.Program
	batch       program.Batch
	image       *image
	launchSteps int // the most in a launch

	claimed, done atomic.Int64
	drained       func() // is called once every path is claimed

	samples []float64 // for Sample; each claim has its own part
	mutex   sync.Mutex
	records []*wire.Records // for Sum; those of each device that took part
}

func newRun(p *program.Program, b program.Batch, launchSteps int) *run {
	return &run{program: p, batch: b, image: newImage(p), launchSteps: launchSteps}
}

func chunksOf(paths int64) int64 { return (paths + program.Chunk - 1) / program.Chunk }

func (r *run) sum(ctx context.Context, devices []*device) (program.Sums, error) {
	if err := r.share(ctx, devices); err != nil {
		return program.Sums{}, err
	}
	return wire.Merge(r.records, r.program.Outputs, r.batch)
}

func (r *run) sample(ctx context.Context, devices []*device) ([]float64, error) {
	r.samples = make([]float64, r.batch.Count*int64(r.program.Outputs))
	if err := r.share(ctx, devices); err != nil {
		return nil, err
	}
	return r.samples, nil
}

// share offers each device ranges of a size that suits its speed. One that is busy with another call, or is slower than
// it seemed, claims fewer of them.
func (r *run) share(ctx context.Context, devices []*device) error {
	if r.batch.Count == 0 || r.program.Outputs == 0 {
		return nil
	}
	running, fail := context.WithCancelCause(ctx)
	defer fail(nil)
	wanted, drained := context.WithCancel(running)
	defer drained()
	r.drained = drained

	var cards []card.Card
	for _, d := range devices {
		cards = append(cards, d.Card)
	}
	var workers sync.WaitGroup
	for i, chunks := range card.Deal(cards, r.program, chunksOf(r.batch.Count)) {
		if d := devices[i]; chunks > 0 {
			workers.Go(func() {
				if err := d.do(wanted, func() error { return d.work(running, r, chunks) }); err != nil {
					fail(err)
				}
			})
		}
	}
	r.batch.Await(&workers, &r.done)
	return cmp.Or(ctx.Err(), context.Cause(running))
}

// work is one device's part of the run, in ranges of at most so many chunks.
func (d *device) work(ctx context.Context, r *run, chunks int64) error {
	p, parked, recorded := r.program, int64(parkedWords(r.program)), int64(len(r.samples))/r.batch.Count
	if p.IsJoint() {
		parked = int64(len(r.image.start))
	}
	// After the unpacked parts, the buffer has the totals, the workspace and the samples.
	var totals totals
	at, err := d.install(r.image, func(words int) (err error) {
		totals = totalsAt(words, r)
		chunks, err = d.reserve(8*int64(totals.end), 8*program.Chunk*(parked+recorded), chunks)
		return err
	})
	if err == nil {
		err = d.clearTotals(totals)
	}
	if err != nil {
		return err
	}
	size, results := chunks*program.Chunk, totals.first
	if recorded > 0 {
		results = totals.end + int(size*parked)
	}
	arguments := d.walkArguments(p, r.image, at, r.batch, totals.end, results)
	walk := func(offset, paths int64) error { return d.walk(ctx, r, arguments, offset, paths) }
	if p.Inside != 0 {
		f := follower{d, r, arguments, d.followArguments(r, at, totals.end, results)}
		walk = func(offset, paths int64) error { return f.walk(ctx, offset, paths) }
	} else if p.IsJoint() {
		f := follower{d, r, d.jointArguments(r, at, results), d.followArguments(r, at, totals.end, results)}
		walk = func(offset, paths int64) error { return f.walkJoint(ctx, offset, paths) }
	}

	var taken int64
	for offset := r.claimed.Add(size) - size; offset < r.batch.Count; offset = r.claimed.Add(size) - size {
		paths := min(size, r.batch.Count-offset)
		if err := walk(offset, paths); err != nil {
			return err
		}
		taken += paths
		if recorded > 0 {
			if err := download(r.samples[offset*recorded:][:paths*recorded], d.buffer.address(results)); err != nil {
				return err
			}
		}
	}
	r.drained()
	if recorded > 0 || taken == 0 {
		return nil
	}
	return d.fetchTotals(r, totals, taken == r.batch.Count)
}
