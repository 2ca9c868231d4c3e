package x86

import (
	"fmt"
	"slices"
	"strings"

	"github.com/lockstep-mc/lockstep/internal/engine/abi"
	"github.com/lockstep-mc/lockstep/internal/kernelgen/ir"
)

// constantPool is a file's constants: one word each where operands can be broadcast, else a whole vector.
type constantPool struct {
	words    []uint64
	repeated int
}

func (p *constantPool) operand(bits uint64) string {
	if !slices.Contains(p.words, bits) {
		p.words = append(p.words, slices.Repeat([]uint64{bits}, p.repeated)...)
	}
	return fmt.Sprintf("constants<>+%d(SB)", 8*slices.Index(p.words, bits))
}

// Assembly returns the body of an assembly file with one abi.Func for each kernel.
func (isa ISA) Assembly(kernels []*ir.Kernel) string {
	constants := &constantPool{repeated: isa.bytes / 8}
	if isa.evex {
		constants.repeated = 1
	}
	var out strings.Builder
	out.WriteString("#include \"textflag.h\"\n")
	for _, k := range kernels {
		out.WriteString(isa.function(k, constants))
	}
	out.WriteString("\n")
	for i, word := range constants.words {
		fmt.Fprintf(&out, "DATA constants<>+%d(SB)/8, $0x%016x\n", 8*i, word)
	}
	fmt.Fprintf(&out, "GLOBL constants<>(SB), RODATA|NOPTR, $%d\n", 8*len(constants.words))
	return out.String()
}

// function interleaves as many vectors as it can without spilling more than once in spillInterval instructions.
func (isa ISA) function(k *ir.Kernel, constants *constantPool) string {
	own, ahead := isa.selectInstructions(k)
	prologue, body := schedule(isa.overlapped(own))
	aheadPrologue, ahead := schedule(ahead)
	for _, in := range aheadPrologue {
		if !slices.Contains(prologue, in) {
			prologue = append(prologue, in)
		}
	}
	for vectors := abi.Lanes * 8 / isa.bytes; ; vectors /= 2 {
		e := newEmitter(isa, constants)
		e.block(interleaved(prologue, 1))
		e.settle(slices.Concat(body, ahead))
		e.text.WriteString("\nloop:\n")
		e.spills = 0
		e.block(isa.order(body, ahead, vectors))
		if vectors > 1 && e.spills*isa.spillInterval > (len(body)+len(ahead))*vectors {
			continue
		}
		return strings.NewReplacer(
			"{name}", k.Name+isa.Name, "{frame}", fmt.Sprint((e.slots+e.asideSlots+1)*isa.bytes), "{align}", fmt.Sprint(isa.bytes),
			"{code}", e.text.String(), "{stride}", fmt.Sprint(vectors*isa.bytes),
			"{asides}", strings.ReplaceAll(e.asides.String(), asideFrame, fmt.Sprint(e.slots*isa.bytes, "+")),
		).Replace(functionTemplate)
	}
}

const functionTemplate = `
TEXT ·{name}(SB), 0, ${frame}-80
	MOVQ params_base+0(FP), ` + paramsRegister + `
	MOVQ table_base+24(FP), ` + tableRegister + `
	MOVQ columns_base+48(FP), ` + columnsRegister + `
	MOVQ n+72(FP), ` + endRegister + `
	SHLQ $3, ` + endRegister + `
	XORL ` + offsetRegister + `, ` + offsetRegister + `
	LEAQ ({align}-1)(SP), ` + stackRegister + `
	ANDQ $-{align}, ` + stackRegister + `
{code}	ADDQ ${stride}, ` + offsetRegister + `
	CMPQ ` + offsetRegister + `, ` + endRegister + `
	JLT loop
	VZEROUPPER
	RET
{asides}`

// Declarations returns the body of the Go file that declares the functions of Assembly and lists them by name.
func (isa ISA) Declarations(kernels []*ir.Kernel) string {
	var out strings.Builder
	out.WriteString("package kernels\n\nimport \"github.com/lockstep-mc/lockstep/internal/engine/abi\"\n\n")
	fmt.Fprintf(&out, "func %sCode() map[string]abi.Func {\nreturn map[string]abi.Func{\n", strings.ToLower(isa.Name))
	for _, k := range kernels {
		fmt.Fprintf(&out, "%q: %[1]s%s,\n", k.Name, isa.Name)
	}
	out.WriteString("}\n}\n")
	for _, k := range kernels {
		fmt.Fprintf(&out, "\n//go:noescape\nfunc %s%s(params, table []float64, columns [][]float64, n int)\n", k.Name, isa.Name)
	}
	return out.String()
}
