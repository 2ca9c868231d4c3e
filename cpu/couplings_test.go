package cpu

import (
	"maps"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/lockstep-mc/lockstep/internal/engine/abi"
	"github.com/lockstep-mc/lockstep/internal/engine/fuse"
	"github.com/lockstep-mc/lockstep/internal/engine/param"
	"github.com/lockstep-mc/lockstep/internal/engine/program"
	"github.com/lockstep-mc/lockstep/kernels"
)

// coupledProgram takes a step of a model on random slots, which now and then overlap, and pays a few of them.
// With a gap after the first op, no short cut can be taken.
func coupledProgram(model string, seed uint64, gap bool) *program.Program {
	const slots = 40
	random, k := rand.New(rand.NewPCG(seed, 1)), kernels.For(abi.Go)[model]
	numbers := func(n int) (x []float64) {
		for range n {
			x = append(x, 0.01+random.Float64()/4)
		}
		return x
	}
	some := func(n int) (s []program.Slot) {
		for range n {
			s = append(s, program.Own+3+program.Slot(random.IntN(slots)))
		}
		return s
	}
	p := &program.Program{Noise: program.Noise{First: program.Own, Motions: 2, Exponentials: 1}, Slots: numbers(3 + slots)}
	own, free := some(3), []program.Slot{program.Own + 1, some(1)[0]}[random.IntN(2)]
	ops := []program.Op{program.Combine(param.Weights{X: -0.6, Y: 0.8}).On(program.Own, free, own[1])}
	if gap {
		ops = append(ops, program.PayTotal().On(program.Deflator, program.Sum))
	}
	ops = append(ops, program.Combine(param.Weights{X: 0.8, Y: 0.6}).On(program.Own, free, own[0]))
	if random.IntN(4) > 0 {
		ops = append(ops, program.JointOp("normalShare", nil, nil, own[1:2], own[2:]))
	}
	params, out := numbers(k.Params), some(k.State+2*random.IntN(2))
	if model == "heston" {
		param.View[param.Heston](params).Xi = 0.3 // which sends some paths down each branch
	}
	in := slices.Concat(some(k.State), own, slices.Repeat([]program.Slot{program.Own + 2}, 3))
	step := program.Step{Ops: append(ops, program.JointOp(model, params, numbers(k.Table), in, out))}
	for _, slot := range slices.Concat(out, some(3)) {
		step.Payoffs = append(step.Payoffs, program.Payoff{Op: program.PayTotal().On(slot, program.Payment), Output: p.Outputs})
		p.Outputs++
	}
	p.Steps = []program.Step{step}
	if len(slices.Compact(slices.Sorted(slices.Values(out)))) < len(out) { // of which the last to be written is not defined
		return nil
	}
	return p
}

func TestACoupledStepHasTheBitsOfItsOps(t *testing.T) {
	set, batch := kernels.For(abi.Go), program.Batch{Count: program.Chunk}
	maps.Copy(set, kernels.Strides(abi.Go))
	for _, model := range []string{"heston", "slvHeston", "slvLognormal", "sabrRoot", "sabrFree"} {
		taken := 0
		for seed := range uint64(30) {
			p := coupledProgram(model, seed, false)
			if p == nil {
				continue
			}
			taken += len(fuse.Couplings(p, set))
			want, got := sampled(t, coupledProgram(model, seed, true), batch), sampled(t, p, batch)
			for i := range want {
				same := slices.EqualFunc(want[i], got[i], func(x, y float64) bool { return x == y || math.IsNaN(x) && math.IsNaN(y) })
				require.True(t, same, "%s, seed %d", model, seed)
			}
		}
		require.Greater(t, taken, 3, model)
	}
}
