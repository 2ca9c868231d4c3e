package probe

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/lockstep-mc/lockstep/internal/engine/abi"
	"github.com/lockstep-mc/lockstep/internal/engine/param"
	"github.com/lockstep-mc/lockstep/internal/engine/program"
	"github.com/lockstep-mc/lockstep/internal/engine/sobol"
	"github.com/lockstep-mc/lockstep/kernels"
	"github.com/lockstep-mc/lockstep/sim"
)

// Joint checks a few steps of a joint program that has every model, with each kind of noise.
func Joint(ctx context.Context, s sim.Simulator) error {
	reference, err := plainGo()
	if err != nil {
		return err
	}
	for _, knots := range []bool{false, true} {
		p, batch := woven(knots), paths
		batch.Antithetic, batch.ByBlock = !knots, knots
		same, errSum := sameSums(ctx, reference, s, p, batch)
		batch.Count, batch.Antithetic = 2*program.Chunk, false
		want, wantErr := reference.Sample(ctx, p, batch)
		got, err := s.Sample(ctx, p, batch)
		if err := errors.Join(errSum, wantErr, err); err != nil {
			return err
		}
		if !same || !sameBits(want, got) {
			return fmt.Errorf("paths of several assets: %w", ErrDisagrees)
		}
	}
	return nil
}

const (
	wovenMotions, wovenExponentials = 11, 6
	wovenNoise                      = program.Own + 3 // after the ledger
)

func woven(knots bool) *program.Program {
	random, set := rand.New(rand.NewPCG(11, 12)), kernels.For(abi.Go)
	p := &program.Program{
		Noise: program.Noise{First: wovenNoise, Motions: wovenMotions, Exponentials: wovenExponentials},
		Slots: make([]float64, 3+wovenMotions+wovenExponentials),
		Steps: []program.Step{{Draw: 6}, {Draw: 7, Together: !knots}, {Draw: 8}}, // which are of two rounds of the fill
	}
	slots := func(values ...float64) (added []program.Slot) {
		for _, x := range values {
			added, p.Slots = append(added, program.Own+program.Slot(len(p.Slots))), append(p.Slots, x)
		}
		return added
	}
	own := slots(math.NaN(), math.NaN(), math.NaN(), math.NaN(), math.Inf(-1), math.Inf(1))
	uniform, before, span, seen := own[0], own[1], own[2:4], own[4:]
	for i, model := range Models() {
		k, step := set[model], &p.Steps[i%len(p.Steps)]
		normal := func(j int) program.Slot { return wovenNoise + program.Slot((3*i+j)%wovenMotions) }
		state, extreme, params := slots(numbers(random, k.State)...), wovenNoise+wovenMotions+program.Slot(i%wovenExponentials), moveOf(k, random)
		in := slices.Concat(state, []program.Slot{normal(0), normal(1), uniform, extreme, normal(2), uniform})
		ops := []program.Op{
			program.JointOp("normalShare", nil, nil, []program.Slot{normal(1)}, []program.Slot{uniform}),
			program.PayTotal().On(state[0], before),
			program.JointOp(model, params, numbers(random, k.Table), in, slices.Concat(state, span[:i%2*2])),
		}
		paid := state[0]
		if i%2 == 1 {
			bridged := slices.Concat([]program.Slot{before, state[0]}, span, []program.Slot{extreme}, seen)
			ops, paid = append(ops, program.JointOp("bridge", param.Words(&param.Bridge{Floor: -9}), nil, bridged, seen)), seen[i/2%2]
		}
		ops = append(ops, program.AddPayment(param.Operands{X: param.Affine{Shift: 0.5}, Y: param.Affine{Scale: 1}}).
			On(program.Deflator, paid, program.Deflator, program.Total, program.Total))
		if step.Payoffs == nil {
			step.Ops, ops = ops, nil
		}
		step.Payoffs = append(step.Payoffs, program.Payoff{Op: program.PayTotal(), Before: ops, Output: i, NoSquares: i%4 == 1})
		p.Outputs++
	}
	if knots {
		bridge := sobol.NewBridge(func(t float64) float64 { return min(4, 1+2*math.Floor(t/1.5)) }, 4, false)
		p.Knots = bridge.Knots
		// The motions of one knot lie on both sides of the end of Sobol's table, and those of another all beyond it.
		p.Knots[0].Rank, p.Knots[1].Rank = sobol.Dimensions()/wovenMotions, sobol.Dimensions()
		for i := range p.Steps {
			p.Steps[i].Fill, p.Steps[i].Point = bridge.Fill(float64(i), float64(i+1))
		}
	}
	return p
}
