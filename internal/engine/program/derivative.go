package program

import "github.com/lockstep-mc/lockstep/internal/engine/abi"

// The kernels that are marked as ops are followed by those derived from others, and then by two that work across the
// paths of a chunk. In those a slot stands for a table, with a node in place of each path.
const (
	// OpScatter takes a row's index, a number for each of its three entries, and such a slot. It adds the numbers to those
	// nodes, path after path.
	OpScatter = OpKernels + OpKernel(len(derivedNames)) + iota
	// OpLoadTable writes its table to a slot.
	OpLoadTable

	// OpJoint is the first of those that [JointOp] gives.
	OpJoint
	AllKernels = OpJoint + OpKernel(len(jointNames))
)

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

// Name returns that of any kernel but OpScatter and OpLoadTable.
func (k OpKernel) Name() string {
	if k < OpKernels {
		return layouts[k].Name
	}
	if k >= OpJoint {
		return jointNames[k-OpJoint]
	}
	return derivedNames[k-OpKernels]
}

// The slots from a program's Inside on show the rest of the step just taken, in this order. The state before it follows them.
const (
	InsideLean        = iota
	InsideLogDeflator // the last of the state after the step
	InsideCounts      // 1, or 0 for a path beyond the batch
	InsideShocks
	InsideState = InsideShocks + abi.Shocks
)
