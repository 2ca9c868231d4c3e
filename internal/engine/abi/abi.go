// Package abi is the calling convention between the compiled kernels and the backends that run them.
package abi

// Lanes is the most words of a column that one iteration of a kernel's loop advances, on any target.
// A word is one path's number, or in single precision those of two.
const Lanes = 32

// Target names a translation of the kernels that runs on the host.
type Target string

// The host targets.
const (
	Go     Target = "go"
	AVX2   Target = "avx2"
	AVX512 Target = "avx512"
	NEON   Target = "neon"
)

// Func applies a kernel to the first n words of its columns: the inputs, then the outputs.
type Func func(params, table []float64, columns [][]float64, n int)

// Kernel is one kernel compiled for one target.
type Kernel struct {
	Params  int    // words in its parameter struct
	Table   int    // words in its look-up table
	Inputs  int    // columns in
	Outputs int    // columns out; each may be the very slice of an input
	State   int    // of the inputs, those that are a model's state; zero for other kernels
	Reads   uint64 // bit i is set if input i affects an output
	Short   bool   // its columns need only be a multiple of half of Lanes
	Func    Func
}

// Set holds every kernel of a target by name.
type Set map[string]*Kernel

// Call is a kernel with its columns, checked once and then run any number of times.
type Call struct {
	kernel  *Kernel
	table   []float64
	columns [][]float64
}

const misfit = "abi: arguments do not fit the kernel"

// Bind takes columns of one length, a multiple of Lanes. Assembly checks no bounds, so a mistake is stopped here.
func (k *Kernel) Bind(table []float64, columns ...[]float64) Call {
	fits := len(table) == k.Table && len(columns) == k.Inputs+k.Outputs && len(columns[0]) > 0 &&
		(len(columns[0])%Lanes == 0 || k.Short && len(columns[0])%(Lanes/2) == 0)
	for _, column := range columns {
		fits = fits && len(column) == len(columns[0])
	}
	if !fits {
		panic(misfit)
	}
	return Call{k, table, columns}
}

// Check is Bind's test, for a caller that will run a kernel on sound columns of its own.
func (k *Kernel) Check(params, table, columns int) {
	if table != k.Table || params != k.Params || columns != k.Inputs+k.Outputs {
		panic(misfit)
	}
}

// Run applies the kernel to every path.
func (c *Call) Run(params []float64) {
	if len(params) != c.kernel.Params {
		panic(misfit)
	}
	c.kernel.Func(params, c.table, c.columns, len(c.columns[0]))
}

// RunOn is Run with another table.
func (c *Call) RunOn(params, table []float64) {
	if len(table) != c.kernel.Table {
		panic(misfit)
	}
	c.table = table
	c.Run(params)
}

// With returns the set with each kernel's code replaced by the one of the same name.
func (s Set) With(code map[string]Func) Set {
	out := make(Set, len(s))
	for name, kernel := range s {
		translated := *kernel
		translated.Func = code[name]
		out[name] = &translated
	}
	return out
}

// The shocks, in the order that a model's kernel takes them after its state.
const (
	SpotShock = iota
	VolShock
	VolUniform
	ExtremeShock
	RateShock
	SpareUniform
	Shocks
)

// The bridges that a stride may hold.
const (
	NoBridge      = ""
	PlainBridge   = "bridge"
	GuardedBridge = "guardedBridge"
)

// Stride names the kernel, on the host only, that takes a model's whole step from its uniforms. It gives the bits that
// the separate kernels do. Meanwhile it draws another step's uniforms, which is integer work that fits in its gaps.
//
// Its parameters are those of draw, the model and the bridge. Its inputs are those of drawAsTwin, four uniforms, the state,
// and with a bridge the extremes. Its outputs are the state, those extremes, and a new uniform for each that it reads,
// which must not go in place.
func Stride(model, bridge string) string {
	return model + map[string]string{PlainBridge: "Bridged", GuardedBridge: "Guarded"}[bridge] + "Stride"
}

// Bare names a model's kernel less its span, which only a bridge reads. It too is on the host only.
func Bare(model string) string { return model + "Bare" }

// Coupled names a kernel, on the host only, for a model with a random vol. It makes the vol's shock and then the spot's from
// two normals, as combine does, and the vol's uniform as normalShare does, but only where that is needed. Its parameters are
// those of the two combines and the model. Its inputs are the normals, the state and the extreme shock.
func Coupled(model string, bare bool) string {
	if bare {
		return Bare(model + "Coupled")
	}
	return model + "Coupled"
}
