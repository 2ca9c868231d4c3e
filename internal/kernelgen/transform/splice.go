package transform

import (
	"slices"

	"github.com/lockstep-mc/lockstep/internal/engine/abi"
	"github.com/lockstep-mc/lockstep/internal/kernelgen/ir"
)

// SpliceStrides joins, for each model, the kernels of a whole step into one. [abi.Stride] gives their layout.
// It also adds each model without its span, and those of [abi.Coupled].
func SpliceStrides(p *ir.Program) {
	named := map[string]*ir.Kernel{}
	for _, k := range p.Kernels {
		named[k.Name] = k
	}
	for _, model := range p.Kernels {
		if model.State == 0 {
			continue
		}
		p.Spliced = append(p.Spliced, bare(model))
		if model.Single || model.Reads()&(1<<(model.State+abi.SpareUniform)) != 0 {
			continue // a stride draws only one block of random numbers, and that in 64-bit lanes
		}
		for _, bridge := range []string{abi.NoBridge, abi.PlainBridge, abi.GuardedBridge} {
			p.Spliced = append(p.Spliced, stride(named, model, bridge))
		}
		if shocks := model.Reads() >> model.State; named["combine"] != nil && shocks>>abi.VolShock&1 == 1 && shocks>>abi.RateShock == 0 {
			p.Spliced = append(p.Spliced, coupled(named, model, false), coupled(named, model, true))
		}
	}
}

func bare(model *ir.Kernel) *ir.Kernel {
	k := &ir.Kernel{Func: model.Func, Single: model.Single, Params: model.Params, Table: model.Table}
	k.Name, k.Outputs = abi.Bare(model.Name), model.Outputs[:model.State]
	RemoveDeadCode(k)
	return k
}

func coupled(named map[string]*ir.Kernel, model *ir.Kernel, isBare bool) *ir.Kernel {
	combine := named["combine"]
	k := &ir.Kernel{Params: 2*combine.Params + model.Params, Table: model.Table}
	k.Name = abi.Coupled(model.Name, isBare)
	s := splicer{NewValueTable(&k.Func)}
	normals, state := s.inputs(combine.Inputs), s.inputs(model.Inputs[:model.State])

	shocks := make([]*ir.Node, abi.Shocks)
	shocks[abi.ExtremeShock] = s.inputs(normals[:1])[0]
	shocks[abi.VolShock] = s.splice(combine, 0, normals...)[0]
	shocks[abi.SpotShock] = s.splice(combine, combine.Params, normals...)[0]
	shocks[abi.VolUniform] = s.splice(named["normalShare"], 0, shocks[abi.VolShock])[0]
	if k.Outputs = s.splice(model, 2*combine.Params, slices.Concat(state, shocks)...); isBare {
		k.Outputs = k.Outputs[:model.State]
	}
	RemoveDeadCode(k)
	return k
}

// The uniforms of a step, in the order that they are drawn.
const (
	spotUniform = iota
	volUniform
	extremeUniform
	rateUniform
)

func stride(named map[string]*ir.Kernel, model *ir.Kernel, bridgeName string) *ir.Kernel {
	draw, bridge := named["drawAsTwin"], named[bridgeName]
	k := &ir.Kernel{Params: draw.Params + model.Params, Table: model.Table}
	k.Name = abi.Stride(model.Name, bridgeName)
	s := splicer{NewValueTable(&k.Func)}
	lanes, uniforms, state := s.inputs(draw.Inputs), s.inputs(draw.Outputs), s.inputs(model.Inputs[:model.State])

	shocks := make([]*ir.Node, abi.Shocks)
	shocks[abi.VolUniform] = uniforms[volUniform]
	shocks[abi.VolShock] = s.splice(named["normal"], 0, uniforms[volUniform])[0]
	shocks[abi.SpotShock] = s.splice(named["normal"], 0, uniforms[spotUniform])[0]
	shocks[abi.RateShock] = s.splice(named["normal"], 0, uniforms[rateUniform])[0]
	shocks[abi.ExtremeShock] = s.splice(named["exponential"], 0, uniforms[extremeUniform])[0]
	moved := s.splice(model, draw.Params, slices.Concat(state, shocks)...)
	next, span := moved[:len(state)], moved[len(state):]
	k.Outputs = slices.Clone(next)

	if bridge != nil {
		extreme := shocks[abi.ExtremeShock]
		if bridgeName == abi.GuardedBridge {
			extreme = uniforms[extremeUniform]
		}
		args := slices.Concat(state[:1], next[:1], span, []*ir.Node{extreme}, s.inputs(bridge.Outputs))
		k.Outputs = append(k.Outputs, s.splice(bridge, k.Params, args...)...)
		k.Params += bridge.Params
	}

	// Only the uniforms that this kernel reads are drawn.
	read := k.Live(k.Outputs)
	for i, ahead := range s.splice(draw, 0, lanes...) {
		if slices.Contains(read, uniforms[i]) {
			k.Outputs = append(k.Outputs, ahead)
			k.Ahead++
		}
	}
	RemoveDeadCode(k)
	return k
}

// splicer builds a kernel out of others, and shares what they have in common.
type splicer struct{ *ValueTable }

// inputs adds an input with the type of each of some values.
func (s splicer) inputs(like []*ir.Node) (added []*ir.Node) {
	for _, n := range like {
		input := s.Intern(ir.Node{Op: ir.Input, Type: n.Type, Imm: uint64(len(s.function.Inputs))})
		s.function.Inputs = append(s.function.Inputs, input)
		added = append(added, input)
	}
	return added
}

// splice copies a kernel onto other inputs, with its parameters so many words further on, and returns its outputs.
// An input that the kernel does not read may be nil.
func (s splicer) splice(k *ir.Kernel, firstParam int, inputs ...*ir.Node) []*ir.Node {
	copies := substitution{}
	for _, n := range k.Nodes {
		if n.Op == ir.Input {
			copies[n] = inputs[n.Imm]
			continue
		}
		moved := copies.apply(n)
		if n.Op == ir.Param {
			moved.Imm += uint64(firstParam)
		}
		copies[n] = s.Intern(moved)
		copies[n].Name = n.Name
	}
	return copies.of(k.Outputs)
}
