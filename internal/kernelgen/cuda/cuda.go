// Package cuda prints kernels as CUDA C: a struct for each, whose run function computes one path.
// Values keep the names that they have in the Go source. kernels/device.cuh defines the primitives.
package cuda

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/lockstep-mc/lockstep/internal/kernelgen/ir"
)

// dialect is how the code of one precision is written.
type dialect struct {
	scope                      string // the struct that holds the kernels
	float, integer             string
	floatSuffix, integerSuffix string
}

func dialectOf(k *ir.Kernel) dialect {
	if k.Single {
		return dialect{"single : SinglePrimitives", "float", "u32", "f", "u"}
	}
	return dialect{"kernel", "double", "u64", "", "ull"}
}

func (d dialect) typeName(t ir.Type) string {
	return map[ir.Type]string{ir.Float: d.float, ir.Uint: d.integer, ir.Bool: "bool"}[t]
}

// Print returns the body of a header with the kernels of one precision. Those of double get macros that list them.
// The kernels are in a struct, so that a template can take either set.
func Print(kernels []*ir.Kernel) string {
	var out, all, models strings.Builder
	d := dialectOf(kernels[0])
	fmt.Fprintf(&out, "struct %s {\n\ntypedef %s Real;\ntypedef %s Word;\n", d.scope, d.float, d.integer)
	for _, k := range kernels {
		printKernel(&out, k, k.Reads())
		fmt.Fprintf(&all, " \\\n\tX(%s)", k.Name)
		if k.State > 0 {
			fmt.Fprintf(&models, " \\\n\tX(%s)", k.Name)
		}
	}
	out.WriteString("\n};\n")
	if !kernels[0].Single {
		fmt.Fprintf(&out, "\n#define EVERY_KERNEL(X)%s\n\n#define EVERY_MODEL(X)%s\n", &all, &models)
	}
	return out.String()
}

// PrintDerived returns the body of a header with the kernels that differentiate the others.
func PrintDerived(kernels []*ir.Kernel) string {
	var out strings.Builder
	out.WriteString("struct derived {\n")
	for _, k := range kernels {
		printKernel(&out, k, 0)
	}
	return out.String() + "\n};\n"
}

func printKernel(out *strings.Builder, k *ir.Kernel, reads uint64) {
	fmt.Fprintf(out, "\nstruct %s {\n", k.Name)
	fmt.Fprintf(out, "\tenum { Params = %d, Table = %d, Inputs = %d, Outputs = %d, State = %d, Reads = %#x };\n",
		k.Params, k.Table, len(k.Inputs), len(k.Outputs), k.State, reads)
	fmt.Fprintf(out, "\tstatic DEVICE void run(const %s *params, const %[1]s *table, const %[1]s *in, %[1]s *out) {\n", dialectOf(k).float)
	out.WriteString(body(k) + "\t}\n};\n")
}

var (
	infix = map[ir.Op]string{
		ir.Add: "+", ir.Sub: "-", ir.Mul: "*", ir.Div: "/",
		ir.Less: "<", ir.LessOrEqual: "<=", ir.Both: "&", ir.Either: "|",
		ir.AddInt: "+", ir.SubInt: "-", ir.And: "&", ir.Or: "|", ir.Xor: "^", ir.ShiftLeft: "<<", ir.ShiftRight: ">>",
	}
	functions = map[ir.Op]string{
		ir.FMA: "fused", ir.Sqrt: "squareRoot", ir.Abs: "absolute", ir.Min: "minimum", ir.Max: "maximum",
		ir.Mul32: "mul32",
	}
	// A Go name that is taken here gets a number. A clash with a C++ keyword would fail to compile.
	reserved = strings.Fields(`params table in out u32 u64
		bits fromBits fused squareRoot absolute minimum maximum choose mul32`)
)

// printer holds the variable of each node that has one.
// A node with no name and one use stands in its user's expression.
type printer struct {
	dialect
	kernel *ir.Kernel
	out    *strings.Builder
	uses   map[*ir.Node]int
	names  map[*ir.Node]string
	taken  *[]string
}

func body(k *ir.Kernel) string {
	p := printer{dialectOf(k), k, &strings.Builder{}, k.Uses(), map[*ir.Node]string{}, new(slices.Clone(reserved))}
	for _, s := range k.Body {
		if s.Branch != nil {
			p.branch(s.Branch)
		} else {
			p.declare("\t\t", s.Node)
		}
	}
	for i, n := range k.Outputs {
		value := p.expression(n)
		if n.Type == ir.Uint {
			value = "fromBits(" + value + ")"
		}
		fmt.Fprintf(p.out, "\t\tout[%d] = %s;\n", i, value)
	}
	return p.out.String()
}

func (p printer) declare(indent string, n *ir.Node) {
	if n.Op != ir.Const && (n.Name != "" || p.uses[n] > 1) {
		value := p.expression(n)
		fmt.Fprintf(p.out, "%sconst %s %s = %s;\n", indent, p.typeName(n.Type), p.name(n), value)
	}
}

func (p printer) name(n *ir.Node) string {
	stem := cmp.Or(strings.ReplaceAll(n.Name, ".", "_"), "common")
	name := stem
	for i := 2; slices.Contains(*p.taken, name); i++ {
		name = fmt.Sprintf("%s_%d", stem, i)
	}
	p.names[n], *p.taken = name, append(*p.taken, name)
	return name
}

func (p printer) branch(b *ir.Branch) {
	for _, r := range b.Results {
		fmt.Fprintf(p.out, "\t\t%s %s = %s;\n", p.typeName(r.Type), p.name(r), p.expression(r.Args[2]))
	}
	fmt.Fprintf(p.out, "\t\tif (%s) {\n", p.expression(b.Condition))
	p.names = maps.Clone(p.names)
	for _, n := range b.Nodes {
		p.declare("\t\t\t", n)
	}
	for _, r := range b.Results {
		fmt.Fprintf(p.out, "\t\t\t%s = %s;\n", p.names[r], p.expression(r.Args[1]))
	}
	p.out.WriteString("\t\t}\n")
}

func (p printer) expression(n *ir.Node) string {
	if name, declared := p.names[n]; declared {
		return name
	}
	args := make([]string, len(n.Args))
	for i, arg := range n.Args {
		args[i] = p.expression(arg)
		if isOperator(n) && isOperator(arg) && p.names[arg] == "" {
			args[i] = "(" + args[i] + ")"
		}
	}
	switch n.Op {
	case ir.Const:
		return p.literal(n)
	case ir.Param:
		return word(n, "params")
	case ir.Input:
		return word(n, "in")
	case ir.Lookup:
		return "table[" + args[0] + "]"
	case ir.InRow:
		return fmt.Sprintf("(table + %d)[%s]", n.Imm, args[0])
	case ir.Neg:
		if strings.HasPrefix(args[0], "-") { // a negative literal, and -- would be a decrement
			return "-(" + args[0] + ")"
		}
		return "-" + args[0]
	case ir.Reinterpret:
		return map[ir.Type]string{ir.Float: "fromBits(", ir.Uint: "bits("}[n.Type] + args[0] + ")"
	case ir.Choose, ir.Rarely:
		if n.Type == ir.Uint { // which choose would round to a double
			return fmt.Sprintf("(%s ? %s : %s)", args[0], args[1], args[2])
		}
		return "choose(" + strings.Join(args, ", ") + ")"
	case ir.ShiftLeft, ir.ShiftRight:
		return fmt.Sprint(args[0], " ", infix[n.Op], " ", n.Imm)
	default:
		if operator := infix[n.Op]; operator != "" {
			return args[0] + " " + operator + " " + args[1]
		}
		if functions[n.Op] == "" {
			panic(fmt.Sprint("cuda: no translation of operation ", n.Op))
		}
		return functions[n.Op] + "(" + strings.Join(args, ", ") + ")"
	}
}

func isOperator(n *ir.Node) bool { return infix[n.Op] != "" || n.Op == ir.Neg }

func word(n *ir.Node, array string) string {
	if n.Type == ir.Uint {
		return fmt.Sprintf("bits(%s[%d])", array, n.Imm)
	}
	return fmt.Sprintf("%s[%d]", array, n.Imm)
}

func (p printer) literal(n *ir.Node) string {
	if n.Type == ir.Uint {
		return fmt.Sprintf("%#x%s", n.Imm, p.integerSuffix)
	}
	text := p.kernel.Literal(n)
	if !strings.ContainsAny(text, ".e") {
		text += ".0"
	}
	return text + p.floatSuffix
}
