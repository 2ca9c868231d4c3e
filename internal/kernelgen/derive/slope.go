package derive

import (
	"math"
	"slices"

	"github.com/lockstep-mc/lockstep/internal/kernelgen/ir"
	"github.com/lockstep-mc/lockstep/internal/kernelgen/transform"
)

// slope is a value where all its guards hold, and zero elsewhere. The guards select and never multiply, since the arm
// that is not taken may have an infinite slope.
type slope struct {
	value  *ir.Node
	guards []guard
}

type guard struct {
	condition *ir.Node
	holds     bool
}

func (b *builder) product(x, y slope) slope {
	guards := slices.Clone(x.guards)
	for _, g := range y.guards {
		if !slices.Contains(guards, g) {
			guards = append(guards, g)
		}
	}
	return slope{b.times(x.value, y.value), guards}
}

// sum keeps the guards that both have.
func (b *builder) sum(x, y slope) slope {
	without := func(guards, others []guard) []guard {
		return slices.DeleteFunc(slices.Clone(guards), func(g guard) bool { return slices.Contains(others, g) })
	}
	common := without(x.guards, without(x.guards, y.guards))
	x.guards, y.guards = without(x.guards, common), without(y.guards, common)
	for i, g := range x.guards {
		if k := slices.Index(y.guards, guard{g.condition, !g.holds}); k >= 0 {
			x.guards, y.guards = slices.Delete(x.guards, i, i+1), slices.Delete(y.guards, k, k+1)
			return slope{b.where(g, b.selected(x), b.selected(y)), common}
		}
	}
	return slope{b.plus(b.selected(x), b.selected(y)), common}
}

func (b *builder) selected(s slope) *ir.Node {
	for _, g := range s.guards {
		s.value = b.where(g, s.value, b.constant(0))
	}
	return s.value
}

// builder appends operations to a function, each once.
type builder struct {
	function *ir.Func
	*transform.ValueTable
}

func newBuilder(f *ir.Func) *builder { return &builder{f, transform.NewValueTable(f)} }

func (b *builder) float(op ir.Op, args ...*ir.Node) *ir.Node {
	return b.Intern(ir.Node{Op: op, Type: ir.Float, Args: args})
}

func (b *builder) constant(x float64) *ir.Node {
	return b.Intern(ir.Node{Op: ir.Const, Type: ir.Float, Imm: math.Float64bits(x)})
}

func (b *builder) input(t ir.Type) *ir.Node {
	input := b.Intern(ir.Node{Op: ir.Input, Type: t, Imm: uint64(len(b.function.Inputs))})
	b.function.Inputs = append(b.function.Inputs, input)
	return input
}

func (b *builder) less(x, y *ir.Node) *ir.Node {
	return b.Intern(ir.Node{Op: ir.Less, Type: ir.Bool, Args: []*ir.Node{x, y}})
}

func (b *builder) where(g guard, then, otherwise *ir.Node) *ir.Node {
	switch {
	case then == otherwise:
		return then
	case g.holds:
		return b.float(ir.Choose, g.condition, then, otherwise)
	}
	return b.float(ir.Choose, g.condition, otherwise, then)
}

// finite is zero in place of an infinity or a NaN.
func (b *builder) finite(x *ir.Node) *ir.Node {
	return b.where(guard{b.less(b.float(ir.Abs, x), b.constant(math.MaxFloat64)), true}, x, b.constant(0))
}

func valueOf(n *ir.Node) float64 { return math.Float64frombits(n.Imm) }

func isConstant(n *ir.Node, x float64) bool { return n.Op == ir.Const && valueOf(n) == x }

func (b *builder) negated(x *ir.Node) *ir.Node {
	switch x.Op {
	case ir.Const:
		return b.constant(0 - valueOf(x))
	case ir.Neg:
		return x.Args[0]
	default:
		return b.float(ir.Neg, x)
	}
}

func (b *builder) times(x, y *ir.Node) *ir.Node {
	if y.Op == ir.Const {
		x, y = y, x
	}
	switch {
	case y.Op == ir.Const:
		return b.constant(valueOf(x)*valueOf(y) + 0)
	case isConstant(x, 0):
		return x
	case isConstant(x, 1):
		return y
	case isConstant(x, -1):
		return b.negated(y)
	}
	return b.float(ir.Mul, x, y)
}

// plus takes a nil as zero, and fuses a product into the sum.
func (b *builder) plus(x, y *ir.Node) *ir.Node {
	switch {
	case x == nil || isConstant(x, 0):
		return y
	case isConstant(y, 0):
		return x
	case x.Op == ir.Const && y.Op == ir.Const:
		return b.constant(valueOf(x) + valueOf(y))
	case y.Op == ir.Mul && !y.Uniform:
		return b.float(ir.FMA, y.Args[0], y.Args[1], x)
	case x.Op == ir.Mul && !x.Uniform:
		return b.float(ir.FMA, x.Args[0], x.Args[1], y)
	case y.Op == ir.Neg:
		return b.float(ir.Sub, x, y.Args[0])
	}
	return b.float(ir.Add, x, y)
}
