package bench

import (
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

func BenchmarkAThousandNotesInMemory(b *testing.B)   { notesInMemory(b, 1000) }
func BenchmarkTenThousandNotesInMemory(b *testing.B) { notesInMemory(b, 10_000) }

func notesInMemory(b *testing.B, size int) {
	b.Helper()
	price := opened(b, worstOfBook(size, 0, 1))
	for b.Loop() {
		price()
	}
	b.ReportMetric(peakMegabytes(b), "peak-MB")
}
