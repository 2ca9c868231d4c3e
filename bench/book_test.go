package bench

import (
	"context"
	"sync"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/lockstep-mc/lockstep/cpu"
	"github.com/lockstep-mc/lockstep/internal/testkit/check"
	"github.com/lockstep-mc/lockstep/internal/verify/workload"
	"github.com/lockstep-mc/lockstep/pricing"
)

var (
	bookOptions = pricing.Options{Paths: 131072, Seed: 1}
	allCores    = check.Must(cpu.New(cpu.Options{}))
)

// eurusdSLV calibrates once for each shift of the vols, so that no timing holds a calibration after the first.
var eurusdSLV = sync.OnceValue(func() pricing.Underlying {
	return check.Must(workload.NewModels(allCores, 0).Underlying(context.Background(), workload.SLV))
})

func barriers(count int) []pricing.Position { return workload.Positions(workload.Book(count)) }

// valuing returns the whole work of a new pricer, from the trades to their figures.
func valuing(b *testing.B, book []pricing.Position, r pricing.Request) func() {
	b.Helper()
	run := func() {
		pricer := check.Must(pricing.NewPricer(allCores, bookOptions))
		require.NoError(b, pricer.SetUnderlying(eurusdSLV()))
		pricer.Put(book...)
		for _, v := range check.Must(pricer.Value(b.Context(), r)).Trades {
			if v.Price.Err != nil || v.Greeks[pricing.Vega].Err != nil {
				b.Fatal(v)
			}
		}
	}
	run()
	return run
}

func BenchmarkBook(b *testing.B) {
	prices, greeks := pricing.Request{}, pricing.Request{Greeks: []pricing.Greek{pricing.Delta, pricing.Gamma, pricing.Vega}}
	for _, c := range []struct {
		name    string
		book    []pricing.Position
		versus  int
		request pricing.Request
	}{
		{"10000-against-1", barriers(10_000), 1, prices},
		{"100000-against-10000", barriers(100_000), 10_000, prices},
		{"totals-against-prices", barriers(10_000), 10_000, pricing.Request{Totals: true}},
		{"greeks-of-1", barriers(1), 1, greeks},
		{"greeks-of-10000", barriers(10_000), 10_000, greeks},
		{"all-greeks-of-1", barriers(1), 1, pricing.Request{Greeks: pricing.AllGreeks()}},
	} {
		b.Run(c.name, func(b *testing.B) {
			seconds, _, ratio := race(b, valuing(b, c.book, c.request), valuing(b, barriers(c.versus), prices))
			b.ReportMetric(seconds, "seconds")
			b.ReportMetric(ratio, "times")
		})
	}
}
