//go:build cuda && linux && cgo

package gpu

import (
	"context"
	"math"
	"slices"

	"github.com/lockstep-mc/lockstep/gpu/internal/wire"
	"github.com/lockstep-mc/lockstep/internal/engine/abi"
	"github.com/lockstep-mc/lockstep/internal/engine/program"
)

// The roles of a Call in kernels/follow.cuh.
const (
	watches = 1 << iota
	pays
	withSquares
	wholeChunk
)

// call is an op of a program that has derivatives, or is joint.
type call struct {
	kernel program.OpKernel
	roles  uint64
	row    int // among the operands of its kernel
	detail uint64
}

// callList is such a program's ops. They differ so in width that each kernel has a table of operands of its own.
type callList struct {
	calls    []call
	operands [allCalls]*wire.Table
	tables   [][]float64
	places   map[*float64]int // among those
	starts   []int            // the first call of each step, and then the end. The watchers come before them all
	ofModel  [program.AllKernels]bool
	row      []float64
	kernels  abi.Set // only for a joint program
}

func newCallList(p *program.Program) *callList {
	l := &callList{places: map[*float64]int{}}
	for _, form := range program.DerivativeOf(p.Kernel).Forms {
		l.ofModel[form.Slopes], l.ofModel[form.Forward] = true, true
		l.ofModel[form.Backward] = form.Backward != 0
	}
	for i := range p.Watchers {
		l.add(&p.Watchers[i].Op, watches, uint64(p.Watchers[i].EndStep))
	}
	for i := range p.Steps {
		l.starts = append(l.starts, len(l.calls))
		l.addStep(&p.Steps[i])
	}
	l.starts = append(l.starts, len(l.calls))
	return l
}

func (l *callList) addStep(s *program.Step) {
	l.addEach(s.Ops)
	for i := range s.Payoffs {
		payoff := &s.Payoffs[i]
		l.addEach(payoff.Before)
		l.add(&payoff.Op, pays|withSquares*flag(!payoff.NoSquares)|wholeChunk*flag(payoff.WholeChunk), uint64(payoff.Output-len(l.calls)))
	}
}

func (l *callList) addEach(ops []program.Op) {
	for i := range ops {
		l.add(&ops[i], 0, l.lastDetail())
	}
}

// lastDetail serves a call that needs none, since only changes are sent.
func (l *callList) lastDetail() uint64 {
	if len(l.calls) == 0 {
		return 0
	}
	return l.calls[len(l.calls)-1].detail
}

// addOwn adds a call that is no op of the program's.
func (l *callList) addOwn(kernel program.OpKernel, row []float64) {
	l.addRow(call{kernel: kernel, detail: l.lastDetail()}, row)
}

func (l *callList) add(op *program.Op, roles, detail uint64) {
	l.row = appendOperands(l.row[:0], op)
	if op.Kernel >= program.OpJoint {
		for range l.kernels[op.Kernel.Name()].Outputs - len(op.Out) {
			l.row = append(l.row, math.Float64frombits(uint64(droppedSlot)))
		}
	}
	if len(op.Table) > 0 {
		place, known := l.places[&op.Table[0]]
		if !known {
			place, l.places[&op.Table[0]], l.tables = len(l.tables), len(l.tables), append(l.tables, op.Table)
		}
		l.row = append(l.row, math.Float64frombits(uint64(place)))
	}
	l.addRow(call{kernel: op.Kernel, roles: roles, detail: detail}, l.row)
}

func (l *callList) addRow(c call, row []float64) {
	if l.operands[c.kernel] == nil {
		l.operands[c.kernel] = wire.NewTable(len(row))
	}
	c.row = l.operands[c.kernel].Rows
	l.calls = append(l.calls, c)
	l.operands[c.kernel].Add(row)
}

// pack returns the tables of operands, which are to be unpacked one after another, and last that of the calls.
func (l *callList) pack() (parts []wire.Packed) {
	var starts [allCalls]int
	words := 0
	for kernel, table := range l.operands {
		if table != nil {
			parts, starts[kernel] = append(parts, table.Pack()), words
			words += table.Rows * table.Width()
		}
	}
	rows := wire.NewTable(2)
	for i, c := range l.calls {
		// An op's operands are placed relative to its own index, so that a run of one kernel repeats its word.
		width := l.operands[c.kernel].Width()
		packed := uint64(starts[c.kernel]+(c.row-i)*width)<<32 | uint64(width)<<16 | c.roles<<12 | uint64(c.kernel)
		rows.Add([]float64{math.Float64frombits(packed), math.Float64frombits(c.detail)})
	}
	return append(parts, rows.Pack())
}

// follower launches the calls on one device.
type follower struct {
	*device
	*run
	walking, following []uint64 // the arguments that never change. A joint program has no walk, and the first are its own
}

// followArguments are those of kernels/follow.cuh, up to the range of paths.
func (d *device) followArguments(r *run, at places, workspace, results int) []uint64 {
	beforeSlots := flag(!r.program.IsJoint()) * uint64(len(r.program.Start)+2)
	return []uint64{
		at.calls, d.buffer.address(0), d.shelf.address(0), at.tableStarts, d.buffer.address(workspace), beforeSlots,
		d.buffer.address(results), uint64(r.program.Outputs), flag(r.batch.ByBlock),
	}
}

// walk takes a range of paths through the program, a step at a time.
func (f follower) walk(ctx context.Context, offset, paths int64) error {
	p, list, first := f.program, f.image.calls, uint64(f.batch.First+offset)
	for i, step := range p.Steps {
		stepRange := []uint64{first, uint64(paths), uint64(i), uint64(i + 1)}
		if err := f.launch(useOf(p).entry(), paths, slices.Concat(f.walking, stepRange)...); err != nil {
			return err
		}
		arguments := slices.Concat(f.following, stepRange[:3])
		if step.Watch != program.Ignore && !step.Side {
			if err := f.follow(ctx, arguments, paths, 0, list.starts[0]); err != nil {
				return err
			}
		}
		if err := f.follow(ctx, arguments, paths, list.starts[i], list.starts[i+1]); err != nil {
			return err
		}
		f.done.Add(paths*int64(i+1)/int64(len(p.Steps)) - paths*int64(i)/int64(len(p.Steps)))
	}
	return nil
}

// follow gives each run of calls that one entry has a launch, or several if it is long.
func (f follower) follow(ctx context.Context, arguments []uint64, paths int64, first, end int) error {
	list, most := f.image.calls, f.MostCalls(int(chunksOf(paths)))
	for first < end && ctx.Err() == nil {
		ofModel, next := list.ofModel[list.calls[first].kernel], first
		for next < min(end, first+most) && list.ofModel[list.calls[next].kernel] == ofModel {
			next++
		}
		entry := followOps
		if ofModel {
			entry = useOf(f.program).followEntry()
		}
		if err := f.launch(entry, paths, append(arguments, uint64(first), uint64(next))...); err != nil {
			return err
		}
		first = next
	}
	return ctx.Err()
}
