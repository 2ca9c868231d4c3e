package joint

import (
	"math"
	"slices"

	"github.com/lockstep-mc/lockstep/internal/engine/abi"
	"github.com/lockstep-mc/lockstep/internal/engine/param"
	"github.com/lockstep-mc/lockstep/internal/engine/program"
)

// allocate drops the ops whose values nothing reads, by leaving them no outputs, and gives each value a slot until its last
// use. The slot that was freed last is taken first, since that is still in the cache.
func (w *writer) allocate() {
	lastUse := make([]int32, w.values) // one more than the place of the op
	isUsed := func(s program.Slot) bool { return !isValue(s) || lastUse[s-firstValue] > 0 }
	for i := range slices.Backward(w.ops) {
		op := &w.ops[i]
		if !slices.ContainsFunc(op.Out, isUsed) {
			op.Out = nil
			continue
		}
		if state := len(op.In) - abi.Shocks; op.Kernel >= program.OpJoint && state > 0 && len(op.Out) == state+2 &&
			!slices.ContainsFunc(op.Out[state:], isUsed) {
			op.Out = op.Out[:state]
		}
		for _, s := range op.In {
			if !isUsed(s) {
				lastUse[s-firstValue] = int32(i + 1)
			}
		}
	}
	var free, ended []program.Slot
	slots := make([]program.Slot, w.values)
	for i := range w.ops {
		op := &w.ops[i]
		if op.Out == nil {
			continue
		}
		for k, s := range op.Out {
			if !isValue(s) {
				continue
			}
			if len(free) == 0 {
				free = append(free, w.newSlots(math.NaN()))
			}
			op.Out[k], free = free[len(free)-1], free[:len(free)-1]
			if slots[s-firstValue] = op.Out[k]; lastUse[s-firstValue] == 0 {
				ended = append(ended, op.Out[k])
			}
		}
		for k, s := range op.In {
			if !isValue(s) {
				continue
			}
			if op.In[k] = slots[s-firstValue]; lastUse[s-firstValue] == int32(i+1) {
				ended, lastUse[s-firstValue] = append(ended, op.In[k]), 0
			}
		}
		free, ended = append(free, ended...), ended[:0]
	}
}

// fillStep gives a step its ops. Each that writes the payment is the next output, and those between run just before it.
func fillStep(step *program.Step, ops []program.Op, outputs *int, held program.Slot) {
	ops = slices.DeleteFunc(ops, func(op program.Op) bool { return op.Out == nil })
	for i := 0; i < len(ops); i++ {
		if ops[i].Out[0] == program.Payment {
			step.Payoffs = append(step.Payoffs, program.Payoff{Op: ops[i], Before: ops[:i:i], Output: *outputs})
			ops, i, *outputs = ops[i+1:], -1, *outputs+1
		}
	}
	if len(step.Payoffs) == 0 {
		step.Ops = slices.Clip(ops)
		return
	}
	step.Ops, step.Payoffs[0].Before = step.Payoffs[0].Before, nil
	if last := &step.Payoffs[len(step.Payoffs)-1]; len(ops) > 0 { // no op can follow the last payoff, so that one waits
		last.Out[0] = held
		last.Before = slices.Concat(last.Before, []program.Op{last.Op}, ops)
		last.Op = program.Combine(param.Weights{X: 1}).On(held, one, program.Payment)
	}
}
