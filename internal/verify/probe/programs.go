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
		p.Steps = append(p.Steps, program.Step{
			Move: program.Move{Params: moveOf(k, random), Table: numbers(random, k.Table), Floor: -1}, Draw: uint64(i),
			Side: i == 0, Watch: watch, Discount: 1 / float64(i+2), Record: true,
		})
	}
	p.Outputs = len(p.Steps)
	return p
}

func moveOf(k *abi.Kernel, random *rand.Rand) []float64 {
	params := numbers(random, k.Params)
	for j := range params {
		params[j] /= 4 // steps as long as 1 would overflow
	}
	return params
}

// addKnots takes the first step for a part of the second.
func addKnots(p *program.Program, paced bool) {
	bridge := sobol.NewBridge(func(t float64) float64 { return min(4, 1+2*math.Floor(t/1.5)) }, 4, paced)
	if paced {
		p.Paces = bridge.Paces(0.3, 0.4)
	}
	p.Knots, p.Steps[0].Draw = bridge.Knots, p.Steps[1].Draw
	for i := range p.Steps {
		from := float64(max(i-1, 0))
		p.Steps[i].Fill, p.Steps[i].Point = bridge.Fill(from, from+1)
	}
}

// ledgers are the slots that the ops start from. Watchers' own follow them.
var ledgers = []program.Ledger{{}, {Total: 0.1}, {Flag: 1}, {Total: 0.2, Flag: 0.25, Memory: 0.3}}

func onLedger(ledger int, ops ...program.Op) []program.Op {
	for i := range ops {
		ops[i].Frame = ledger * len(param.Words(&ledgers[0]))
	}
	return ops
}

// pay turns the records into ops and payoffs.
func pay(p *program.Program, spots []float64) {
	p.Outputs = 0
	for i := range ledgers {
		p.Slots = append(p.Slots, param.Words(&ledgers[i])...)
	}
	for i := range p.Steps {
		step := &p.Steps[i]
		before, after := median(spots, max(i-1, 0), len(p.Steps)), median(spots, i, len(p.Steps))
		step.Record = false
		step.Ops = append(onLedger(i%3, bondOps(i, p.Level(before), p.Level(after))...), onLedger(3, fixingOps(i, after)...)...)
		step.Ops, step.Forget = append(step.Ops, onLedger(1, scriptOps(after)...)...), i == 3
		payoffs := ladder(p, i, spots)
		for ledger := range ledgers {
			payoffs = append(payoffs, onLedger(ledger, program.PayTotal())...)
		}
		for k, op := range payoffs {
			step.Payoffs = append(step.Payoffs, program.Payoff{Op: op, Output: p.Outputs, NoSquares: k%3 == 1})
			p.Outputs++
		}
	}
}

// ladder returns options whose barriers are spots that were watched, on one side at a time, so that a small error in
// either extreme changes what some path pays. It adds the watchers that they need.
func ladder(p *program.Program, step int, spots []float64) (payoffs []program.Op) {
	const rungs = 14 // more than a block sums at a time
	var reached []float64
	for path := range slices.Chunk(spots, len(p.Steps)) {
		for j, spot := range path[:step+1] {
			if p.Steps[j].Watch != program.Ignore && (j == step || !p.Steps[j].Side) {
				reached = append(reached, spot)
			}
		}
	}
	slices.Sort(reached)
	kinds := []func(param.Payoff) program.Op{
		program.PayAtExpiry, program.PayAtHit, program.PayDigital, program.PaySmoothly,
		program.PayAfterHits, program.PaySmoothDigital, program.PayAtExpiry,
	}
	for k := range rungs {
		corridor, rank := param.Corridor{Lower: math.Inf(-1), Upper: math.Inf(1)}, 2<<(k/2)
		if k%2 == 0 {
			corridor.Lower = p.Level(reached[rank])
		} else {
			corridor.Upper = p.Level(reached[len(reached)-rank])
		}
		op := kinds[k%len(kinds)](param.Payoff{
			Corridor: corridor, Discount: p.Steps[step].Discount, Sign: float64(1 - k%2*2), Strike: spots[k*len(p.Steps)+step],
			OptionIfHit: -0.5, OptionIfMissed: 1, CashIfHit: -0.3, CashIfMissed: 0.1, Slope: 9,
		})
		if slices.Contains(op.In, program.Flag) {
			op = onLedger(3, op)[0]
		} else if slices.Contains(op.In, program.Memory) {
			watcher := program.Watcher{Op: program.NoteHit(corridor), EndStep: step}
			op.Frame, watcher.Frame = len(p.Slots), len(p.Slots)
			p.Slots, p.Watchers = append(p.Slots, 0), append(p.Watchers, watcher)
		}
		payoffs = append(payoffs, op)
	}
	return payoffs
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

// bondOps has two barriers. One splits the paths by where the step starts, and the other by where it ends, so that a
// small error in either changes what some path pays.
func bondOps(step int, start, end float64) []program.Op {
	accrue := program.Accrue(param.Accrual{Sum: 1, Spot: 0.2, Offset: -0.1, Floor: 0.1, Cap: 2, IfHit: 0.3, IfMissed: 1})
	return []program.Op{
		program.AddBond(param.ZeroBond{Amount: 0.9, Slope: -0.3}),
		program.AddBond(param.ZeroBond{Keep: 1, Amount: -0.4, Slope: -0.1}),
		program.Cross(param.Crossing{Keep: 1, Before: start + 0.1, After: end, Sign: 1, Bridge: float64(step % 2)}), accrue,
		program.Cross(param.Crossing{Before: start, After: 1e9, Sign: 1, Bridge: 1}), accrue,
	}
}

// scriptOps pass a number through a ledger's memory, and pay it.
func scriptOps(spot float64) []program.Op {
	const m, total, deflator = program.Memory, program.Total, program.Deflator
	plain, above := param.Affine{Scale: 1}, param.Affine{Scale: 3, Shift: -3 * spot}
	both, choice := param.Operands{X: param.Affine{Scale: 0.5, Shift: 0.1}, Y: plain}, param.Choice{Test: above, Then: plain}
	return []program.Op{
		program.DrawBetween().On(program.Variance, program.ExtremeShock, m),
		program.Between(param.Between{Share: 0.3, Deviation: 0.4, Floor: -9}).On(program.LevelBefore, program.Level, m, m),
		program.Multiply(both).On(program.RateFactor, m, m),
		program.Blend(choice).On(program.Spot, m, m, m),
		program.AddLarger(param.SumOfLarger{Weights: param.Weights{X: 1, Y: 0.2}, Operands: both}).On(m, m, program.Spot, m),
		program.PayBranch(param.PaidChoice{Share: plain, Choice: choice}).On(deflator, program.Spot, m, m, deflator, total, total),
		program.AddPayment(both).On(deflator, m, deflator, total, total),
	}
}

// fixingOps follows each with a settlement, through which its memory reaches the total.
func fixingOps(step int, spot float64) (all []program.Op) {
	ops := []program.Op{
		program.NoteSpot(param.Note{Weight: 0.3}),
		program.NoteLogSpot(param.Note{Weight: 1e-3, Scale: 1.1}),
		program.NoteHighest(param.Note{Weight: 0.9, Keep: 1}),
		program.NoteInRange(param.InRange{Corridor: param.Corridor{Lower: spot, Upper: 1e9}, Scale: 1, Slope: 7, Weight: 0.2}),
		program.NoteExtreme(param.Extreme{Weight: float64(1 - step%2*2)}),
		program.AccrueToTarget(param.Target{Scale: 1, Sign: 1, Strike: spot, Gearing: 2, Target: 9, Capped: 1, Slope: 0.06, Discount: 0.9}),
		program.Autocall(param.Autocall{Scale: 0.9, Slope: 3, Trigger: spot, CouponLevel: 0.1, Coupon: 0.1, Keep: 1, Discount: 0.8}),
	}
	if step == 4 {
		ops = append(ops, program.Redeem(param.Redemption{Scale: 1, Strike: 9, KnockIn: spot, Slope: 2, Discount: 0.7}))
	}
	for _, op := range ops {
		all = append(all, op, program.Settle(param.Settlement{Least: -9, Memory: 1, Spot: 0.1, Floor: -9, Discount: 0.5}))
	}
	return all
}
