package fuse

import (
	"slices"

	"github.com/lockstep-mc/lockstep/internal/engine/abi"
	"github.com/lockstep-mc/lockstep/internal/engine/program"
)

// Coupling is a kernel of [abi.Coupled] in place of some ops of a joint program.
type Coupling struct {
	Kernel *abi.Kernel
	Op     program.Op // its operands
	Count  int        // of the ops
}

// Couplings returns each by the first of its ops. It leaves the shocks unwritten, so no later op may read them.
func Couplings(p *program.Program, set abi.Set) map[*program.Op]*Coupling {
	if !p.IsJoint() {
		return nil
	}
	couplings, live := map[*program.Op]*Coupling{}, make([]bool, int(program.Own)+len(p.Slots))
	passBack := func(op *program.Op) {
		for _, slot := range op.Out {
			live[op.Place(slot)] = false
		}
		for _, slot := range op.In {
			live[op.Place(slot)] = true
		}
	}
	search := func(ops []program.Op) {
		for i := range slices.Backward(ops) {
			if c := coupling(ops[:i+1], live, set); c != nil {
				couplings[&ops[i+1-c.Count]] = c
			}
			passBack(&ops[i])
		}
	}
	for i := range slices.Backward(p.Steps) {
		for _, payoff := range slices.Backward(p.Steps[i].Payoffs) {
			live[program.Payment] = true
			passBack(&payoff.Op)
			search(payoff.Before)
		}
		search(p.Steps[i].Ops)
	}
	return couplings
}

var normalShare = program.JointOp("normalShare", nil, nil, nil, nil).Kernel

// coupling returns one that ends with the last of the ops, or nil. The slots are those that are read after it.
func coupling(ops []program.Op, live []bool, set abi.Set) *Coupling {
	model, count := &ops[len(ops)-1], 3
	if model.Kernel < program.OpJoint || len(ops) < count {
		return nil
	}
	name := model.Kernel.Name()
	k, hasShare := set[name], ops[len(ops)-2].Kernel == normalShare
	if hasShare {
		count++
	}
	if k.State == 0 || len(ops) < count {
		return nil
	}
	ops = ops[len(ops)-count:]
	vol, spot, state, shocks := &ops[0], &ops[1], model.In[:k.State], model.In[k.State:]
	c := &Coupling{Kernel: set[abi.Coupled(name, len(model.Out) == k.State)], Count: count}
	if c.Kernel == nil || vol.Kernel != program.OpCombine || spot.Kernel != program.OpCombine || !slices.Equal(vol.In, spot.In) {
		return nil
	}
	made := []program.Slot{abi.SpotShock: spot.Out[0], abi.VolShock: vol.Out[0]}
	if hasShare && ops[2].In[0] == vol.Out[0] {
		made = append(made, ops[2].Out[0])
	} else if hasShare || k.Reads>>(k.State+abi.VolUniform)&1 == 1 {
		return nil
	}
	for i, slot := range made {
		overlaps := slices.Index(made, slot) < i || slices.Contains(state, slot) || slot == shocks[abi.ExtremeShock]
		if shocks[i] != slot || overlaps || live[slot] && !slices.Contains(model.Out, slot) {
			return nil
		}
	}
	if slices.Contains(spot.In, vol.Out[0]) || slices.ContainsFunc(ops, func(op program.Op) bool { return op.Frame != 0 }) {
		return nil
	}
	c.Op = program.Op{
		Params: slices.Concat(vol.Params, spot.Params, model.Params), Table: model.Table,
		In: slices.Concat(vol.In, state, shocks[abi.ExtremeShock:][:1]), Out: model.Out,
	}
	return c
}
