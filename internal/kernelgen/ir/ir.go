// Package ir is the generator's intermediate representation: straight-line code in static single assignment form.
// It knows no target.
package ir

import (
	"go/token"
	"go/types"
	"math"
	"slices"
	"strconv"

	"github.com/lockstep-mc/lockstep/internal/engine/abi"
)

// Type is the type of a value.
type Type int

// The types.
const (
	Float Type = iota
	Uint
	Bool
	Tuple // of a Call
)

// Node is one operation and its result.
type Node struct {
	Op      Op
	Type    Type
	Args    []*Node
	Imm     uint64
	Callee  *Func     // of a Call
	Name    string    // the first variable that held it, if any
	Pos     token.Pos // in the source, for errors
	Uniform bool      // the same on every path
}

// Func is a function whose structs are flattened to scalars and whose loops are unrolled.
type Func struct {
	Name    string
	Inputs  []*Node
	Outputs []*Node
	Nodes   []*Node // each after its arguments
}

// Append adds a node, and works out whether it is uniform.
func (f *Func) Append(n Node) *Node {
	n.Uniform = n.isUniform()
	f.Nodes = append(f.Nodes, &n)
	return &n
}

func (n *Node) isUniform() bool {
	return n.Op != Input && !slices.ContainsFunc(n.Args, func(arg *Node) bool { return !arg.Uniform })
}

// Live returns the nodes that some values depend on, the values included, in order.
func (f *Func) Live(values []*Node) []*Node {
	live := map[*Node]bool{}
	for _, n := range values {
		live[n] = true
	}
	for _, n := range slices.Backward(f.Nodes) {
		for _, arg := range n.Args {
			live[arg] = live[arg] || live[n]
		}
	}
	return slices.DeleteFunc(slices.Clone(f.Nodes), func(n *Node) bool { return !live[n] })
}

// Uses counts the times that each node is an argument.
func (f *Func) Uses() map[*Node]int {
	uses := map[*Node]int{}
	for _, n := range f.Nodes {
		for _, arg := range n.Args {
			uses[arg]++
		}
	}
	return uses
}

// Kernel is a function that is run on every path. Its inputs and outputs are columns.
type Kernel struct {
	Func
	Signature    *types.Signature // the names and types in the source; nil if it is spliced from other kernels
	IsOp         bool             // a program may apply it to slots
	Single       bool             // its floats and its integers have 32 bits, and not 64
	Short        bool             // in single precision, its columns are eighths of a chunk
	Params       int              // numbers
	Table        int              // entries
	State        int              // inputs before the shocks; only a model's kernel has any
	Ahead        int              // of the outputs, the last so many share no work with the rest
	NoDerivative bool             // since it jumps, or serves derivatives itself
	Derived      bool             // it differentiates another
	Adjacent     int              // the first so many inputs lie abi.ColumnStride words apart. The kernel is then Apart
	Apart        bool             // no output may be the column of an input
	Body         []Statement      // the nodes again, once the rare branches are formed
}

// Words returns the 64-bit words that hold so many of the kernel's numbers.
func (k *Kernel) Words(numbers int) int {
	if k.Single {
		return (numbers + 1) / 2
	}
	return numbers
}

// Literal is the shortest decimal that reads back to the bits of a constant float.
func (k *Kernel) Literal(n *Node) string {
	if k.Single {
		return strconv.FormatFloat(float64(math.Float32frombits(uint32(n.Imm))), 'g', -1, 32)
	}
	return strconv.FormatFloat(math.Float64frombits(n.Imm), 'g', -1, 64)
}

// Reads has bit i set if input i is among the nodes. Once dead code is gone, that is if it affects an output.
func (k *Kernel) Reads() uint64 {
	var mask uint64
	for _, n := range k.Nodes {
		if n.Op == Input {
			mask |= 1 << n.Imm
		}
	}
	return mask
}

// Statement is either a node that every path computes, or a branch.
type Statement struct {
	Node   *Node
	Branch *Branch
}

// Branch is work that is skipped unless a rare condition holds.
type Branch struct {
	Condition *Node
	Nodes     []*Node // that only the rare values need, in order; a Rarely among them is a plain choice
	Results   []*Node // each a Rarely on the condition, and none dependent on another
}

// Program is all the kernels of a package.
type Program struct {
	Files   *token.FileSet
	Kernels []*Kernel // one for each marked function
	Spliced []*Kernel // made of the others, and for the host only

	Derivatives []*Derivative
}

// Derivative is what is generated to differentiate a kernel.
type Derivative struct {
	Of        *Kernel
	Rows      int           // that it reads from its table
	Fixed     uint64        // a bit for each parameter that it takes to be constant
	DependsOn []abi.Sources // for each output
	Forms     []Form        // the narrowest first
}

// Form has the kernels themselves.
type Form = abi.Form[*Kernel]

// Kernels returns those of every form.
func (d *Derivative) Kernels() (all []*Kernel) {
	for _, f := range d.Forms {
		all = append(all, f.Slopes, f.Forward, f.Backward)
	}
	return slices.DeleteFunc(all, func(k *Kernel) bool { return k == nil })
}

// Derived returns all the kernels that differentiate others.
func (p *Program) Derived() (all []*Kernel) {
	for _, d := range p.Derivatives {
		all = append(all, d.Kernels()...)
	}
	return all
}

// All returns the kernels, and then the spliced and the derived ones.
func (p *Program) All() []*Kernel { return slices.Concat(p.Kernels, p.Spliced, p.Derived()) }
