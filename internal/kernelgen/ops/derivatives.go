package ops

import (
	"fmt"
	"slices"
	"strings"

	"github.com/lockstep-mc/lockstep/internal/engine/abi"
	"github.com/lockstep-mc/lockstep/internal/kernelgen/ir"
)

// numberOf counts on from the ops, and is zero for none.
func numberOf(p *ir.Program, derived *ir.Kernel) int {
	if derived == nil {
		return 0
	}
	return len(among(p.Kernels)) + slices.Index(p.Derived(), derived)
}

// jointOps are the kernels that only a joint program has as ops. They are numbered after the derived ones.
func jointOps(p *ir.Program) []string {
	names := []string{"bridge", "normalShare"}
	for _, d := range p.Derivatives {
		if d.Of.State > 0 {
			names = append(names, d.Of.Name)
		}
	}
	return names
}

// DerivativesInGo returns a file of package program, with the numbers and the forms of the derived kernels.
func DerivativesInGo(p *ir.Program) string {
	var names, joint, table strings.Builder
	for _, name := range jointOps(p) {
		fmt.Fprintf(&joint, "%q,\n", name)
	}
	for _, k := range p.Derived() {
		fmt.Fprintf(&names, "%q,\n", k.Name)
	}
	for _, d := range p.Derivatives {
		fmt.Fprintf(&table, "%q: {\nRows: %d,\nFixed: %#b,\nDependsOn: []abi.Sources{\n", d.Of.Name, d.Rows, d.Fixed)
		for _, s := range d.DependsOn {
			table.WriteString(literal(s) + ",\n")
		}
		table.WriteString("},\nForms: []Form{\n")
		for _, f := range d.Forms {
			fmt.Fprintf(&table, "{Sources: abi.Sources%s, Outputs: %#b, Columns: %d, Slopes: %d, Forward: %d, Backward: %d},\n",
				literal(f.Sources), f.Outputs, f.Columns, numberOf(p, f.Slopes), numberOf(p, f.Forward), numberOf(p, f.Backward))
		}
		table.WriteString("},\n},\n")
	}
	return fmt.Sprintf(derivativesFile, &names, &joint, &table)
}

func literal(s abi.Sources) string {
	return fmt.Sprintf("{Inputs: %#b, Params: %#b, Table: %v}", s.Inputs, s.Params, s.Table)
}

const derivativesFile = `package program

import "github.com/lockstep-mc/lockstep/internal/engine/abi"

var derivedNames = [...]string{
%s}

var jointNames = [...]string{
%s}

var derivatives = map[string]*Derivative{
%s}
`

// DerivedCUDA returns a dispatch for the derived kernels of each model, and one for all the others. They go through a
// template runDerived that the including file defines.
func DerivedCUDA(p *ir.Program) string {
	const arguments = "u32 number, const double *operands, const double *tables, const u64 *tableStarts, Parked slots"
	var out strings.Builder
	fmt.Fprintf(&out, "\nenum { Scatter = %d, LoadTable };\n", len(among(p.Kernels))+len(p.Derived()))
	fmt.Fprintf(&out, "#define EVERY_JOINT_OP(X) X(%s)\n", strings.Join(jointOps(p), ") X("))
	dispatch := func(name string, kernels []*ir.Kernel) {
		fmt.Fprintf(&out, "\nDEVICE void dispatchDerived_%s(%s) {\n", name, arguments)
		out.WriteString("\tswitch (number) {\n")
		for _, k := range kernels {
			fmt.Fprintf(&out, "\tcase %d: return runDerived<derived::%s>(operands, tables, tableStarts, slots);\n", numberOf(p, k), k.Name)
		}
		out.WriteString("\t}\n}\n")
	}
	others := p.Derived()
	for _, d := range p.Derivatives {
		if own := d.Kernels(); d.Of.State > 0 {
			dispatch(d.Of.Name, own)
			others = slices.DeleteFunc(others, func(k *ir.Kernel) bool { return slices.Contains(own, k) })
		}
	}
	dispatch("ops", others)
	return out.String()
}
