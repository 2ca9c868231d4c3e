package bench

import (
	"fmt"
	"syscall"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/lockstep-mc/lockstep/cpu"
	"github.com/lockstep-mc/lockstep/pricing"
)

// The peak is the whole process's, so it is an upper bound if other benchmarks ran first.
func peakMegabytes(b *testing.B) float64 {
	b.Helper()
	var usage syscall.Rusage
	require.NoError(b, syscall.Getrusage(syscall.RUSAGE_SELF, &usage))
	return float64(usage.Maxrss) * 1024 / 1e6
}

func BenchmarkMemoryOfAHundredThousandTrades(b *testing.B) {
	run := valuing(b, barriers(100_000), pricing.Request{})
	for b.Loop() {
		run()
	}
	b.ReportMetric(peakMegabytes(b), "peak-MB")
}

func BenchmarkPeakOfAMixedBook(b *testing.B) {
	run := repricing(b, "mixed", 100_000)
	for b.Loop() {
		run()
	}
	b.ReportMetric(peakMegabytes(b), "peak-MB")
}

func BenchmarkTenMillionPaths(b *testing.B) {
	peakAfter := func(paths int) float64 {
		engine(b, model(0.5), cpu.Options{}, paths)
		return peakMegabytes(b)
	}
	few, many := peakAfter(10_000), 0.0
	for b.Loop() {
		many = peakAfter(10_000_000)
	}
	b.ReportMetric(many, "peak-MB")
	b.ReportMetric(many/few, "times-that-of-10k-paths")
}

// Run each size in a process of its own.
func BenchmarkWorstOfNotesInMemory(b *testing.B) {
	for _, size := range []int{1000, 10_000} {
		b.Run(fmt.Sprint(size), func(b *testing.B) {
			price := opened(b, worstOfBook(size, 0, 1))
			for b.Loop() {
				price()
			}
			b.ReportMetric(peakMegabytes(b), "peak-MB")
		})
	}
}
