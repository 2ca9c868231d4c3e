// Package randprog writes random programs in the generator's subset of Go, for its tests.
package randprog

import (
	"fmt"
	"math/rand/v2"
	"strings"
)

// prelude has the types that random functions use.
const prelude = `
type pair struct{ x float64; n uint64 }
type words struct{ a, b, c float64; m, n uint64 }
type shocks struct{ spot, vol, volUniform, extreme, rate, spare float64 }

// safeBits hides the sign and the payload of a NaN, which are not promised.
func safeBits(x float64) uint64 { return bits(choose(x <= x, x, 7)) }

func nearOne(n uint64) float64 { return fromBits(n&0x801fffffffffffff | 0x3fe0000000000000) }
`

// Source returns a file for package kernels, which needs that package's primitives. It has so many kernels, so many
// models, and the kernels that a model is spliced with. Each depends on nothing but the seed and its own name.
func Source(seed uint64, kernels, models int) string {
	var out strings.Builder
	out.WriteString("package kernels\n" + prelude)
	write := func(name string, body func(*program)) {
		var key [32]byte
		copy(key[:], fmt.Sprint(seed, name))
		body(&program{Rand: rand.New(rand.NewChaCha8(key)), out: &out, name: name})
	}
	for i := range kernels {
		write(fmt.Sprint("kernel", i), (*program).kernel)
	}
	for i := range models {
		write(fmt.Sprint("model", i), (*program).model)
	}
	write("drawAsTwin", func(p *program) { p.strideKernel(true, uint64Type, 2, 4) })
	write("normal", func(p *program) { p.strideKernel(false, float64Type, 1, 1) })
	write("exponential", func(p *program) { p.strideKernel(false, float64Type, 1, 1) })
	write("bridge", func(p *program) { p.strideKernel(true, float64Type, 7, 2) })
	write("guardedBridge", func(p *program) { p.strideKernel(true, float64Type, 7, 2) })
	return out.String()
}

// program is one kernel and the functions that it calls.
type program struct {
	*rand.Rand
	out       *strings.Builder
	name      string
	variables int
	helpers   []*helper
	hasParams bool
	hasTable  bool
}

// helper is a function whose first argument is a condition that differs by path.
type helper struct {
	name          string
	args, results []scalar
}

func (p *program) pick(choices ...string) string { return choices[p.IntN(len(choices))] }

func (p *program) oneIn(n int) bool { return p.IntN(n) == 0 }

// numberTypes returns from 1 to so many types, most of them float64.
func (p *program) numberTypes(most int) []scalar {
	types := make([]scalar, 1+p.IntN(most))
	for i := range types {
		if p.oneIn(4) {
			types[i] = uint64Type
		}
	}
	return types
}

// kernel is as often small, so that its operands stay in registers, as it is big enough to spill.
func (p *program) kernel() {
	p.hasParams, p.hasTable = !p.oneIn(5), !p.oneIn(3)
	size := []int{3, 10, 30, 70}[p.IntN(4)]
	p.addHelpers(size)
	f := p.newFunction()
	f.addArguments(append(p.numberTypes(2+size/4), float64Type), true)
	f.print(marker, p.name, size, p.numberTypes(2+size/8))
}

func (p *program) model() {
	p.hasParams, p.hasTable = true, !p.oneIn(3)
	size := 10 + p.IntN(25)
	p.addHelpers(size)
	f := p.newFunction()
	state := append([]scalar{float64Type}, p.numberTypes(3)...)
	f.addArguments(state, true)
	f.arguments = append(f.arguments, "w shocks")
	for _, shock := range []string{"spot", "vol", "volUniform", "extreme", "rate"} {
		if p.oneIn(2) {
			f.add(float64Type, "w."+shock, true)
		}
	}
	f.print(underived, p.name, size, append(state, float64Type, float64Type))
}

func (p *program) strideKernel(hasParams bool, input scalar, inputs, outputs int) {
	p.hasParams = hasParams
	const size = 5
	p.addHelpers(size)
	f := p.newFunction()
	for range inputs {
		f.addArguments([]scalar{input}, true)
	}
	f.print(underived, p.name, size, make([]scalar, outputs))
}

func (p *program) addHelpers(size int) {
	for i := range p.IntN(2 + size/20) {
		h := &helper{name: fmt.Sprint(p.name, "Helper", i), args: p.numberTypes(3), results: p.numberTypes(3)}
		if size > 50 && p.oneIn(2) { // enough to take every register
			h.args, h.results = p.numberTypes(24), p.numberTypes(18)
		}
		f := p.newFunction()
		f.addArguments([]scalar{boolType}, true)
		f.addArguments(h.args, false)
		f.returnsEarly, f.calls = true, p.IntN(2)
		f.print("", h.name, 1+p.IntN(5), h.results)
		p.helpers = append(p.helpers, h)
	}
}
