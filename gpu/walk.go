//go:build cuda && linux && cgo

package gpu

import (
	"context"
	"math"
	"slices"

	"github.com/lockstep-mc/lockstep/gpu/internal/wire"
	"github.com/lockstep-mc/lockstep/internal/engine/param"
	"github.com/lockstep-mc/lockstep/internal/engine/program"
)

// places are the device's addresses of an image's parts. The tables are found from the start of the shelf.
type places struct {
	start, knots, paces, directions uint64
	ops, steps, params              uint64
	calls, tableStarts              uint64
}

// shelve puts all but the ops, the steps and their parameters, for which it leaves room. It returns the steps' words.
func (d *device) shelve(m *image, more int) (at places, steps []float64, err error) {
	if err := d.makeRoom(m.mostWords() + more); err != nil {
		return at, nil, err
	}
	var tables []int
	for _, table := range m.tables {
		tables = append(tables, d.shelf.put(table))
	}
	for _, step := range m.steps {
		step.table = uint64(tables[step.table])
		steps = append(steps, param.Words(&step)...)
	}
	put := d.shelf.putAt
	at = places{start: put(m.start), knots: put(m.knots), paces: put(m.paces), directions: put(m.directions)}
	if m.calls != nil {
		var starts []float64
		for _, table := range m.calls.tables {
			starts = append(starts, math.Float64frombits(uint64(d.shelf.put(table))))
		}
		at.tableStarts = put(starts)
	}
	return at, steps, nil
}

// install sends those parts of an image that the device lacks. It then calls reserve with the number of words that the
// packed parts need at the start of the buffer, and unpacks them there.
func (d *device) install(m *image, reserve func(words int) error) (places, error) {
	at, steps, err := d.shelve(m, 0)
	if err != nil {
		return at, err
	}
	own := []wire.Packed{m.ops, wire.Pack(steps, stepWords), wire.Pack(m.params, len(m.params)/max(len(m.steps), 1))}
	packed := slices.Concat(m.packedCalls, own)
	from, to, words := make([]int, len(packed)), make([]int, len(packed)), 0
	for i, table := range packed {
		from[i], to[i] = d.shelf.put(table.Words), words
		words += table.Size()
	}
	if err = d.shelf.send(); err == nil {
		err = reserve(words)
	}
	shelf, buffer := d.shelf.address, d.buffer.address
	for i, table := range packed {
		if err == nil && table.Size() > 0 {
			err = d.launch("unpack_table", int64(table.Tiles), shelf(from[i]), shelf(from[i]+table.Starts), shelf(from[i]+table.Values),
				uint64(table.Rows), uint64(table.Width), buffer(to[i]))
		}
	}
	if m.calls != nil {
		at.calls, to = buffer(to[len(m.packedCalls)-1]), to[len(m.packedCalls):]
	}
	at.ops, at.steps, at.params = buffer(to[0]), buffer(to[1]), buffer(to[2])
	return at, err
}

// walkArguments are those of kernels/paths.cu, but for the ranges of paths and steps.
func (d *device) walkArguments(p *program.Program, m *image, at places, b program.Batch, workspace, results int) []uint64 {
	watchers := len(p.Watchers)
	if m.calls != nil {
		watchers = 0
	}
	return []uint64{
		at.start, d.shelf.address(0), at.params,
		at.steps, at.ops, uint64(m.ops.Width),
		at.knots, at.directions,
		at.paces, uint64(len(p.Paces)),
		uint64(watchers), uint64(slotCount(p)), uint64(len(p.Knots)),
		flag(p.LogLevel), flag(p.Deflated), uint64(p.Outputs), flag(b.ByBlock),
		b.Seed, flag(b.Antithetic), flag(m.swarm), math.Float64bits(m.origin), d.buffer.address(workspace), d.buffer.address(results),
	}
}

// walk takes a range of paths through the program, a launch at a time.
func (d *device) walk(ctx context.Context, r *run, arguments []uint64, offset, paths int64) error {
	steps := len(r.program.Steps)
	for first, end := 0, 0; first < steps; first = end {
		if err := ctx.Err(); err != nil {
			return err
		}
		end = min(d.LaunchEnd(r.program, first, int(chunksOf(paths))), first+r.launchSteps)
		rest := []uint64{uint64(r.batch.First + offset), uint64(paths), uint64(first), uint64(end)}
		if err := d.launch(useOf(r.program).entry(), paths, slices.Concat(arguments, rest)...); err != nil {
			return err
		}
		r.done.Add(paths * int64(end-first) / int64(steps))
	}
	return nil
}
