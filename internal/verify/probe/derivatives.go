package probe

import (
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"

	"github.com/lockstep-mc/lockstep/internal/engine/abi"
	"github.com/lockstep-mc/lockstep/internal/engine/derivative"
	"github.com/lockstep-mc/lockstep/internal/engine/param"
	"github.com/lockstep-mc/lockstep/internal/engine/program"
	"github.com/lockstep-mc/lockstep/kernels"
	"github.com/lockstep-mc/lockstep/sim"
)

// Derivatives checks a few steps of a model with some payoffs differentiated, both forward and backward.
func Derivatives(ctx context.Context, s sim.Simulator, model string) error {
	reference, err := plainGo()
	if err != nil {
		return err
	}
	tape, err := derivative.NewTape(smoothlyPaying(model, abi.Sources{}), []int{0, 1})
	if err != nil {
		return err
	}
	var wants []derivative.Want
	for _, form := range program.DerivativeOf(model).Forms {
		direction, err := tape.AddDirection(smoothlyPaying(model, form.Sources))
		if err != nil {
			return err
		}
		terms := []derivative.Term{{Output: 0, Weight: 1, WeightShift: 0.1}, {Output: 1, Weight: 2}}
		wants = append(wants, derivative.Want{Direction: direction, Terms: terms})
	}
	forward, _ := tape.Forward(wants)
	backward, _ := tape.Backward(wants)
	batch := paths
	batch.First, batch.Count = 0, 45
	for _, p := range []*program.Program{forward, backward} {
		same, errSum := sameSums(ctx, reference, s, p, batch)
		if errSum == nil && !same {
			errSum = fmt.Errorf("derivatives of %s: %w", model, ErrDisagrees)
		}
		err = errors.Join(err, errSum)
	}
	return err
}

// smoothlyPaying returns the same program each time, but for a little more in some of the model's sources.
func smoothlyPaying(model string, moved abi.Sources) *program.Program {
	const shift = 1e-3
	p := recording(model, kernels.For(abi.Go)[model], rand.New(rand.NewPCG(9, uint64(slices.Index(Models(), model)))))
	p.Steps, p.Slots, p.Outputs = p.Steps[:4], slices.Clone(param.Words(&ledgers[3])), 2
	p.Deflated = len(p.Start) > 1
	for _, i := range abi.Members(moved.Inputs) {
		p.Start[i] += shift
	}
	for i := range p.Steps {
		step := &p.Steps[i]
		for _, k := range abi.Members(moved.Params) {
			step.Params[k] += shift
		}
		for k := 0; moved.Table && k < len(step.Table); k++ {
			step.Table[k] *= 1 + shift
		}
		step.Record, step.Ops = false, []program.Op{program.NoteSpot(param.Note{Weight: 0.3})}
	}
	last := &p.Steps[len(p.Steps)-1]
	last.Ops = append(append(last.Ops, fixingOps(0, 0.5)[10:12]...), scriptOps(0.5)...)
	barrier := param.Payoff{Corridor: param.Corridor{Upper: 1}, Sign: 1, OptionIfHit: -0.5, OptionIfMissed: 1, CashIfHit: 0.3, Slope: 0.5}
	last.Payoffs = []program.Payoff{{Op: program.PaySmoothly(barrier)}, {Op: program.PayTotal(), Output: 1}}
	return p
}
