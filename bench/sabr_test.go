package bench

import (
	"fmt"
	"math"
	"slices"
	"testing"
	"time"

	"github.com/lockstep-mc/lockstep/internal/testkit/check"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/lockstep-mc/lockstep/cpu"
	"github.com/lockstep-mc/lockstep/market"
	"github.com/lockstep-mc/lockstep/models"
	"github.com/lockstep-mc/lockstep/pricing"
)

// The workload is the one-year EURUSD up-and-out call of the example, watched continuously, with zero rates.
const (
	spot, strike, barrier, expiry = 1.0988, 1.10, 1.25, 1.0
	steps                         = 365
)

func model(beta float64) models.SABR {
	return models.SABR{Alpha: 0.1075, Beta: beta, Rho: -0.2206, Nu: 0.5592}
}

func engine(tb testing.TB, m models.SABR, o cpu.Options, paths int) pricing.Result {
	tb.Helper()
	simulator, err := cpu.New(o)
	require.NoError(tb, err)
	option := pricing.KnockOut{Option: market.Call, Strike: strike, Expiry: expiry, Barrier: pricing.Up(barrier)}
	book := pricing.Book{Market: market.Market{Spot: spot}, Model: m, Trades: []pricing.Trade{{Notional: 1, Product: option}}}
	results, err := pricing.Price(tb.Context(), simulator, book, pricing.Options{Paths: int64(paths), Seed: 1, StepsPerYear: steps})
	require.NoError(tb, err)
	require.NoError(tb, results[0].Err)
	return results[0]
}

func TestTextbookLoopPricesTheSameTrade(t *testing.T) {
	check.Heavy(t)
	const paths = 20_000
	for _, beta := range []float64{0.5, 0.7} {
		price, stdErr, _ := textbook(model(beta), paths)
		ours := engine(t, model(beta), cpu.Options{}, paths)
		assert.InDelta(t, price, ours.Price, 4*math.Hypot(stdErr, ours.StdErr))
	}
}

// race runs two loads in turn, and returns the median seconds of each and the median of their ratios.
func race(b *testing.B, first, second func()) (firstTime, secondTime, ratio float64) {
	b.Helper()
	var samples [3][]float64
	for b.Loop() {
		start := time.Now()
		first()
		middle := time.Now()
		second()
		one, two := middle.Sub(start).Seconds(), time.Since(middle).Seconds()
		for i, x := range []float64{one, two, one / two} {
			samples[i] = append(samples[i], x)
		}
	}
	b.ReportMetric(0, "ns/op")
	median := func(x []float64) float64 { return slices.Sorted(slices.Values(x))[len(x)/2] }
	return median(samples[0]), median(samples[1]), median(samples[2])
}

// The speed-up is in time per path, so the textbook loop gains from the steps that it skips after a knock-out.
func BenchmarkAgainstTextbook(b *testing.B) {
	const paths = 8192
	for _, beta := range []float64{0.5, 0.7} {
		for _, backend := range cpu.Backends() {
			b.Run(fmt.Sprintf("beta=%v/%s", beta, backend), func(b *testing.B) {
				taken := 0
				theirs, ours, ratio := race(b,
					func() { _, _, taken = textbook(model(beta), paths) },
					func() { engine(b, model(beta), cpu.Options{Backend: backend, Threads: 1}, paths) })
				b.ReportMetric(1e9*theirs/float64(taken), "textbook-ns/step")
				b.ReportMetric(1e9*ours/(paths*steps), "ns/step")
				b.ReportMetric(ratio, "speed-up")
			})
		}
	}
}

func BenchmarkTwoCores(b *testing.B) {
	const paths = 65536
	_, _, ratio := race(b,
		func() { engine(b, model(0.5), cpu.Options{Threads: 1}, paths) },
		func() { engine(b, model(0.5), cpu.Options{Threads: 2}, paths) })
	b.ReportMetric(ratio, "speed-up")
}
