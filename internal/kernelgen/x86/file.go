package x86

import (
	"fmt"
	"slices"
	"strings"

	"github.com/lockstep-mc/lockstep/internal/kernelgen/ir"
	"github.com/lockstep-mc/lockstep/internal/kernelgen/machine"
)

// Assembly returns the body of an assembly file with one abi.Func for each allocated function.
func (isa *ISA) Assembly(functions []*machine.Func) string {
	constants := &constantPool{repeat: isa.bytes / laneBytes, offsets: map[uint64]int{}}
	if isa.machine.Broadcasts {
		constants.repeat = 1
	}
	var out strings.Builder
	out.WriteString("#include \"textflag.h\"\n")
	for _, f := range functions {
		isa.printFunction(&out, f, constants)
	}
	out.WriteString("\n")
	for i, word := range constants.words {
		fmt.Fprintf(&out, "DATA constants<>+%d(SB)/8, $0x%016x\n", laneBytes*i, word)
	}
	fmt.Fprintf(&out, "GLOBL constants<>(SB), RODATA|NOPTR, $%d\n", laneBytes*len(constants.words))
	return out.String()
}

// constantPool is a file's constants: one word each where operands can be broadcast, else a whole vector.
type constantPool struct {
	repeat  int
	words   []uint64
	offsets map[uint64]int
}

// add pools the constants that some instructions read.
func (p *constantPool) add(list []*machine.Instr) {
	for _, in := range list {
		for _, arg := range in.Args {
			_, isPooled := p.offsets[arg.Index]
			if arg.Kind == machine.Const && !isPooled {
				p.offsets[arg.Index] = laneBytes * len(p.words)
				p.words = append(p.words, slices.Repeat([]uint64{arg.Index}, p.repeat)...)
			}
		}
	}
}

// Declarations returns the body of the Go file that declares the functions of Assembly and lists them by name.
func (isa *ISA) Declarations(kernels []*ir.Kernel) string {
	var out strings.Builder
	out.WriteString("package kernels\n\nimport \"github.com/lockstep-mc/lockstep/internal/engine/abi\"\n\n")
	fmt.Fprintf(&out, "func %sCode() map[string]abi.Func {\nreturn map[string]abi.Func{\n", strings.ToLower(isa.name))
	for _, k := range kernels {
		fmt.Fprintf(&out, "%q: %[1]s%s,\n", k.Name, isa.name)
	}
	out.WriteString("}\n}\n")
	for _, k := range kernels {
		out.WriteString("\n//go:noescape\n")
		fmt.Fprintf(&out, "func %s%s(params, table []float64, columns [][]float64, n int)\n", k.Name, isa.name)
	}
	return out.String()
}
