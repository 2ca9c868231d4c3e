// Package machine is a kernel as vector instructions, and the description of a processor that the scheduler and the
// register allocator work from. It knows no instruction set.
//
// A kernel becomes a prologue, which computes what is the same on every path, and a loop. The loop is unrolled: each
// turn advances several vectors of paths, so that the latency of one hides behind the others.
package machine

// Description is all that the scheduler and the register allocator know of a processor.
type Description struct {
	Classes [][]*Register // by Class, each in the order that its registers are handed out
	Timings [Categories]Timing
	// Broadcasts is whether an operand in memory may be one number that stands for every lane.
	Broadcasts bool
	// AdjacentColumns is whether such columns are read as operands, all through the second base register.
	AdjacentColumns bool
	MaxUnroll       int // a power of two
	// A spill is cheaper than a stall, up to one in so many instructions.
	SpillInterval int
}

// Vectors returns the number of vector registers.
func (d *Description) Vectors() int { return len(d.Classes[Vector]) }

// Class is a set of registers. A target numbers its own after Vector, and they may overlap.
type Class int

// Vector is the class of the registers that hold numbers.
const Vector Class = 0

// Register is a physical register.
type Register struct {
	Name   string
	Number int // unique in its machine, and below MaxRegisters
}

// MaxRegisters bounds the registers of a machine, over all its classes.
const MaxRegisters = 64

// Category groups the instructions that take the same time.
type Category int

// The categories.
const (
	Simple Category = iota // integer arithmetic and logic
	Float                  // sums, comparisons and blends
	Multiply
	Divide
	Root
	Lookup
	Sink // a store or a branch, which nothing waits for
	Categories
)

// Unit is a part of the processor that one instruction at a time can enter.
type Unit int

// The units.
const (
	Issue Unit = iota
	Multiplier
	Divider
	Units
)

// Timing is what a category of instructions costs.
type Timing struct {
	Latency int        // until the result is ready, in any measure of time
	Busy    [Units]int // how long each unit is held, in the same measure
	Weight  int        // roughly how long it holds up a chain, in simple instructions
}

// Opcode is an operation of a target, with what it asks of the register allocator.
type Opcode struct {
	Name     string
	Category Category
	Operands []Operand
	// Permutable is whether the target has a form of the instruction for every order of its arguments.
	Permutable bool
	// EarlyClobber keeps the results and the temporaries out of the operands' registers.
	EarlyClobber bool
	Temporaries  []Class
	Encoding     any // for the target's printer
}

// Operand says where an instruction can take an argument from.
type Operand struct {
	Mode  Mode
	Class Class // if it is not Vector, an InRegister operand must be in this class
}

// Mode is a constraint on an operand.
type Mode int

// The modes.
const (
	InRegister Mode = iota
	Anywhere        // in a register or in memory
	Tied            // in the register that the result then overwrites; only a first operand can be
	OnStack         // as a whole vector, so that its lanes can be read one by one
)
