package goloop

import (
	"fmt"
	"maps"
	"math"
	"strings"

	"github.com/lockstep-mc/lockstep/internal/kernelgen/ir"
)

// PrintSpliced returns the body of a Go file with loops for kernels that have no source of their own, and goStrides,
// the set that describes them. Each is one straight function, since Go's compiler would inline little of the source.
func PrintSpliced(kernels []*ir.Kernel) string {
	var out strings.Builder
	out.WriteString("package kernels\n\nimport \"github.com/lockstep-mc/lockstep/internal/engine/abi\"\n\n")
	describe(&out, "goStrides", kernels)
	for _, k := range kernels {
		printSpliced(&out, k)
	}
	return out.String()
}

type printer struct {
	out   *strings.Builder
	uses  map[*ir.Node]int
	names map[*ir.Node]string
}

func printSpliced(out *strings.Builder, k *ir.Kernel) {
	p := printer{out, map[*ir.Node]int{}, map[*ir.Node]string{}}
	for _, n := range k.Nodes {
		for _, arg := range n.Args {
			p.uses[arg]++
		}
	}
	fmt.Fprintf(out, "\nfunc %sGo(params, table []float64, columns [][]float64, n int) {\nparams = params[:%d]\n", k.Name, k.Params)
	for i := range len(k.Inputs) + len(k.Outputs) {
		if i >= len(k.Inputs) || k.Reads()>>i&1 == 1 {
			fmt.Fprintf(out, "c%d := columns[%[1]d][:n]\n", i)
		}
	}
	usual, detours := k.Split()
	for _, n := range usual {
		if n.Uniform && n.Op != ir.Const {
			p.declare(n)
		}
	}
	out.WriteString("for i := range n {\n")
	for _, n := range usual {
		if d := detours[n]; d != nil {
			p.detour(d)
		} else if !n.Uniform && n.Op != ir.Rarely && (p.uses[n] > 1 || n.Op == ir.Input) {
			p.declare(n)
		}
	}
	for i, n := range k.Outputs {
		fmt.Fprintf(out, "c%d[i] = %s\n", len(k.Inputs)+i, p.expression(n))
	}
	out.WriteString("}\n}\n")
}

func (p printer) declare(n *ir.Node) { p.declareAs(n, p.expression(n)) }

func (p printer) declareAs(n *ir.Node, value string) {
	p.names[n] = fmt.Sprint("v", len(p.names))
	fmt.Fprintf(p.out, "%s := %s\n", p.names[n], value)
}

func (p printer) detour(d *ir.Detour) {
	for _, r := range d.Results {
		p.declareAs(r, p.expression(r.Args[2]))
	}
	fmt.Fprintf(p.out, "if %s {\n", p.expression(d.Condition))
	p.names = maps.Clone(p.names)
	for _, n := range d.Nodes {
		if p.uses[n] > 1 && n.Op != ir.Const {
			p.declare(n)
		}
	}
	for _, r := range d.Results {
		fmt.Fprintf(p.out, "%s = %s\n", p.names[r], p.expression(r.Args[1]))
	}
	p.out.WriteString("}\n")
}

// forms round each product and quotient, or Go might fuse it into a sum.
var forms = map[ir.Op]string{
	ir.Add: "(%s + %s)", ir.Sub: "(%s - %s)", ir.Mul: "float64(%s * %s)", ir.Div: "float64(%s / %s)", ir.FMA: "fma(%s, %s, %s)",
	ir.Sqrt: "sqrt(%s)", ir.Neg: "(-%s)", ir.Abs: "abs(%s)", ir.Min: "minimum(%s, %s)", ir.Max: "maximum(%s, %s)",
	ir.Less: "(%s < %s)", ir.LessOrEqual: "(%s <= %s)", ir.Both: "(%s && %s)", ir.Either: "(%s || %s)",
	ir.Choose: "choose(%s, %s, %s)", ir.Rarely: "choose(%s, %s, %s)",
	ir.AddInt: "(%s + %s)", ir.SubInt: "(%s - %s)", ir.Mul32: "mul32(%s, %s)", ir.And: "(%s & %s)", ir.Or: "(%s | %s)", ir.Xor: "(%s ^ %s)",
	ir.Lookup: "table[%s]",
}

func (p printer) expression(n *ir.Node) string {
	if name, declared := p.names[n]; declared {
		return name
	}
	args := make([]any, len(n.Args))
	for i, arg := range n.Args {
		args[i] = p.expression(arg)
	}
	word := map[ir.Type]string{ir.Float: "%s", ir.Uint: "bits(%s)"}[n.Type]
	switch n.Op {
	case ir.Const:
		if n.Type == ir.Uint {
			return fmt.Sprintf("uint64(%#x)", n.Imm)
		}
		return fmt.Sprintf("float64(%v)", math.Float64frombits(n.Imm))
	case ir.Param:
		return fmt.Sprintf(word, fmt.Sprintf("params[%d]", n.Imm))
	case ir.Input:
		return fmt.Sprintf(word, fmt.Sprintf("c%d[i]", n.Imm))
	case ir.Reinterpret:
		return fmt.Sprintf(map[ir.Type]string{ir.Float: "fromBits(%s)", ir.Uint: "bits(%s)"}[n.Type], args...)
	case ir.ShiftLeft:
		return fmt.Sprintf("(%s << %d)", args[0], n.Imm)
	case ir.ShiftRight:
		return fmt.Sprintf("(%s >> %d)", args[0], n.Imm)
	case ir.InRow:
		return fmt.Sprintf("table[%s+%d]", args[0], n.Imm)
	default:
		return fmt.Sprintf(forms[n.Op], args...)
	}
}
