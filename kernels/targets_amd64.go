//go:build !purego

package kernels

import (
	"golang.org/x/sys/cpu"

	"github.com/lockstep-mc/lockstep/internal/engine/abi"
)

func vectorCode(target abi.Target) map[string]abi.Func {
	switch {
	case target == abi.AVX512 && cpu.X86.HasAVX512F:
		return avx512Code()
	case target == abi.AVX2 && cpu.X86.HasAVX2 && cpu.X86.HasFMA:
		return avx2Code()
	}
	return nil
}
