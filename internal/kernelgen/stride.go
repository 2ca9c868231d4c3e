package main

import (
	"slices"

	"github.com/lockstep-mc/lockstep/internal/engine/abi"
	"github.com/lockstep-mc/lockstep/internal/kernelgen/ir"
)

// strides splices, for each model, the kernels of a whole step into one. [abi.Stride] gives their layout. It also
// returns each model bare.
func strides(kernels []*ir.Kernel) (all []*ir.Kernel) {
	named := map[string]*ir.Kernel{}
	for _, k := range kernels {
		named[k.Name] = k
	}
	for _, model := range kernels {
		if model.State() == 0 {
			continue
		}
		if all = append(all, bare(model)); model.Reads()>>model.State()&(1<<abi.SpareUniform) == 0 {
			for _, bridge := range []string{abi.NoBridge, abi.PlainBridge, abi.GuardedBridge} {
				all = append(all, stride(named, model, bridge))
			}
		}
	}
	return all
}

func bare(model *ir.Kernel) *ir.Kernel {
	k := &ir.Kernel{Name: abi.Bare(model.Name), Params: model.Params, Table: model.Table, Inputs: model.Inputs, Outputs: model.Outputs[:model.State()]}
	k.Nodes = ir.Needed(model.Nodes, k.Outputs)
	return k
}

func stride(named map[string]*ir.Kernel, model *ir.Kernel, bridgeName string) *ir.Kernel {
	draw, bridge, b := named["drawAsTwin"], named[bridgeName], &ir.Builder{}
	k := &ir.Kernel{Name: abi.Stride(model.Name, bridgeName), Params: draw.Params + model.Params, Table: model.Table}
	inputs := func(count int) []*ir.Node {
		for range count {
			k.Inputs = append(k.Inputs, b.Node(ir.Input, ir.Float, uint64(len(k.Inputs))))
		}
		return k.Inputs[len(k.Inputs)-count:]
	}
	lanes, uniforms, state := inputs(len(draw.Inputs)), inputs(len(draw.Outputs)), inputs(model.State())
	for _, lane := range lanes {
		lane.Type = ir.Uint
	}

	shocks := make([]*ir.Node, abi.Shocks)
	normal := func(u *ir.Node) *ir.Node { return b.Splice(named["normal"], 0, u)[0] }
	shocks[abi.VolShock], shocks[abi.VolUniform], shocks[abi.SpotShock] = normal(uniforms[1]), uniforms[1], normal(uniforms[0])
	shocks[abi.RateShock], shocks[abi.ExtremeShock] = normal(uniforms[3]), b.Splice(named["exponential"], 0, uniforms[2])[0]
	moved := b.Splice(model, draw.Params, slices.Concat(state, shocks)...)
	next, span := moved[:len(state)], moved[len(state):]
	if k.Outputs = slices.Clone(next); bridge != nil {
		extreme := shocks[abi.ExtremeShock]
		if bridgeName == abi.GuardedBridge {
			extreme = uniforms[2]
		}
		ends := slices.Concat(state[:1], next[:1], span, []*ir.Node{extreme}, inputs(len(bridge.Outputs)))
		k.Outputs, k.Params = append(k.Outputs, b.Splice(bridge, k.Params, ends...)...), k.Params+bridge.Params
	}

	// Only the uniforms that this kernel reads are drawn.
	read := b.Needed(k.Outputs)
	for i, ahead := range b.Splice(draw, 0, lanes...) {
		if slices.Contains(read, uniforms[i]) {
			k.Outputs, k.Ahead = append(k.Outputs, ahead), k.Ahead+1
		}
	}
	k.Nodes = b.Needed(k.Outputs)
	return k
}
