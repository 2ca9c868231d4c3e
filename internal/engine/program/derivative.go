package program

import "github.com/lockstep-mc/lockstep/internal/engine/abi"

// AllKernels is the number of kernels that an op may have: those that are marked, and then those derived from others.
const AllKernels = OpKernels + OpKernel(len(derivedNames))

// Derivative is what the generator has made to differentiate a kernel.
type Derivative struct {
	Rows      int           // that it reads from its table
	Fixed     uint64        // a bit for each parameter that it takes to be constant
	DependsOn []abi.Sources // for each output
	Forms     []Form        // the narrowest first. The last serves every source
}

// Form has the kernels' numbers.
type Form = abi.Form[OpKernel]

// DerivativeOf takes the name of a model's kernel, of a watch's or of an op's. It returns nil for one that jumps.
func DerivativeOf(kernel string) *Derivative { return derivatives[kernel] }

// Name returns the kernel's.
func (k OpKernel) Name() string {
	if k < OpKernels {
		return layouts[k].Name
	}
	return derivedNames[k-OpKernels]
}

// The slots from a program's Inside on show the rest of the step just taken, in this order. The state before it follows them.
const (
	InsideLean        = iota
	InsideLogDeflator // the last of the state after the step
	InsideShocks
	InsideState = InsideShocks + abi.Shocks
)
