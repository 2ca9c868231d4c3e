package x86_test

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/lockstep-mc/lockstep/internal/kernelgen/isel"
	"github.com/lockstep-mc/lockstep/internal/kernelgen/kerneltest"
	"github.com/lockstep-mc/lockstep/internal/kernelgen/machine"
	"github.com/lockstep-mc/lockstep/internal/kernelgen/regalloc"
	"github.com/lockstep-mc/lockstep/internal/kernelgen/schedule"
	"github.com/lockstep-mc/lockstep/internal/kernelgen/x86"
)

func TestAnInstructionAbsorbsWhatItCan(t *testing.T) {
	opcodes := func(isa *x86.ISA, expression string) string {
		k := kerneltest.Ready(t, "kernel k(x, y float64, l, m, n uint64) float64 { return "+expression+" }")
		var names []string
		for _, in := range kerneltest.Run(t, isel.Select(k, isa)).Body {
			if in.Kind == machine.Compute {
				names = append(names, in.Opcode.Name)
			}
		}
		return strings.Join(names, " ")
	}
	for _, c := range []struct{ expression, avx2, avx512 string }{
		{"fma(-x, y, -y)", "VFNMSUB", "VFNMSUB"},
		{"fma(-x, -y, y)", "VFMADD", "VFMADD"},
		{"fromBits(l ^ m ^ n)", "VPXOR VPXOR", "VPTERNLOGQ"},
		{"fromBits(l&255 | m)", "VPAND VPOR", "VPTERNLOGQ"},
		{"choose(x < y, maximum(x, 1), 0)", "VCMPPD VMAXPD VBLENDVPD", "VCMPPD VMAXPD"},
	} {
		assert.Equal(t, c.avx2, opcodes(x86.AVX2, c.expression), c.expression)
		assert.Equal(t, c.avx512, opcodes(x86.AVX512, c.expression), c.expression)
	}
}

func TestAssemblyPrintsTheCodeAsItIsAllocated(t *testing.T) {
	k := kerneltest.Ready(t, "kernel k(x float64) float64 { return fma(x, x, 2) }")
	f := isel.Select(k, x86.AVX512)
	f.Unroll = 1
	kerneltest.Run(t, f, schedule.Unroll, regalloc.Allocate)
	_, loop, _ := strings.Cut(x86.AVX512.Assembly([]*machine.Func{f}), "loop:")
	loop, _, _ = strings.Cut(loop, "JLT")
	kerneltest.RequireListing(t, `
		MOVQ 0(SI), AX // x
		VMOVUPD 0(AX)(CX*1), Z1
		VFMADD213PD Z0, Z1, Z1
		MOVQ 24(SI), AX
		VMOVUPD Z1, 0(AX)(CX*1)
		ADDQ $64, CX
		CMPQ CX, DX
	`, loop)
}
