package kernels

import (
	"slices"

	"github.com/lockstep-mc/lockstep/internal/engine/abi"
)

// A stride's inputs start with two lanes and four uniforms.
const firstUniform, firstState = 2, 6

// composed does each spliced kernel by calling the source of its parts.
// It notes the inputs that a stride may overwrite.
func composed(source, strides abi.Set, inPlace map[string][]int) abi.Set {
	code := map[string]abi.Func{}
	for name, model := range source {
		if model.State == 0 {
			continue
		}
		code[abi.Bare(name)] = func(params, table []float64, columns [][]float64, _ int) {
			copyColumns(columns[model.Inputs:], call(model, params, table, columns[:model.Inputs]...))
		}
		for _, bridge := range []string{abi.NoBridge, abi.PlainBridge, abi.GuardedBridge} {
			stride := strides[abi.Stride(name, bridge)]
			code[abi.Stride(name, bridge)] = func(params, table []float64, columns [][]float64, _ int) {
				outputs := step(source, model, bridge, params, table, columns[:stride.Inputs])
				for i, ahead := range call(source["drawAsTwin"], params, nil, columns[:firstUniform]...) {
					if stride.Reads>>(firstUniform+i)&1 == 1 {
						outputs = append(outputs, ahead)
					}
				}
				copyColumns(columns[stride.Inputs:], outputs)
			}
			for i := firstState; i < stride.Inputs; i++ {
				inPlace[abi.Stride(name, bridge)] = append(inPlace[abi.Stride(name, bridge)], i)
			}
		}
	}
	return strides.With(code)
}

// step returns the next state, and the extremes if there is a bridge.
func step(source abi.Set, model *abi.Kernel, bridge string, params, table []float64, inputs [][]float64) [][]float64 {
	u, state, seen := inputs[firstUniform:], inputs[firstState:][:model.State], inputs[firstState+model.State:]
	shocks := make([][]float64, abi.Shocks)
	shocks[abi.SpotShock] = call(source["normal"], nil, nil, u[0])[0]
	shocks[abi.VolShock], shocks[abi.VolUniform] = call(source["normal"], nil, nil, u[1])[0], u[1]
	shocks[abi.ExtremeShock] = call(source["exponential"], nil, nil, u[2])[0]
	shocks[abi.RateShock] = call(source["normal"], nil, nil, u[3])[0]
	shocks[abi.SpareUniform] = make([]float64, paths)

	params = params[source["drawAsTwin"].Params:]
	moved := call(model, params, table, slices.Concat(state, shocks)...)
	next, span := moved[:model.State], moved[model.State:]
	if bridge == abi.NoBridge {
		return next
	}
	extreme := shocks[abi.ExtremeShock]
	if bridge == abi.GuardedBridge {
		extreme = u[2]
	}
	ends := [][]float64{state[0], next[0], span[0], span[1], extreme, seen[0], seen[1]}
	return slices.Concat(next, call(source[bridge], params[model.Params:], nil, ends...))
}

func call(k *abi.Kernel, params, table []float64, inputs ...[]float64) [][]float64 {
	outputs := columnsOf(k.Outputs, func() float64 { return 0 })
	k.Func(params, table, slices.Concat(inputs, outputs), paths)
	return outputs
}

func copyColumns(to, from [][]float64) {
	for i := range to {
		copy(to[i], from[i])
	}
}
