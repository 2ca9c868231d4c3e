package cpu

import (
	"slices"

	"github.com/lockstep-mc/lockstep/internal/abi"
	"github.com/lockstep-mc/lockstep/internal/param"
	"github.com/lockstep-mc/lockstep/internal/program"
)

const eighth = program.Chunk / 8

// payer is the part of a tile that turns paths into sums of payoffs.
type payer struct {
	spotFromLog, atExpiry, atHit, digital *abi.Kernel
	addBond, cross, accrue                *abi.Kernel

	spot, deflator, sum, values column
	arguments                   []column
	fold                        abi.Call // leaves the sums in the first eighth of values, and the squares in the second
}

func newPayer(set abi.Set) payer {
	p := payer{
		spotFromLog: set["spotFromLog"], atExpiry: set["payAtExpiry"], atHit: set["payAtHit"], digital: set["payDigital"],
		addBond: set["addBond"], cross: set["cross"], accrue: set["accrue"],
		spot: newColumn(), deflator: newColumn(), sum: newColumn(), values: newColumn(),
	}
	fill(p.deflator, 1)
	eighths := slices.Collect(slices.Chunk(p.values, eighth))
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

func (t *tile) pay(payoffs []program.Payoff, spot column, seen []column) {
	for i := range payoffs {
		p := &payoffs[i]
		terms := param.Words(&p.Terms)
		switch p.Formula {
		case program.AtExpiry:
			t.apply(t.atExpiry, terms, spot, seen[0], seen[1], t.deflator, t.values)
		case program.AtHit:
			t.apply(t.atHit, terms, spot, seen[0], seen[1], t.deflator, t.clocks[p.Clock], t.values)
		case program.Total:
			copy(t.values, t.ledgers[p.Ledger].total)
		default:
			t.apply(t.digital, terms, spot, t.deflator, t.values)
		}
		clear(t.values[t.paths:])
		t.fold.Run(nil)
		t.moments[p.Output].Values.Add(finishTree(t.values[:eighth]))
		t.moments[p.Output].Squares.Add(finishTree(t.values[eighth : 2*eighth]))
	}
}

// finishTree goes on as fold began, adding the upper half to the lower half.
func finishTree(x column) float64 {
	for half := len(x) / 2; half > 0; half /= 2 {
		for i, upper := range x[half : 2*half] {
			x[i] += upper
		}
	}
	return x[0]
}
