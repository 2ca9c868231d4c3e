package cpu

import (
	"context"
	"math"
	"slices"
	"sync/atomic"

	"github.com/lockstep-mc/lockstep/internal/engine/abi"
	"github.com/lockstep-mc/lockstep/internal/engine/param"
	"github.com/lockstep-mc/lockstep/internal/engine/program"
)

// tile is one thread's working memory. It takes a chunk of paths through every step while they stay in cache.
type tile struct {
	program *program.Program
	batch   program.Batch
	paths   int           // in the chunk under way
	done    *atomic.Int64 // by all tiles

	precision      *precision
	noise          *noise // of a joint program, which needs nothing else here but the slots and the payer
	shocks         *shocks
	strider        *strider
	move, reverse  *move
	seen, sideSeen []column // the high and the low
	span           []column
	floor          param.Bridge
	slots          slots
	climbed        [2][program.Chunk]int32 // each path's next rung on each ladder

	showing
	payer
	totals  *totals   // for Sum
	samples []float64 // for Sample; each chunk writes its own part
}

// move is a step from one set of state columns to the other. A main step swaps the two sets.
type move struct {
	from, to                []column
	model                   abi.Call
	bare                    *abi.Call      // nil if there is none
	leverage                *leverageCache // nil unless the model has a Levered twin
	bridge, observe         abi.Call
	sideBridge, sideObserve abi.Call // leave the extremes of the main path alone
}

func (s *simulator) newTile(c *code, b program.Batch, done *atomic.Int64) *tile {
	p, vectors := c.program, s.name != string(abi.Go)
	t := &tile{program: p, batch: b, done: done, slots: newSlots(c, p)}
	t.payer = newPayer(s.kernels, finisher{vectors}, t.slots.columns[program.Payment])
	if p.IsJoint() {
		t.noise = newNoise(s.kernels, c, b, t.slots.columns)
		return t
	}
	w := s.precision(p.Single)
	set, span := w.set, w.newColumns(2)
	t.precision, t.shocks, t.showing = w, newShocks(w, b, p), newShowing(s.kernels, vectors, p.Single)
	t.seen, t.sideSeen, t.span = w.newColumns(2), w.newColumns(2), span
	newMove := func(from, to []column) *move {
		bridged := slices.Concat(from[:1], to[:1], span, t.shocks.columns[abi.ExtremeShock:][:1], t.seen)
		observed := slices.Concat(to[:1], t.seen)
		var bare *abi.Call
		if k := set[abi.Bare(p.Kernel)]; k != nil {
			bare = new(k.Bind(p.TableFor(p.Steps[0].Move), slices.Concat(from, t.shocks.columns, to)...))
		}
		return &move{
			from: from, to: to, bare: bare,
			leverage:    newLeverageCache(w, p, from, t.shocks.columns, slices.Concat(to, span)),
			model:       set[p.Kernel].Bind(p.TableFor(p.Steps[0].Move), slices.Concat(from, t.shocks.columns, to, span)...),
			bridge:      set["bridge"].Bind(nil, slices.Concat(bridged, t.seen)...),
			sideBridge:  set["bridge"].Bind(nil, slices.Concat(bridged, t.sideSeen)...),
			observe:     set["observe"].Bind(nil, slices.Concat(observed, t.seen)...),
			sideObserve: set["observe"].Bind(nil, slices.Concat(observed, t.sideSeen)...),
		}
	}
	t.move = newMove(w.newColumns(len(p.Start)), w.newColumns(len(p.Start)))
	t.reverse = newMove(t.move.to, t.move.from)
	t.strider = newStrider(set, t)
	return t
}

// runChunk simulates the chunk that starts offset paths into the batch.
func (t *tile) runChunk(ctx context.Context, offset int64) {
	if t.noise != nil {
		t.runJoint(ctx, offset)
		return
	}
	t.start(offset)
	recorded := 0
	for i := range t.program.Steps {
		if ctx.Err() != nil {
			return
		}
		step := &t.program.Steps[i]
		seen := t.advance(i)
		if len(t.program.Watchers)+len(step.Ops)+len(step.Payoffs) > 0 {
			t.followStep(i, seen)
		}
		if step.Record {
			for path, spot := range t.spots()[:t.paths] {
				t.samples[(int(offset)+path)*t.program.Outputs+recorded] = spot
			}
			recorded++
		}
		if !step.Side {
			t.move, t.reverse = t.reverse, t.move
		}
		if step.Forget {
			t.forgetExtremes()
		}
	}
	t.done.Add(int64(t.paths))
}

func (t *tile) start(offset int64) {
	t.shocks.seek(uint64(t.batch.First + offset))
	t.paths = int(min(program.Chunk, t.batch.Count-offset))
	t.move.leverage.forget()
	for i, x := range t.program.Start {
		t.precision.fill(t.move.from[i], x)
	}
	t.forgetExtremes()
	t.slots.reset()
	if t.program.Inside != 0 {
		counts := t.slots.columns[t.program.Inside+program.InsideCounts]
		fill(counts, 1)
		clear(counts[t.paths:])
	}
	clear(t.climbed[:len(t.slots.ladders)])
}

func (t *tile) forgetExtremes() {
	t.precision.fill(t.seen[0], math.Inf(-1))
	t.precision.fill(t.seen[1], math.Inf(1))
}

// advance returns the extremes after a step.
func (t *tile) advance(index int) []column {
	step := &t.program.Steps[index]
	table := t.program.TableFor(step.Move)
	if t.strider.step(t, index, table) {
		if step.Watch == program.Bridge {
			return t.seen
		}
		return t.watch(step)
	}
	readsSpan := t.slots.steps[index].readsSpan()
	switch t.shocks.draw(step, readsSpan); {
	case t.move.leverage.step(step, table):
	case t.move.bare != nil && step.Watch != program.Bridge && !readsSpan:
		t.move.bare.RunOn(step.Params, table)
	default:
		t.move.model.RunOn(step.Params, table)
	}
	return t.watch(step)
}

// watch returns the extremes after the step.
func (t *tile) watch(step *program.Step) []column {
	bridge, observe, after := &t.move.bridge, &t.move.observe, t.seen
	if step.Side {
		bridge, observe, after = &t.move.sideBridge, &t.move.sideObserve, t.sideSeen
	}
	switch step.Watch {
	case program.Bridge:
		t.floor.Floor = step.Floor
		bridge.Run(t.precision.numbers(param.Words(&t.floor)))
	case program.Observe:
		observe.Run(nil)
	case program.Ignore:
		return t.seen
	}
	return after
}

// followStep runs the watchers, the ops and the payoffs.
func (t *tile) followStep(index int, seen []column) {
	step, code := &t.program.Steps[index], &t.slots.steps[index]
	t.show(code.reads, seen)
	if isWatched(t.program, step) {
		t.runWatchers(index)
	}
	t.slots.runEach(code.ops)
	t.pay(index)
}

func isWatched(p *program.Program, step *program.Step) bool {
	return len(p.Watchers) > 0 && step.Watch != program.Ignore && !step.Side
}
