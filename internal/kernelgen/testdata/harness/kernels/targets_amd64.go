//go:build !purego

package kernels

import "golang.org/x/sys/cpu"

func init() {
	if cpu.X86.HasAVX2 && cpu.X86.HasFMA {
		targets["AVX2"] = avx2Code()
	}
	if cpu.X86.HasAVX512F {
		targets["AVX512"] = avx512Code()
	}
}
