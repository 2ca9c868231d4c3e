package program

import "slices"

// Slot numbers a value that each path holds.
type Slot int

// A backend fills the slots before Sum from the step that it has just taken, and no op writes them.
// A watcher may read those from High to HitDiscount.
const (
	Spot         Slot = iota
	High              // the highest level that has been watched
	Low               // the lowest
	Deflator          // the path's discount factor over today's, which is 1 unless rates are stochastic
	HitDiscount       // the step's Discount, for watchers alone
	Level             // the spot, its logarithm or a rate's factor. From here on they are not for watchers
	LevelBefore       // at the start of the step
	Variance          // of the level over the step
	ExtremeShock      // the unit exponential that set the step's extremes
	RateFactor        // that of the domestic short rate, if rates are stochastic

	Sum     // passes a number from one op to a later one of the same step
	Payment // is what a payoff's op writes, and what is summed

	// Own is the first of the slots that belong to one trade. An op's Frame is added to these.
	Own
)

// These name a trade's own slots for the built-in kernels. A watcher has only the first.
const (
	Memory = Own + iota
	Flag
	Total
)

// These stand for the operands and the result of a kernel that serves any slots. Its op is given the real ones.
const (
	X = Own + iota
	Y
	Z
	Result
	Share
)

// Ledger is the values of those three.
type Ledger struct{ Memory, Flag, Total float64 }

// OpKernel numbers the kernels that are marked //lockstep:op. Their constants and constructors are generated.
type OpKernel int

// Layout is the slots that a kernel's own source names as its arguments and results.
type Layout struct {
	Name    string
	In, Out []Slot
}

// Layout returns the kernel's.
func (k OpKernel) Layout() Layout { return layouts[k] }

// Op applies a kernel to slots of every path. An output may be one of the inputs.
type Op struct {
	Kernel  OpKernel
	Params  []float64
	Table   []float64 // only a derived kernel or a model's may have one
	In, Out []Slot
	Frame   int // the place of the trade's first slot among the program's Slots
}

// NewOp returns one on the kernel's own layout.
func NewOp(k OpKernel, params []float64) Op {
	return Op{Kernel: k, Params: params, In: layouts[k].In, Out: layouts[k].Out}
}

// On returns the op on other slots: its inputs, and then its outputs.
func (o Op) On(slots ...Slot) Op {
	o.In, o.Out = slots[:len(o.In):len(o.In)], slots[len(o.In):]
	return o
}

// Reads reports whether any of some slots is an input.
func (o *Op) Reads(slots ...Slot) bool {
	return slices.ContainsFunc(o.In, func(s Slot) bool { return slices.Contains(slots, s) })
}

// Place returns where one of the op's slots lies among all of a path's.
func (o *Op) Place(s Slot) int {
	if s < Own {
		return int(s)
	}
	return int(s) + o.Frame
}

// Payoff is one output of Sum: the Payment that its op writes.
type Payoff struct {
	Op
	Before []Op // run just before it. Only a joint program, or one with an Inside, has any
	Output int
	// NoSquares leaves them at zero, for an output whose error comes from blocks.
	NoSquares bool
	// WholeChunk also sums the places beyond the batch. Only a program with an Inside has it.
	WholeChunk bool
}

// Watcher is an op that follows every watched step of the main path, up to a step.
type Watcher struct {
	Op
	EndStep int // the first that it does not follow
}
