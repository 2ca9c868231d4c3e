package goloop

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/lockstep-mc/lockstep/internal/kernelgen/ir"
)

// PrintSpliced returns the body of a Go file with loops for kernels that have no source of their own, and a function for
// the set that describes them. Each is one straight function, since Go's compiler would inline little of the source.
func PrintSpliced(set string, kernels []*ir.Kernel) string {
	var out strings.Builder
	if len(kernels) > 0 && kernels[0].Single {
		out.WriteString(imports)
	} else {
		out.WriteString("import \"github.com/lockstep-mc/lockstep/internal/engine/abi\"\n\n")
	}
	describe(&out, set, kernels)
	for _, k := range kernels {
		var body strings.Builder
		open(&out, k, func(column int) bool { return column >= len(k.Inputs) || slices.Contains(k.Nodes, k.Inputs[column]) })
		printSpliced(&body, k)
		out.WriteString(inPrecision(k, body.String()))
	}
	return out.String()
}

func inPrecision(k *ir.Kernel, code string) string {
	if k.Single {
		return strings.NewReplacer("float64", "float32", "uint64", "uint32").Replace(code)
	}
	return code
}

type printer struct {
	*ir.Kernel
	out   *strings.Builder
	uses  map[*ir.Node]int
	names map[*ir.Node]string
}

func printSpliced(out *strings.Builder, k *ir.Kernel) {
	p := printer{k, out, k.Uses(), map[*ir.Node]string{}}
	fmt.Fprintf(out, "p, t := %s[:%d], %s\n_, _ = p, t\n", numbersIn(k, "params"), k.Params, numbersIn(k, "table"))
	for _, n := range k.Nodes {
		if n.Uniform && n.Op != ir.Const {
			p.declare(n)
		}
	}
	out.WriteString("for i := range n {\n")
	for _, s := range k.Body {
		switch n := s.Node; {
		case s.Branch != nil:
			p.branch(s.Branch)
		case !n.Uniform && (p.uses[n] > 1 || n.Op == ir.Input):
			p.declare(n)
		}
	}
	for i, n := range k.Outputs {
		value := p.expression(n)
		if n.Type == ir.Uint {
			value = "fromBits(" + value + ")"
		}
		fmt.Fprintf(out, "c%d[i] = %s\n", len(k.Inputs)+i, value)
	}
	out.WriteString("}\n}\n")
}

func (p printer) declare(n *ir.Node) { p.declareAs(n, p.expression(n)) }

func (p printer) declareAs(n *ir.Node, value string) {
	p.names[n] = fmt.Sprint("v", len(p.names))
	fmt.Fprintf(p.out, "%s := %s\n", p.names[n], value)
}

func (p printer) branch(b *ir.Branch) {
	for _, r := range b.Results {
		p.declareAs(r, p.expression(r.Args[2]))
	}
	fmt.Fprintf(p.out, "if %s {\n", p.expression(b.Condition))
	p.names = maps.Clone(p.names)
	for _, n := range b.Nodes {
		if p.uses[n] > 1 && n.Op != ir.Const {
			p.declare(n)
		}
	}
	for _, r := range b.Results {
		fmt.Fprintf(p.out, "%s = %s\n", p.names[r], p.expression(r.Args[1]))
	}
	p.out.WriteString("}\n")
}

// forms round each product and quotient, or Go might fuse it into a sum.
var forms = map[ir.Op]string{
	ir.Add: "(%s + %s)", ir.Sub: "(%s - %s)", ir.Mul: "float64(%s * %s)", ir.Div: "float64(%s / %s)",
	ir.FMA: "fma(%s, %s, %s)", ir.Sqrt: "sqrt(%s)", ir.Neg: "(-%s)", ir.Abs: "abs(%s)",
	ir.Min: "minimum(%s, %s)", ir.Max: "maximum(%s, %s)",
	ir.Less: "(%s < %s)", ir.LessOrEqual: "(%s <= %s)", ir.Both: "(%s && %s)", ir.Either: "(%s || %s)",
	ir.AddInt: "(%s + %s)", ir.SubInt: "(%s - %s)", ir.Mul32: "mul32(%s, %s)",
	ir.And: "(%s & %s)", ir.Or: "(%s | %s)", ir.Xor: "(%s ^ %s)", ir.Lookup: "t[%s]",
}

func (p printer) expression(n *ir.Node) string {
	if name, declared := p.names[n]; declared {
		return name
	}
	args := make([]any, len(n.Args))
	for i, arg := range n.Args {
		args[i] = p.expression(arg)
	}
	if isConstantArithmetic(n) {
		args[0] = opaque(n.Args[0])
	}
	word := map[ir.Type]string{ir.Float: "%s", ir.Uint: "bits(%s)"}[n.Type]
	switch n.Op {
	case ir.Const:
		if n.Type == ir.Uint {
			return fmt.Sprintf("uint64(%#x)", n.Imm)
		}
		return "float64(" + p.Literal(n) + ")"
	case ir.Param:
		return fmt.Sprintf(word, fmt.Sprintf("p[%d]", n.Imm))
	case ir.Input:
		return fmt.Sprintf(word, fmt.Sprintf("c%d[i]", n.Imm))
	case ir.Reinterpret:
		return fmt.Sprintf(map[ir.Type]string{ir.Float: "fromBits(%s)", ir.Uint: "bits(%s)"}[n.Type], args...)
	case ir.Choose, ir.Rarely:
		if n.Type == ir.Uint {
			return fmt.Sprintf("bits(choose(%s, fromBits(%s), fromBits(%s)))", args...)
		}
		return fmt.Sprintf("choose(%s, %s, %s)", args...)
	case ir.ShiftLeft:
		return fmt.Sprintf("(%s << %d)", args[0], n.Imm)
	case ir.ShiftRight:
		return fmt.Sprintf("(%s >> %d)", args[0], n.Imm)
	case ir.InRow:
		return fmt.Sprintf("t[%s+%d]", args[0], n.Imm)
	default:
		return fmt.Sprintf(forms[n.Op], args...)
	}
}

// isConstantArithmetic finds what Go would take for a constant expression, which has no -0 and must not overflow.
func isConstantArithmetic(n *ir.Node) bool {
	arithmetic := []ir.Op{ir.Add, ir.Sub, ir.Mul, ir.Div, ir.Neg, ir.AddInt, ir.SubInt, ir.ShiftLeft}
	isVariable := func(arg *ir.Node) bool { return arg.Op != ir.Const }
	return slices.Contains(arithmetic, n.Op) && !slices.ContainsFunc(n.Args, isVariable)
}

// opaque prints a constant as a call.
func opaque(n *ir.Node) string {
	if n.Type == ir.Uint {
		return fmt.Sprintf("bits(fromBits(%#x))", n.Imm)
	}
	return fmt.Sprintf("fromBits(%#x)", n.Imm)
}
