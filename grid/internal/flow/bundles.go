package flow

import (
	"bytes"
	"context"
	"encoding/gob"
	"math"

	"github.com/lockstep-mc/lockstep/internal/engine/program"
	"github.com/lockstep-mc/lockstep/internal/run/shard"
)

// A bundle is closed at these sizes, which bound a task's memory. Its shares bound that of the merge.
const (
	mostOutputs = 1 << 15
	mostBytes   = 16 << 20
	mostShares  = 1 << 10
)

// packedRun is a run in a bundle.
type packedRun struct {
	Program             []byte
	Digest, Seed        uint64
	Paths               int64
	Antithetic, ByBlock bool
}

func (r packedRun) unpack() (shard.Run, error) {
	p, err := program.Parse(r.Program)
	batch := program.Batch{Seed: r.Seed, Count: r.Paths, Antithetic: r.Antithetic, ByBlock: r.ByBlock}
	return shard.Run{Program: p, Digest: r.Digest, Batch: batch}, err
}

// coreSeconds guesses a run's time on one core with AVX2.
func coreSeconds(p *program.Program, paths int64) float64 {
	nanoseconds := 8*float64(len(p.Steps)) + 0.5*float64(p.Outputs)
	for i := range p.Steps {
		nanoseconds += float64(len(p.Steps[i].Ops))
	}
	return nanoseconds * float64(paths) / 1e9
}

// overheadOf guesses the seconds that it takes to write, store, fetch and merge one share of a run's sums.
func overheadOf(p *program.Program, b program.Batch) float64 {
	const perSum = 2e-6
	if b.ByBlock {
		return perSum * (1 + program.Blocks) * float64(p.Outputs)
	}
	return perSum * 2 * float64(p.Outputs)
}

// bundleSize is the size of a bundle.
type bundleSize struct {
	seconds, overhead float64 // of all its paths, and of moving one task's sums
	paths             int64
	outputs, bytes    int
}

// bundler is the sink of a lot's recipe. Programs come world by world, so a scenario that is big enough has its own bundles.
type bundler struct {
	*shard.Writer
	pack        func(ctx context.Context, data []byte) (name string, err error)
	taskSeconds float64
	lots        int

	seconds float64 // of all the runs so far
	open    []packedRun
	size    bundleSize
	bundles []bundle
	sizes   []bundleSize
	err     error // of pack, which is worth another attempt
}

// target is the work of a task. Small tasks lose time to their overhead, and large ones leave workers idle at the end.
// By default it makes the two alike.
func (b *bundler) target(size bundleSize) float64 {
	const leastOverhead = 0.2
	if b.taskSeconds > 0 {
		return b.taskSeconds
	}
	return max(1, math.Sqrt(b.seconds*float64(b.lots)*(leastOverhead+size.overhead)))
}

func (b *bundler) Run(ctx context.Context, p *program.Program, batch program.Batch) error {
	run, data := shard.NewRun(p, batch)
	seconds := coreSeconds(p, batch.Count)
	b.open = append(b.open, packedRun{data, run.Digest, batch.Seed, batch.Count, batch.Antithetic, batch.ByBlock})
	b.seconds += seconds
	b.size = bundleSize{
		seconds:  b.size.seconds + seconds,
		overhead: b.size.overhead + overheadOf(p, batch),
		paths:    batch.Count,
		outputs:  b.size.outputs + p.Outputs,
		bytes:    b.size.bytes + len(data),
	}
	if b.size.seconds >= b.target(b.size) || b.size.outputs >= mostOutputs || b.size.bytes >= mostBytes {
		b.close(ctx)
	}
	if b.err != nil {
		return b.err
	}
	return b.Announce(run)
}

func (b *bundler) close(ctx context.Context) {
	if len(b.open) == 0 {
		return
	}
	var data bytes.Buffer
	name := ""
	b.err = gob.NewEncoder(&data).Encode(b.open)
	if b.err == nil {
		name, b.err = b.pack(ctx, data.Bytes())
	}
	b.bundles, b.sizes = append(b.bundles, bundle{Name: name, Runs: len(b.open)}), append(b.sizes, b.size)
	b.open, b.size = nil, bundleSize{}
}

// finish shares out the bundles, now that the lot's size is known, and counts the tasks.
func (b *bundler) finish(ctx context.Context) (tasks int, err error) {
	b.close(ctx)
	for i, size := range b.sizes {
		chunks := (size.paths + program.Chunk - 1) / program.Chunk
		b.bundles[i].Shares = int(max(1, min(math.Round(size.seconds/b.target(size)), float64(chunks), mostShares)))
		tasks += b.bundles[i].Shares
	}
	if b.err != nil {
		return 0, b.err
	}
	return tasks, b.Flush()
}
