package cpu

import (
	"context"
	"math"
	"sync/atomic"

	"github.com/lockstep-mc/lockstep/internal/base/crew"
	"github.com/lockstep-mc/lockstep/internal/engine/abi"
	"github.com/lockstep-mc/lockstep/internal/engine/param"
	"github.com/lockstep-mc/lockstep/internal/engine/program"
)

// chunksPerClaim keeps threads from contending for work, and their particles in runs that prefetch well.
const chunksPerClaim = 16

func (s *simulator) Steer(ctx context.Context, swarm *program.Swarm, b program.Batch) error {
	chunks := make([][]column, chunksOf(b))
	for i := range chunks {
		chunks[i] = newColumns(len(swarm.Start))
		for j, x := range swarm.Start {
			fill(chunks[i][j], x)
		}
	}
	herders := make([]*herder, min(s.threads, 1+len(chunks)/chunksPerClaim))
	for i := range herders {
		herders[i] = newHerder(s.kernels, swarm, b)
	}

	var bins []program.Bin
	for index := 0; ctx.Err() == nil; index++ {
		step := swarm.Next(index, bins)
		if step == nil {
			return nil
		}
		var err error
		if bins, err = advanceAll(herders, chunks, index, step); err != nil {
			return err
		}
	}
	return ctx.Err()
}

// advanceAll takes every chunk through one step, and returns the tally.
func advanceAll(herders []*herder, chunks [][]column, index int, step *program.SwarmStep) ([]program.Bin, error) {
	var claimed atomic.Int64
	var workers crew.Crew
	for _, h := range herders {
		workers.Go(func() {
			clear(h.bins[:])
			for {
				first := int(claimed.Add(chunksPerClaim)) - chunksPerClaim
				if first >= len(chunks) {
					return
				}
				for i := first; i < min(first+chunksPerClaim, len(chunks)); i++ {
					h.advance(chunks[i], int64(i)*program.Chunk, index, step)
				}
			}
		})
	}
	workers.Wait()
	bins := make([]program.Bin, param.Nodes)
	for _, h := range herders {
		for i, bin := range h.bins {
			bins[i].Particles += bin.Particles
			for j, total := range bin.Totals {
				bins[i].Totals[j] += total
			}
		}
	}
	return bins, workers.Err()
}

// herder is one thread's working memory for a swarm. It moves a chunk's state in place.
type herder struct {
	batch        program.Batch
	model, tally *abi.Kernel
	stride       *abi.Kernel // nil if the model has none
	shocks       *shocks
	ahead        *lookahead // into the next chunk
	spare        []column   // for the span, which nothing reads, and then for the tally
	arguments    []column
	bins         [param.Nodes]program.Bin
}

func newHerder(set abi.Set, swarm *program.Swarm, b program.Batch) *herder {
	model, tally := set[swarm.Kernel], set[swarm.Tally]
	h := &herder{batch: b, model: model, tally: tally, stride: set[abi.Stride(swarm.Kernel, abi.NoBridge)], spare: newColumns(tally.Outputs)}
	h.shocks = newShocks(set, b, model.Reads>>model.State, &program.Program{})
	h.ahead = newLookahead(set, h.shocks.twins)
	return h
}

func (h *herder) move(state []column, offset int64, index int, step *program.SwarmStep) {
	first := uint64(h.batch.First + offset)
	if h.shocks.seek(first); h.stride == nil {
		h.shocks.draw(&program.Step{Draw: uint64(index)})
		h.apply(h.model, step.Params, step.Table, state, h.shocks.columns, state, h.spare[:2])
		return
	}
	h.shocks.address.Step = uint64(index)
	now := h.shocks.address
	h.shocks.seek(first + program.Chunk)
	held, params := h.ahead.prepare(h.stride, now, h.shocks.address, step.Params, nil)
	h.arguments = h.ahead.appendColumns(h.arguments[:0], h.stride, held, state)
	call := h.stride.Bind(step.Table, h.arguments...)
	call.Run(params)
}

func (h *herder) advance(state []column, offset int64, index int, step *program.SwarmStep) {
	h.move(state, offset, index, step)
	h.apply(h.tally, step.Tally, nil, state[1:1+h.tally.Inputs], h.spare)
	places, weights, others := h.spare[0][:min(program.Chunk, h.batch.Count-offset)], h.spare[1], h.spare[2:]
	weights = weights[:len(places)]
	for i, place := range places {
		bin := &h.bins[math.Float64bits(place)%param.Nodes]
		bin.Particles++
		bin.Totals[0] += int64(math.Float64bits(weights[i]))
	}
	for j, other := range others {
		for i, place := range places {
			h.bins[math.Float64bits(place)%param.Nodes].Totals[1+j] += int64(math.Float64bits(other[i]))
		}
	}
}

func (h *herder) apply(k *abi.Kernel, params, table []float64, columns ...[]column) {
	h.arguments = h.arguments[:0]
	for _, part := range columns {
		h.arguments = append(h.arguments, part...)
	}
	call := k.Bind(table, h.arguments...)
	call.Run(params)
}
