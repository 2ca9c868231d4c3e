package derive

import (
	"errors"
	"go/types"
	"reflect"
	"slices"
	"strings"

	"github.com/lockstep-mc/lockstep/internal/engine/abi"
	"github.com/lockstep-mc/lockstep/internal/kernelgen/ir"
)

// elementary has the derivative, from the argument and the result, of each function that works on the bits of a
// number, and of the one that marks a number as having none.
var elementary = map[string]func(b *builder, x, y *ir.Node) *ir.Node{
	"boundedExp":   func(_ *builder, _, y *ir.Node) *ir.Node { return y },
	"nearExp":      func(_ *builder, _, y *ir.Node) *ir.Node { return y },
	"stepExp":      func(_ *builder, _, y *ir.Node) *ir.Node { return y },
	"settled":      func(b *builder, _, _ *ir.Node) *ir.Node { return b.constant(0) },
	"boundedExpm1": func(b *builder, _, y *ir.Node) *ir.Node { return b.plus(y, b.constant(1)) },
	"stepExpm1":    func(b *builder, _, y *ir.Node) *ir.Node { return b.plus(y, b.constant(1)) },
	"minusLog":     func(b *builder, x, _ *ir.Node) *ir.Node { return b.float(ir.Div, b.constant(-1), x) },
}

// toInteger is what a kernel adds to round a number.
const toInteger = 1.5 * (1 << 52)

var errBits = errors.New("a result is made from bits, outside any function whose derivative is known")

// partial is the slope of a node in one of its arguments.
type partial struct {
	arg *ir.Node
	slope
}

type lineariser struct {
	*graph
	kernel   *ir.Kernel
	fixed    []bool
	known    map[*ir.Node]partial
	byNode   map[*ir.Node]*vertex
	fromBits bool
}

func linearise(k *ir.Kernel) (*graph, error) {
	l := &lineariser{
		graph: &graph{builder: newBuilder(new(ir.Func))}, kernel: k, fixed: fixedParams(k.Signature),
		known: map[*ir.Node]partial{}, byNode: map[*ir.Node]*vertex{},
	}
	for _, input := range k.Inputs {
		l.input(input.Type).Name = input.Name
	}
	l.primal = l.inline(&k.Func, l.function.Inputs)
	for _, n := range l.primal {
		l.outputs = append(l.outputs, l.vertexOf(n))
	}
	if l.fromBits {
		return nil, errBits
	}
	return l.graph, nil
}

// inline copies a function, and notes the slopes of the elementary ones that it calls.
func (l *lineariser) inline(f *ir.Func, args []*ir.Node) (results []*ir.Node) {
	copies, calls := map[*ir.Node]*ir.Node{}, map[*ir.Node][]*ir.Node{}
	copied := func(nodes []*ir.Node) (all []*ir.Node) {
		for _, n := range nodes {
			all = append(all, copies[n])
		}
		return all
	}
	for _, n := range f.Nodes {
		switch n.Op {
		case ir.Input:
			copies[n] = args[n.Imm]
		case ir.Call:
			calls[n] = l.inline(n.Callee, copied(n.Args))
		case ir.Result:
			copies[n] = calls[n.Args[0]][n.Imm]
		default:
			own := *n
			own.Args = copied(n.Args)
			copies[n] = l.Intern(own)
		}
	}
	results = copied(f.Outputs)
	if rule := elementary[f.Name]; rule != nil {
		l.known[results[0]] = partial{args[0], slope{value: rule(l.builder, args[0], results[0])}}
	}
	return results
}

// vertexOf returns nil for a node that no source moves.
func (l *lineariser) vertexOf(n *ir.Node) *vertex {
	if v, visited := l.byNode[n]; visited {
		return v
	}
	v := &vertex{node: n, own: l.sourceAt(n)}
	for _, p := range l.partials(n) {
		if isConstant(p.value, 0) {
			continue
		}
		if from := l.vertexOf(p.arg); from != nil {
			l.join(from, v, p.slope)
		}
	}
	if n.Op == ir.InRow && !slices.Contains(l.rows, n.Args[0]) {
		l.rows = append(l.rows, n.Args[0])
	}
	if !v.isSource() && len(v.edges) == 0 {
		v = nil
	} else {
		l.vertices = append(l.vertices, v)
	}
	l.byNode[n] = v
	return v
}

// sourceAt leaves out the random numbers.
func (l *lineariser) sourceAt(n *ir.Node) (s abi.Sources) {
	isShock := n.Op == ir.Input && (strings.HasPrefix(n.Name, "extreme") || l.kernel.State > 0 && int(n.Imm) >= l.kernel.State)
	switch {
	case n.Op == ir.Input && !isShock:
		s.Inputs = 1 << n.Imm
	case n.Op == ir.Param && !l.fixed[n.Imm]:
		s.Params = 1 << n.Imm
	case n.Op == ir.InRow:
		s.Table = true
	}
	return s
}

func (l *lineariser) partials(n *ir.Node) []partial {
	if p, isElementary := l.known[n]; isElementary {
		return []partial{p}
	}
	one, a := l.constant(1), n.Args
	in := func(arg int, value *ir.Node, guards ...guard) partial { return partial{a[arg], slope{value, guards}} }
	either := func(condition *ir.Node, then, otherwise int) []partial {
		return []partial{in(then, one, guard{condition, true}), in(otherwise, one, guard{condition, false})}
	}
	if (n.Op == ir.Add || n.Op == ir.FMA) && isConstant(a[len(a)-1], toInteger) {
		return nil
	}
	switch n.Op {
	case ir.Add:
		return []partial{in(0, one), in(1, one)}
	case ir.Sub:
		return []partial{in(0, one), in(1, l.constant(-1))}
	case ir.Neg:
		return []partial{in(0, l.constant(-1))}
	case ir.Mul:
		return []partial{in(0, a[1]), in(1, a[0])}
	case ir.FMA:
		return []partial{in(0, a[1]), in(1, a[0]), in(2, one)}
	case ir.Div:
		inverse := l.float(ir.Div, one, a[1])
		return []partial{in(0, inverse), in(1, l.negated(l.times(n, inverse)))}
	case ir.Sqrt:
		return []partial{in(0, l.float(ir.Div, l.constant(0.5), n), guard{l.less(l.constant(0), a[0]), true})}
	case ir.Abs:
		return []partial{in(0, l.where(guard{l.less(a[0], l.constant(0)), true}, l.constant(-1), one))}
	case ir.Min:
		return either(l.less(a[0], a[1]), 0, 1)
	case ir.Max:
		return either(l.less(a[1], a[0]), 0, 1)
	case ir.Choose, ir.Rarely:
		return either(a[0], 1, 2)
	case ir.Reinterpret:
		l.fromBits = l.fromBits || slices.ContainsFunc(l.function.Live(a), func(n *ir.Node) bool { return l.sourceAt(n) != abi.Sources{} })
		return nil
	default:
		return nil
	}
}

// fixedParams marks each parameter whose field, or a struct around it, has the tag derive:"fixed".
func fixedParams(signature *types.Signature) (fixed []bool) {
	var visit func(t types.Type, inFixed bool)
	visit = func(t types.Type, inFixed bool) {
		structure, nested := t.Underlying().(*types.Struct)
		if !nested {
			fixed = append(fixed, inFixed)
		}
		for i := 0; nested && i < structure.NumFields(); i++ {
			visit(structure.Field(i).Type(), inFixed || reflect.StructTag(structure.Tag(i)).Get("derive") == "fixed")
		}
	}
	for argument := range signature.Params().Variables() {
		if pointer, is := argument.Type().(*types.Pointer); is && len(fixed) == 0 {
			if _, isTable := pointer.Elem().(*types.Array); !isTable {
				visit(pointer.Elem(), false)
			}
		}
	}
	return fixed
}
