package probe

import (
	"math"
	"math/rand/v2"
	"slices"

	"github.com/lockstep-mc/lockstep/internal/engine/abi"
	"github.com/lockstep-mc/lockstep/internal/engine/param"
	"github.com/lockstep-mc/lockstep/internal/engine/program"
	"github.com/lockstep-mc/lockstep/internal/engine/sobol"
)

func recording(name string, k *abi.Kernel, random *rand.Rand) *program.Program {
	p := &program.Program{Dynamics: program.Dynamics{Kernel: name, Start: numbers(random, k.State)}}
	for i, watch := range []program.Watch{program.Observe, program.Observe, program.Ignore, program.Bridge, program.Bridge} {
		params := numbers(random, k.Params)
		for j := range params {
			params[j] /= 4 // steps as long as 1 would overflow
		}
		p.Steps = append(p.Steps, program.Step{
			Move: program.Move{Params: params, Table: numbers(random, k.Table), Floor: -1}, Draw: uint64(i),
			Side: i == 0, Watch: watch, Discount: 1 / float64(i+2), Record: true,
		})
	}
	p.Outputs = len(p.Steps)
	return p
}

// addKnots takes the first step for a part of the second.
func addKnots(p *program.Program, paced bool) {
	bridge := sobol.NewBridge([]float64{1, 3, 4})
	if paced {
		p.Paces = bridge.Paces(0.3, 0.4)
	}
	p.Knots, p.Steps[0].Draw = bridge.Knots, p.Steps[1].Draw
	for i := range p.Steps {
		from := float64(max(i-1, 0))
		p.Steps[i].Fill, p.Steps[i].Point = bridge.Fill(from, from+1)
	}
}

// pay turns the records into payoffs. Their barriers are a ladder of spots that were watched, on one side at a time,
// so that a small error in either extreme changes what some path pays.
func pay(p *program.Program, spots []float64) {
	const rungs = 14 // more than a block sums at a time
	p.Outputs, p.Ledgers = 0, []program.Ledger{{}, {Total: 0.1}, {Flag: 1}, {Total: 0.2, Flag: 0.25, Memory: 0.3}}
	for i := range p.Steps {
		var reached []float64
		for path := range slices.Chunk(spots, len(p.Steps)) {
			for j, spot := range path[:i+1] {
				if p.Steps[j].Watch != program.Ignore && (j == i || !p.Steps[j].Side) {
					reached = append(reached, spot)
				}
			}
		}
		slices.Sort(reached)
		step := &p.Steps[i]
		step.Record, step.Entries = false, entries(i, p.Level(median(spots, max(i-1, 0), len(p.Steps))), p.Level(median(spots, i, len(p.Steps))))
		step.Entries = append(step.Entries, fixings(i, median(spots, i, len(p.Steps)))...)
		for k := range rungs {
			corridor, rank := param.Corridor{Lower: math.Inf(-1), Upper: math.Inf(1)}, 2<<(k/2)
			if k%2 == 0 {
				corridor.Lower = p.Level(reached[rank])
			} else {
				corridor.Upper = p.Level(reached[len(reached)-rank])
			}
			terms := param.Payoff{
				Clock: param.Clock{Corridor: corridor, Discount: step.Discount}, Sign: float64(1 - k%2*2), Strike: spots[k*len(p.Steps)+i],
				OptionIfHit: -0.5, OptionIfMissed: 1, CashIfHit: -0.3, CashIfMissed: 0.1, Slope: 9,
			}
			formula := program.Formula(k % int(program.Formulas))
			step.Payoffs = append(step.Payoffs, program.Payoff{Formula: formula, Terms: terms, Clock: len(p.Clocks), Ledger: (i + k) % len(p.Ledgers), Output: p.Outputs, NoSquares: k%3 == 1})
			p.Outputs++
			if formula == program.AtHit || formula == program.SmoothAtHit {
				p.Clocks = append(p.Clocks, program.Clock{Corridor: corridor, LastStep: i})
			}
		}
		for ledger := range p.Ledgers {
			step.Payoffs, p.Outputs = append(step.Payoffs, program.Payoff{Formula: program.Total, Ledger: ledger, Output: p.Outputs}), p.Outputs+1
		}
	}
}

// median is that of one step's spots.
func median(spots []float64, step, steps int) float64 {
	var column []float64
	for path := range slices.Chunk(spots, steps) {
		column = append(column, path[step])
	}
	slices.Sort(column)
	return column[len(column)/2]
}

// entries has each kind, on one ledger. One barrier splits the paths by where the step starts, and the other by where
// it ends, so that a small error in either changes what some path pays.
func entries(step int, start, end float64) []program.Entry {
	entry := func(kind program.EntryKind, params []float64) program.Entry {
		return program.Entry{Kind: kind, Ledger: step % 3, Params: params}
	}
	accrue := entry(program.Accrue, param.Words(&param.Accrual{Sum: 1, Spot: 0.2, Offset: -0.1, Floor: 0.1, Cap: 2, IfHit: 0.3, IfMissed: 1}))
	return []program.Entry{
		entry(program.AddBond, param.Words(&param.ZeroBond{Amount: 0.9, Slope: -0.3})),
		entry(program.AddBond, param.Words(&param.ZeroBond{Keep: 1, Amount: -0.4, Slope: -0.1})),
		entry(program.Cross, param.Words(&param.Crossing{Keep: 1, Before: start + 0.1, After: end, Sign: 1, Bridge: float64(step % 2)})), accrue,
		entry(program.Cross, param.Words(&param.Crossing{Before: start, After: 1e9, Sign: 1, Bridge: 1})), accrue,
	}
}

// fixings has the other kinds, on the last ledger. Each note reaches its total through a settlement.
func fixings(step int, spot float64) (all []program.Entry) {
	for kind, params := range [][]float64{
		program.NoteSpot:       param.Words(&param.Note{Weight: 0.3}),
		program.NoteLogSpot:    param.Words(&param.Note{Weight: 1e-3, Scale: 1.1}),
		program.NoteHighest:    param.Words(&param.Note{Weight: 0.9, Keep: 1}),
		program.NoteInRange:    param.Words(&param.InRange{Corridor: param.Corridor{Lower: spot, Upper: 1e9}, Scale: 1, Slope: 7, Weight: 0.2}),
		program.NoteExtreme:    param.Words(&param.Extreme{Weight: float64(1 - step%2*2)}),
		program.AccrueToTarget: param.Words(&param.Target{Scale: 1, Sign: 1, Strike: spot, Gearing: 2, Target: 9, Capped: 1, Worth: 0.9}),
		program.Autocall:       param.Words(&param.Autocall{Scale: 0.9, Slope: 3, Trigger: spot, CouponLevel: 0.1, Coupon: 0.1, Keep: 1, Worth: 0.8}),
		program.Redeem:         param.Words(&param.Redemption{Scale: 1, Strike: 9, KnockIn: spot, Slope: 2, Worth: 0.7}),
	} {
		if params != nil && (kind != int(program.Redeem) || step == 4) {
			all = append(all, program.Entry{Kind: program.EntryKind(kind), Ledger: 3, Params: params},
				program.Entry{Kind: program.Settle, Ledger: 3, Params: param.Words(&param.Settlement{Least: -9, Memory: 1, Spot: 0.1, Floor: -9, Worth: 0.5})})
		}
	}
	return all
}
