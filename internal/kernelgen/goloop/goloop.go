// Package goloop prints the Go target: for each kernel, a loop over columns that calls the source as it is.
package goloop

import (
	"fmt"
	"go/types"
	"strings"

	"github.com/lockstep-mc/lockstep/internal/kernelgen/ir"
)

// Print returns the body of a Go file with the loops and goKernels, the set that describes them.
func Print(kernels []*ir.Kernel) string {
	var out strings.Builder
	out.WriteString(`package kernels

import (
	"github.com/lockstep-mc/lockstep/internal/engine/abi"
	"github.com/lockstep-mc/lockstep/internal/engine/param"
)

`)
	describe(&out, "goKernels", kernels)
	for _, k := range kernels {
		(&loop{out: &out}).print(k)
	}
	return out.String()
}

func describe(out *strings.Builder, function string, kernels []*ir.Kernel) {
	fmt.Fprintf(out, "func %s() abi.Set {\nreturn abi.Set{\n", function)
	for _, k := range kernels {
		fmt.Fprintf(out, "%q: {Params: %d, Table: %d, ", k.Name, k.Params, k.Table)
		fmt.Fprintf(out, "Inputs: %d, Outputs: %d, State: %d, ", len(k.Inputs), len(k.Outputs), k.State)
		fmt.Fprintf(out, "Reads: %#b, Func: %sGo},\n", k.Reads(), k.Name)
	}
	out.WriteString("}\n}\n")
}

type loop struct {
	out    *strings.Builder
	column int
}

func (l *loop) print(k *ir.Kernel) {
	fmt.Fprintf(l.out, "\nfunc %sGo(params, table []float64, columns [][]float64, n int) {\n", k.Name)
	var args []string
	for argument := range k.Signature.Params().Variables() {
		pointer, isPointer := argument.Type().(*types.Pointer)
		if !isPointer {
			args = append(args, l.read(argument.Type()))
		} else if _, isTable := pointer.Elem().(*types.Array); isTable {
			args = append(args, fmt.Sprintf("(%s)(table)", pointer))
		} else {
			fmt.Fprintf(l.out, "p := param.View[%s](params)\n", types.TypeString(pointer.Elem(), qualifier))
			args = append(args, "p")
		}
	}
	for i := range len(k.Inputs) + len(k.Outputs) {
		fmt.Fprintf(l.out, "c%d := columns[%[1]d][:n]\n", i)
	}

	results := make([]string, k.Signature.Results().Len())
	for i := range results {
		results[i] = fmt.Sprintf("r%d", i)
	}
	l.out.WriteString("for i := range n {\n")
	fmt.Fprintf(l.out, "%s := %s(%s)\n", strings.Join(results, ", "), k.Name, strings.Join(args, ", "))
	for i, result := range results {
		l.write(k.Signature.Results().At(i).Type(), result)
	}
	l.out.WriteString("}\n}\n")
}

// qualifier names a package as the generated file sees it.
func qualifier(p *types.Package) string {
	if p.Name() == "kernels" {
		return ""
	}
	return p.Name()
}

func (l *loop) nextCell() string {
	l.column++
	return fmt.Sprintf("c%d[i]", l.column-1)
}

// read returns the expression that builds a value from the next columns.
func (l *loop) read(t types.Type) string {
	if structure, ok := t.Underlying().(*types.Struct); ok {
		var fields []string
		for field := range structure.Fields() {
			fields = append(fields, l.read(field.Type()))
		}
		return fmt.Sprintf("%s{%s}", t.(*types.Named).Obj().Name(), strings.Join(fields, ", "))
	}
	if t == types.Typ[types.Uint64] {
		return "bits(" + l.nextCell() + ")"
	}
	return l.nextCell()
}

// write prints the statements that store a value in the next columns.
func (l *loop) write(t types.Type, value string) {
	if structure, ok := t.Underlying().(*types.Struct); ok {
		for field := range structure.Fields() {
			l.write(field.Type(), value+"."+field.Name())
		}
		return
	}
	if t == types.Typ[types.Uint64] {
		value = "fromBits(" + value + ")"
	}
	fmt.Fprintf(l.out, "%s = %s\n", l.nextCell(), value)
}
