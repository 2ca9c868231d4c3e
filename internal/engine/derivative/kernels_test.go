package derivative

import (
	"maps"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/lockstep-mc/lockstep/internal/engine/abi"
	"github.com/lockstep-mc/lockstep/internal/engine/param"
	"github.com/lockstep-mc/lockstep/internal/engine/program"
	"github.com/lockstep-mc/lockstep/kernels"
)

const lanes = 2 * abi.Lanes

// point is a kernel's arguments, or a tangent of them.
type point struct {
	params, table []float64
	inputs        [][]float64
}

func run(k *abi.Kernel, params, table []float64, inputs ...[]float64) (outputs [][]float64) {
	var columns [][]float64
	for column := range slices.Chunk(make([]float64, (k.Inputs+k.Outputs)*abi.ColumnStride), abi.ColumnStride) {
		columns = append(columns, column[:lanes])
	}
	for i, input := range inputs {
		copy(columns[i], input)
	}
	new(k.Bind(table, columns...)).Run(params)
	return columns[k.Inputs:]
}

func filled(n int, f func(i int) float64) []float64 {
	x := make([]float64, n)
	for i := range x {
		x[i] = f(i)
	}
	return x
}

// somePoint has short steps and a smooth table, as a model's kernel expects.
func somePoint(k *abi.Kernel, random *rand.Rand) (p point) {
	next := func(int) float64 { return 0.1 + 0.8*random.Float64() }
	p.params, p.table = filled(k.Params, next), filled(k.Table, func(i int) float64 { return 0.1 + 1e-6*float64((i-100)*(i-100)) })
	for i := 0; k.State > 0 && i < k.Params; i++ {
		p.params[i] /= 4
	}
	if k.Table == param.Nodes {
		p.params[0], p.params[1] = 50, 100
	}
	for range k.Inputs {
		p.inputs = append(p.inputs, filled(lanes, next))
	}
	return p
}

func someTangent(k *abi.Kernel, of abi.Sources, random *rand.Rand) (t point) {
	within := func(mask uint64, place int) float64 { return float64(mask>>place&1) * random.NormFloat64() }
	t.params, t.table = filled(k.Params, func(i int) float64 { return within(of.Params, i) }), make([]float64, k.Table)
	if of.Table {
		t.table = filled(k.Table, func(i int) float64 { return math.Sin(float64(i) / 40) })
	}
	for place := range k.Inputs {
		t.inputs = append(t.inputs, filled(lanes, func(int) float64 { return within(of.Inputs, place) }))
	}
	return t
}

func (p point) plus(size float64, t point) (q point) {
	add := func(x, y []float64) []float64 { return filled(len(x), func(i int) float64 { return x[i] + size*y[i] }) }
	q.params, q.table = add(p.params, t.params), add(p.table, t.table)
	for i := range p.inputs {
		q.inputs = append(q.inputs, add(p.inputs[i], t.inputs[i]))
	}
	return q
}

// tangents runs a form's forward kernel with the tangent as its last direction.
func tangents(k *abi.Kernel, form program.Form, at, t point) (columns, last [][]float64) {
	columns = run(derivedKernels()[form.Slopes.Name()], at.params, at.table, at.inputs...)
	columns = columns[len(columns)-form.Columns:]
	forward, in := derivedKernels()[form.Forward.Name()], slices.Clone(columns)
	params, table := slices.Concat(at.params, make([]float64, forward.Params-k.Params)), make([]float64, forward.Table)
	if form.Params != 0 {
		copy(params[len(params)-k.Params:], t.params)
	}
	if form.Table {
		copy(table[len(table)-k.Table:], t.table)
	}
	in = append(in, make([][]float64, (abi.Directions-1)*len(abi.Members(form.Inputs)))...)
	for _, i := range abi.Members(form.Inputs) {
		in = append(in, t.inputs[i])
	}
	out := run(forward, params, table, in...)
	return columns, out[len(out)-len(out)/abi.Directions:]
}

func eachForm(t *testing.T, test func(t *testing.T, k *abi.Kernel, d *program.Derivative, form program.Form, random *rand.Rand)) {
	t.Helper()
	source := kernels.For(abi.Go)
	for i, name := range slices.Sorted(maps.Keys(source)) {
		d := program.DerivativeOf(name)
		require.False(t, source[name].State > 0 && d == nil, "%s has no derivative", name)
		for place := 0; d != nil && place < len(d.Forms); place++ {
			t.Run(d.Forms[place].Forward.Name(), func(t *testing.T) {
				for seed := range uint64(4) {
					test(t, source[name], d, d.Forms[place], rand.New(rand.NewPCG(seed, uint64(i))))
				}
			})
		}
	}
}

func TestTangentsAreTheLimitOfDifferencesOfTheSource(t *testing.T) {
	eachForm(t, func(t *testing.T, k *abi.Kernel, _ *program.Derivative, form program.Form, random *rand.Rand) {
		t.Helper()
		const step = 1e-8 // so that hardly any kink falls within it
		at, tangent := somePoint(k, random), someTangent(k, form.Sources, random)
		_, got := tangents(k, form, at, tangent)
		below, above := at.plus(-step, tangent), at.plus(step, tangent)
		lower, upper := run(k, below.params, below.table, below.inputs...), run(k, above.params, above.table, above.inputs...)
		for place, output := range abi.Members(form.Outputs) {
			for lane := range lanes {
				want := (upper[output][lane] - lower[output][lane]) / (2 * step)
				require.InDelta(t, want, got[place][lane], 1e-5*(math.Abs(want)+0.01*(1+math.Abs(upper[output][lane]))), "output %d", output)
			}
		}
	})
}

func TestANarrowFormHasTheBitsOfTheWhole(t *testing.T) {
	eachForm(t, func(t *testing.T, k *abi.Kernel, d *program.Derivative, form program.Form, random *rand.Rand) {
		t.Helper()
		at, tangent, whole := somePoint(k, random), someTangent(k, form.Sources, random), d.Forms[len(d.Forms)-1]
		_, narrow := tangents(k, form, at, tangent)
		_, wide := tangents(k, whole, at, tangent)
		for place, output := range abi.Members(form.Outputs) {
			assert.True(t, slices.Equal(wide[slices.Index(abi.Members(whole.Outputs), output)], narrow[place]), "output %d", output)
		}
	})
}

// An adjoint times the tangent of the outputs is the adjoint of the sources times their tangent.
func TestAdjointsAreTheTransposeOfTangents(t *testing.T) {
	eachForm(t, func(t *testing.T, k *abi.Kernel, _ *program.Derivative, form program.Form, random *rand.Rand) {
		t.Helper()
		if form.Backward == 0 {
			return
		}
		at, tangent := somePoint(k, random), someTangent(k, form.Sources, random)
		in, outputs := tangents(k, form, at, tangent)
		table := []float64(nil)
		if k.State > 0 {
			in, table = at.inputs, at.table
		}
		var seeds [][]float64
		for range outputs {
			seeds = append(seeds, filled(lanes, func(int) float64 { return random.NormFloat64() }))
		}
		adjoints := run(derivedKernels()[form.Backward.Name()], at.params, table, slices.Concat(in, seeds)...)
		for lane := range lanes {
			var forward, backward, size float64
			for i := range outputs {
				forward, size = forward+seeds[i][lane]*outputs[i][lane], size+math.Abs(seeds[i][lane]*outputs[i][lane])
			}
			rest := adjoints
			for _, i := range abi.Members(form.Inputs) {
				backward, rest = backward+rest[0][lane]*tangent.inputs[i][lane], rest[1:]
			}
			for _, i := range abi.Members(form.Params) {
				backward, rest = backward+rest[0][lane]*tangent.params[i], rest[1:]
			}
			for row := range slices.Chunk(rest, rowSlots) {
				for entry, adjoint := range row[1:] {
					backward += adjoint[lane] * tangent.table[int(math.Float64bits(row[0][lane]))+entry]
				}
			}
			require.InDelta(t, forward, backward, 1e-9*(size+0.01))
		}
	})
}

// A barrier with one side, and extremes that have seen nothing, are infinite on sound paths.
func TestInfinitiesInAnArmThatIsNotTakenLeaveTheSlopesFinite(t *testing.T) {
	terms := param.Payoff{Corridor: param.Corridor{Lower: math.Inf(-1), Upper: 2}, Sign: 1, OptionIfMissed: 3, Slope: 4}
	k, d := kernels.For(abi.Go)["paySmoothly"], program.DerivativeOf("paySmoothly")
	at, form := point{params: param.Words(&terms)}, d.Forms[len(d.Forms)-1]
	for _, x := range []float64{1.5, -1e300, math.Inf(1), 1} {
		at.inputs = append(at.inputs, slices.Repeat([]float64{x}, lanes))
	}
	tangent := someTangent(k, abi.Sources{Inputs: 0b111}, rand.New(rand.NewPCG(1, 1)))
	_, got := tangents(k, form, at, tangent)
	assert.InDelta(t, 3*tangent.inputs[0][0], got[0][0], 1e-15)
}
