package cpu

import (
	"slices"

	"github.com/lockstep-mc/lockstep/internal/engine/abi"
	"github.com/lockstep-mc/lockstep/internal/engine/param"
	"github.com/lockstep-mc/lockstep/internal/engine/program"
)

const eighth = program.Chunk / 8

// payer is the part of a tile that turns paths into sums of payoffs.
type payer struct {
	spotFromLog *abi.Kernel
	formulas    [program.Formulas]*abi.Kernel
	entries     [program.EntryKinds]*abi.Kernel

	spot, deflator, sum, values column
	arguments                   []column
	fold                        abi.Call // leaves the sums in the first eighth of values, and the squares in the second

	finisher
	shortcuts []stepShortcuts
	plain     *plainPayer
}

func eighthsOf(c column) []column { return slices.Collect(slices.Chunk(c, eighth)) }

func newPayer(set abi.Set, f finisher) payer {
	p := payer{
		spotFromLog: set["spotFromLog"], spot: newColumn(), deflator: newColumn(), sum: newColumn(), values: newColumn(),
		formulas: [...]*abi.Kernel{
			program.AtExpiry: set["payAtExpiry"], program.AtHit: set["payAtHit"], program.Digital: set["payDigital"],
			program.SmoothAtExpiry: set["paySmoothly"], program.SmoothAtHit: set["paySmoothlyAtHit"], program.SmoothDigital: set["paySmoothly"],
		},
		finisher: f, plain: newPlainPayer(set, f),
	}
	for kind := range program.EntryKinds {
		p.entries[kind] = set[kind.Kernel()]
	}
	fill(p.deflator, 1)
	eighths := eighthsOf(p.values)
	p.fold = set["fold"].Bind(nil, append(eighths, eighths[0], eighths[1])...)
	return p
}

// apply runs a kernel whose columns vary. They are copied so that a call allocates nothing.
func (p *payer) apply(k *abi.Kernel, params []float64, columns ...column) {
	p.arguments = append(p.arguments[:0], columns...)
	call := k.Bind(nil, p.arguments...)
	call.Run(params)
}

// spots returns the spots at the end of the step just taken.
func (t *tile) spots() column {
	if !t.program.LogLevel {
		return t.move.to[0]
	}
	t.apply(t.spotFromLog, nil, t.move.to[0], t.spot)
	return t.spot
}

func (t *tile) pay(step int, spot column, seen []column) {
	payoffs := t.program.Steps[step].Payoffs
	if len(payoffs) == 0 {
		return
	}
	sums, shortcuts := t.totals.current(), &t.shortcuts[step]
	if t.paths == program.Chunk && len(shortcuts.plain)+len(shortcuts.pairs) > 0 && t.plain.load(spot, seen) {
		t.plain.pay(shortcuts, sums)
		payoffs = shortcuts.others
	}
	for i := range payoffs {
		p := &payoffs[i]
		t.evaluate(p, spot, seen)
		clear(t.values[t.paths:])
		t.fold.Run(nil)
		sums[p.Output] = t.finish(t.values, !p.NoSquares)
	}
}

func (t *tile) evaluate(p *program.Payoff, spot column, seen []column) {
	kernel, terms := t.formulas[p.Formula], param.Words(&p.Terms)
	switch p.Formula {
	case program.AtExpiry, program.SmoothAtExpiry:
		t.apply(kernel, terms, spot, seen[0], seen[1], t.deflator, t.values)
	case program.AtHit, program.SmoothAtHit:
		t.apply(kernel, terms, spot, seen[0], seen[1], t.deflator, t.clocks[p.Clock], t.values)
	case program.SmoothDigital:
		t.apply(kernel, terms, spot, spot, spot, t.deflator, t.values)
	case program.Total:
		copy(t.values, t.ledgers[p.Ledger].total)
	default:
		t.apply(kernel, terms, spot, t.deflator, t.values)
	}
}
