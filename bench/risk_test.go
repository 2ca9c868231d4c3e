package bench

import (
	"os"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/lockstep-mc/lockstep/cpu"
	"github.com/lockstep-mc/lockstep/internal/testkit/check"
	"github.com/lockstep-mc/lockstep/job"
	"github.com/lockstep-mc/lockstep/pricing"
)

const dailyBarrier = `
market: {spot: 100, domestic: 3%, foreign: 1%}
model: {type: black-scholes, vol: 20%}
trades: [{id: a, type: barrier, option: call, strike: 100, expiry: 1, barrier_type: up-out, barrier: 130, monitoring: 365}]
`

// running returns the whole work of a job on one thread, from its files to its figures, with the calibration.
func running(b *testing.B, path string, o job.Options) func() {
	b.Helper()
	oneCore := check.Must(cpu.New(cpu.Options{Threads: 1}))
	return func() {
		for _, v := range check.Must(check.Must(job.Load(path, o)).Run(b.Context(), oneCore)).Trades {
			require.NoError(b, v.Price.Err)
			require.NoError(b, v.Greeks[pricing.Delta].Err)
		}
	}
}

func BenchmarkRisk(b *testing.B) {
	const eurusd = "../examples/eurusd/slv.yaml"
	write := func(name string, text []byte) string {
		path := filepath.Join(b.TempDir(), name)
		require.NoError(b, os.WriteFile(path, text, 0o600))
		return path
	}
	barrier, mixed := write("job.yaml", []byte(dailyBarrier)), write("mixed.csv", deskBook("mixed", 100))
	plain := write("plain.csv", deskBook("plain", 1000))
	firstOrder := []pricing.Greek{pricing.Delta, pricing.Vega, pricing.RhoDomestic, pricing.RhoForeign}
	byTrade := job.Options{VegaByQuote: true, RhoByTenor: true}
	inTotal := job.Options{VegaByQuote: true, RhoByTenor: true, Greeks: firstOrder[:1], TotalsAlone: true}
	for _, c := range []struct {
		name, path, book, sampler string
		risks                     job.Options
	}{
		{"total-of-6-barriers", eurusd, "", "sobol", inTotal},
		{"total-of-1000-plain", eurusd, plain, "sobol", inTotal},
		{"total-of-100-mixed", eurusd, mixed, "sobol", inTotal},
		{"each-of-100-mixed", eurusd, mixed, "sobol", byTrade},
		{"daily-barrier-sobol", barrier, "", "sobol", job.Options{Greeks: firstOrder}},
		{"daily-barrier-philox", barrier, "", "philox", job.Options{Greeks: firstOrder}},
	} {
		b.Run(c.name, func(b *testing.B) {
			prices := job.Options{Trades: c.book, Simulation: map[string]string{"sampler": c.sampler}}
			c.risks.Trades, c.risks.Simulation = prices.Trades, prices.Simulation
			seconds, _, ratio := race(b, running(b, c.path, c.risks), running(b, c.path, prices))
			b.ReportMetric(seconds, "seconds")
			b.ReportMetric(ratio, "times")
		})
	}
}
