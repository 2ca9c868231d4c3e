package bench

import (
	"context"
	"encoding/json"
	"fmt"
	"math"
	"math/rand/v2"
	"runtime"
	"runtime/debug"
	"slices"
	"strings"
	"syscall"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/lockstep-mc/lockstep/cpu"
	"github.com/lockstep-mc/lockstep/internal/engine/program"
	"github.com/lockstep-mc/lockstep/internal/run"
	"github.com/lockstep-mc/lockstep/internal/spec"
	"github.com/lockstep-mc/lockstep/internal/testkit/check"
	"github.com/lockstep-mc/lockstep/sim"
)

type keys = map[string]any

var assetModels = map[string]keys{
	"black-scholes": {"type": "black-scholes", "vol": 0.2},
	"local-vol":     {"type": "local-vol"},
	"heston":        {"type": "heston", "v0": 0.04, "kappa": 1.5, "theta": 0.05, "xi": 0.5, "rho": -0.7},
	"sabr":          {"type": "sabr", "beta": 0.5, "alpha": 2, "rho": -0.4, "nu": 0.6},
	"slv":           {"type": "slv"},
}

func assetName(i int) string { return fmt.Sprintf("S%02d", i) }

// assetsJob has shares at 100, each with a skew of its own and correlations of 0.5 to 0.7.
func assetsJob(model string, assets []int, simulation keys) keys {
	underlyings, correlations := keys{}, []keys{}
	for place, i := range assets {
		market := keys{"spot": 100, "domestic": 0.03, "foreign": 0.01}
		if model == "local-vol" || model == "slv" {
			market["vols"] = skew(0.18 + 0.005*float64(i))
		}
		underlyings[assetName(i)] = keys{"currency": "USD", "market": market, "model": assetModels[model]}
		for _, k := range assets[:place] {
			correlation := 0.5 + 0.2*math.Pow(0.8, math.Abs(float64(i-k)))
			correlations = append(correlations, keys{"first": assetName(k), "second": assetName(i), "correlation": correlation})
		}
	}
	job := keys{"underlyings": underlyings, "simulation": simulation, "totals": false}
	if len(assets) > 1 {
		job["correlations"] = correlations
	}
	return job
}

func skew(vol float64) (quotes []keys) {
	for _, expiry := range []float64{0.25, 0.5, 1, 2, 3, 5} {
		for place := -2.0; place <= 2; place++ {
			moneyness := place * vol * math.Sqrt(expiry)
			strike := 100 * math.Exp(0.02*expiry+moneyness)
			quotes = append(quotes, keys{"expiry": expiry, "strike": strike, "vol": vol - 0.05*math.Tanh(2*moneyness)})
		}
	}
	return quotes
}

func worstOf(assets []int) keys {
	weights := keys{}
	for _, i := range assets {
		weights[assetName(i)] = 1
	}
	return keys{"kind": "worst", "weights": weights}
}

// recorder keeps the last program that it has summed.
type recorder struct {
	sim.Simulator
	last     *program.Program
	programs int
}

func (r *recorder) Sum(ctx context.Context, p *program.Program, b program.Batch) (program.Sums, error) {
	r.last, r.programs = p, r.programs+1
	return r.Simulator.Sum(ctx, p, b)
}

// opened reads a job and fits its models as far as that needs no paths. The function prices it on one thread.
func opened(b *testing.B, job keys) func() *recorder {
	b.Helper()
	r, _, err := run.Open("job.json", spec.Overrides{Files: map[string][]byte{"job.json": check.Must(json.Marshal(job))}})
	require.NoError(b, err)
	return func() *recorder {
		oneCore := &recorder{Simulator: check.Must(cpu.New(cpu.Options{Threads: 1}))}
		for _, t := range check.Must(r.Price(b.Context(), oneCore)).Trades {
			require.NoError(b, t.Price.Err)
		}
		return oneCore
	}
}

// putOnTheWorst is a one-year put with daily steps. On one asset it is a plain trade, with all the short cuts of one.
func putOnTheWorst(model string, count int, sampler, kind string) keys {
	assets := rand.New(rand.NewPCG(1, 1)).Perm(count)
	job := assetsJob(model, assets, keys{"paths": 8192, "sampler": sampler, "steps_per_year": 365})
	trade := keys{"id": "put", "type": kind, "option": "put", "strike": 100, "expiry": 1, "underlying": assetName(0)}
	if kind == "barrier" {
		trade["barrier_type"], trade["barrier"] = "down-in", 70
	}
	if count > 1 {
		job["baskets"], trade["underlying"] = keys{"W": worstOf(assets)}, "W"
	}
	job["trades"] = []keys{trade}
	return job
}

// pathTime is the processor's for one path. Laying the program out cancels between two numbers of paths.
type pathTime struct {
	*recorder
	paths       int64
	fewer, more float64 // the least so far
}

func (s *pathTime) measure(b *testing.B) float64 {
	b.Helper()
	seconds := func(paths int64) float64 {
		runtime.GC() // or a collection may fall on the same one of the two runs each time
		defer debug.SetGCPercent(debug.SetGCPercent(-1))
		start := processorSeconds(b)
		check.Must(s.Sum(b.Context(), s.last, program.Batch{Count: paths}))
		return processorSeconds(b) - start
	}
	s.fewer, s.more = min(s.fewer, seconds(program.Chunk)), min(s.more, seconds(program.Chunk+s.paths))
	return (s.more - s.fewer) / float64(s.paths)
}

func processorSeconds(b *testing.B) float64 {
	b.Helper()
	var usage syscall.Rusage
	require.NoError(b, syscall.Getrusage(syscall.RUSAGE_SELF, &usage))
	return float64(usage.Utime.Nano()+usage.Stime.Nano()) / 1e9
}

func BenchmarkAssetsAgainstOne(b *testing.B) {
	for _, model := range []string{"black-scholes", "local-vol", "heston", "sabr", "slv"} {
		for _, sampler := range []string{"philox", "sobol"} {
			for _, kind := range []string{"vanilla", "barrier"} {
				b.Run(strings.Join([]string{model, sampler, kind}, "/"), func(b *testing.B) { compareCounts(b, model, sampler, kind) })
			}
		}
	}
}

// compareCounts has the counts of assets take turns, each on about as much work.
func compareCounts(b *testing.B, model, sampler, kind string) {
	b.Helper()
	counts, times := []int{1, 2, 3, 5, 10}, []pathTime{}
	for _, n := range counts {
		priced := opened(b, putOnTheWorst(model, n, sampler, kind))()
		require.Equal(b, 1, priced.programs)
		times = append(times, pathTime{priced, int64(90/n) * program.Chunk, math.Inf(1), math.Inf(1)})
	}
	seconds := make([]float64, len(counts))
	for b.Loop() {
		for i := range times {
			seconds[i] = times[i].measure(b)
		}
	}
	b.ReportMetric(0, "ns/op")
	b.ReportMetric(1e9*seconds[0], "ns/path-of-1")
	for i, n := range counts[1:] {
		b.ReportMetric(seconds[i+1]/seconds[0]/float64(n), fmt.Sprintf("per-asset-of-%02d", n))
	}
}

// worstOfBook has notes of one to five years on triples out of 20 shares, with quarterly fixings that start on any day.
// Half have a continuous knock-in. It keeps every so many of them, and the shares that those need.
func worstOfBook(size, first, every int) keys {
	const assets = 20
	baskets, random := keys{}, rand.New(rand.NewPCG(2, 2))
	var trades []keys
	var needed []int
	for i := range size {
		triple, day, quarters := slices.Sorted(slices.Values(random.Perm(assets)[:3])), 1+random.IntN(91), 4+random.IntN(17)
		var fixings []float64
		for quarter := range quarters {
			fixings = append(fixings, float64(day+91*quarter)/365)
		}
		name := fmt.Sprintf("W%02d%02d%02d", triple[0], triple[1], triple[2])
		trade := keys{
			"id": fmt.Sprint(i), "type": "autocallable", "underlying": name, "fixings": fixings, "expiry": fixings[quarters-1], "memory": true,
			"strike": 90 + random.IntN(20), "trigger": "100%", "coupon": 0.02, "coupon_level": "75%", "barrier": "60%",
			"monitoring": []string{"continuous", "expiry"}[random.IntN(2)],
		}
		if i%every == first {
			baskets[name], trades, needed = worstOf(triple), append(trades, trade), append(needed, triple...)
		}
	}
	job := assetsJob("local-vol", slices.Compact(slices.Sorted(slices.Values(needed))), keys{"paths": 16384})
	job["baskets"], job["trades"] = baskets, trades
	return job
}

// Alone, one trade in fifty is priced, and the time is scaled to the book. No time has the models' fits.
func BenchmarkWorstOfNotesAgainstEachAlone(b *testing.B) {
	const size, every = 1000, 50
	book, alone := opened(b, worstOfBook(size, 0, 1)), []func() *recorder{}
	for i := 0; i < size; i += every {
		alone = append(alone, opened(b, worstOfBook(size, i, size)))
		alone[len(alone)-1]()
	}
	seconds, _, ratio := race(b, func() { book() }, func() {
		for _, price := range alone {
			price()
		}
	})
	b.ReportMetric(seconds, "seconds")
	b.ReportMetric(every/ratio, "times-sooner")
}
