// Package ops prints what lets a program name a kernel and its slots, for the kernels marked //lockstep:op.
//
// An argument, or a field of one, reads the slot of its own name. A result writes the slot of its name, less any
// prefix "new". A name that is no slot of package program fails to compile there.
package ops

import (
	"fmt"
	"go/types"
	"slices"
	"strings"

	"github.com/lockstep-mc/lockstep/internal/kernelgen/ir"
)

func among(kernels []*ir.Kernel) []*ir.Kernel {
	return slices.DeleteFunc(slices.Clone(kernels), func(k *ir.Kernel) bool { return !k.IsOp })
}

// Go returns a file of package program, with each op's number, layout and constructor.
func Go(kernels []*ir.Kernel) (string, error) {
	var numbers, layouts, constructors strings.Builder
	for i, k := range among(kernels) {
		name := exported(k.Name)
		in, out := slotsOf(k.Signature.Params()), slotsOf(k.Signature.Results())
		if k.Table > 0 || slices.Contains(out, "") {
			return "", fmt.Errorf("op %s must have no table, and a name for each result", k.Name)
		}
		fmt.Fprintf(&numbers, "Op%s OpKernel = %d\n", name, i)
		fmt.Fprintf(&layouts, "Op%s: {%q, []Slot{%s}, []Slot{%s}},\n", name, k.Name, strings.Join(in, ", "), strings.Join(out, ", "))
		argument, words := "", "nil"
		if params := paramsOf(k.Signature); params != "" {
			argument, words = "p "+params, "param.Words(&p)"
		}
		fmt.Fprintf(&constructors, "\n// %s returns an op of the kernel %s.\n", name, k.Name)
		fmt.Fprintf(&constructors, "func %s(%s) Op { return NewOp(Op%[1]s, %[3]s) }\n", name, argument, words)
	}
	return fmt.Sprintf(goFile, &numbers, len(among(kernels)), &layouts, &constructors), nil
}

const goFile = `package program

import "github.com/lockstep-mc/lockstep/internal/engine/param"

// The kernels.
const (
%s
OpKernels OpKernel = %d // their number
)

var layouts = [OpKernels]Layout{
%s}
%s`

// CUDA returns a function that runs the op of a number, through a template runOp that the including file defines.
func CUDA(kernels []*ir.Kernel) string {
	var out strings.Builder
	out.WriteString("DEVICE void dispatch(u32 number, const double *operands, Parked slots) {\n\tswitch (number) {\n")
	for i, k := range among(kernels) {
		fmt.Fprintf(&out, "\tcase %d: return runOp<kernel::%s>(operands, slots);\n", i, k.Name)
	}
	return out.String() + "\t}\n}\n"
}

func exported(name string) string {
	if name == "" {
		return ""
	}
	return strings.ToUpper(name[:1]) + name[1:]
}

// paramsOf returns the type of the parameter struct, or nothing.
func paramsOf(signature *types.Signature) string {
	for argument := range signature.Params().Variables() {
		if pointer, is := argument.Type().(*types.Pointer); is {
			return types.TypeString(pointer.Elem(), (*types.Package).Name)
		}
	}
	return ""
}

func slotsOf(variables *types.Tuple) (slots []string) {
	for v := range variables.Variables() {
		slots = append(slots, slotsIn(v)...)
	}
	return slots
}

func slotsIn(v *types.Var) (slots []string) {
	switch t := v.Type().Underlying().(type) {
	case *types.Pointer:
	case *types.Struct:
		for field := range t.Fields() {
			slots = append(slots, slotsIn(field)...)
		}
	default:
		slots = append(slots, exported(strings.TrimPrefix(v.Name(), "new")))
	}
	return slots
}
