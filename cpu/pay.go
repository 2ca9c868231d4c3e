package cpu

import (
	"slices"

	"github.com/lockstep-mc/lockstep/internal/engine/abi"
	"github.com/lockstep-mc/lockstep/internal/engine/program"
)

const eighth = program.Chunk / 8

func eighthsOf(c column) []column { return slices.Collect(slices.Chunk(c, len(c)/8)) }

// payer is the part of a tile that turns paths into sums of payoffs.
type payer struct {
	fold abi.Call // leaves the payments' sums in the first eighth of their column, and the squares in the second
	finisher
	fused *fusedPayer
}

func newPayer(set abi.Set, f finisher, payments column) payer {
	eighths := eighthsOf(payments)
	fold := set["fold"].Bind(nil, append(eighths, eighths[0], eighths[1])...)
	return payer{fold: fold, finisher: f, fused: newFusedPayer(set, f)}
}

func (t *tile) pay(step int) {
	payoffs := t.program.Steps[step].Payoffs
	if len(payoffs) == 0 {
		return
	}
	sums, plan, columns := t.totals.current(), &t.slots.steps[step].fused, t.slots.columns
	hasFused := t.paths == program.Chunk && len(plan.Singles)+len(plan.Pairs) > 0
	if hasFused && t.fused.load(columns[program.Spot], columns[program.High], columns[program.Low]) {
		t.fused.pay(plan, sums)
		payoffs = plan.Others
	}
	payments := columns[program.Payment]
	for i := range payoffs {
		p := &payoffs[i]
		if len(p.Before) > 0 {
			t.slots.runEach(t.slots.before[p.Output])
		}
		t.slots.run(&t.slots.payoffs[p.Output])
		if !p.WholeChunk {
			clear(payments[t.paths:])
		}
		t.fold.Run(nil)
		sums[p.Output] = t.finish(payments, !p.NoSquares)
	}
}
