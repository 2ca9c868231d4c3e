package bench

import (
	"fmt"
	"testing"
	"time"

	"github.com/lockstep-mc/lockstep/calibrate"
	"github.com/lockstep-mc/lockstep/internal/testkit/check"
	"github.com/lockstep-mc/lockstep/market"
	"github.com/lockstep-mc/lockstep/models"
	"github.com/lockstep-mc/lockstep/pricing"
)

// sixBarriers are those of examples/eurusd.
func sixBarriers() (trades []pricing.Trade) {
	for _, t := range []struct {
		option                market.OptionType
		strike, barrier, days float64
	}{
		{market.Call, 1.15, 1.2, 184}, {market.Put, 1.05, 1.15, 184}, {market.Call, 1.05, 1.15, 184},
		{market.Call, 1.1, 1.25, 366}, {market.Put, 1.09, 1.2, 366}, {market.Call, 1.09, 1.2, 366},
	} {
		trades = append(trades, pricing.Trade{Notional: 1, Product: pricing.KnockOut{
			Option: t.option, Strike: t.strike, Expiry: t.days / 365, Barrier: pricing.Up(t.barrier).Observed(1460),
		}})
	}
	return trades
}

// Philox's variance falls as one over its time. So it reaches the error of another run later than that run does by the
// ratio of their variances times their times. Each iteration has a new seed, since one run's error is itself noisy.
func BenchmarkSamplers(b *testing.B) {
	m, smiles := check.EURUSD()
	for name, model := range map[string]func() models.Model{
		"slv":  func() models.Model { return eurusdSLV().Model },
		"sabr": func() models.Model { return check.Must(calibrate.SABR(m, smiles, calibrate.SABROptions{Beta: 0.5})) },
	} {
		for method, o := range map[string]pricing.Options{
			"sobol-2^17": {Sampler: pricing.Sobol, Paths: 1 << 17}, "sobol-2^20": {Sampler: pricing.Sobol, Paths: 1 << 20},
			"antithetic": {Antithetic: true, Paths: 1 << 17}, "controls": {Controls: true, Paths: 1 << 17},
		} {
			b.Run(name+"/"+method, func(b *testing.B) { compareSamplers(b, pricing.Book{Market: m, Model: model()}, o) })
		}
	}
}

func compareSamplers(b *testing.B, book pricing.Book, o pricing.Options) {
	b.Helper()
	var seconds, variance [2][6]float64
	for ; b.Loop(); o.Seed++ {
		for first := 0; first < 6; first += 3 { // trades of one expiry cost the same together as alone
			for side, options := range []pricing.Options{{Paths: bookOptions.Paths, Seed: o.Seed}, o} {
				book.Trades = sixBarriers()[first : first+3]
				start := time.Now()
				for i, r := range check.Must(pricing.Price(b.Context(), allCores, book, options)) {
					seconds[side][first+i] += time.Since(start).Seconds()
					variance[side][first+i] += r.StdErr * r.StdErr
				}
			}
		}
	}
	b.ReportMetric(0, "ns/op")
	b.ReportMetric(seconds[1][5]/seconds[0][5]*float64(bookOptions.Paths)/float64(o.Paths), "time-a-path")
	for i := range 6 {
		b.ReportMetric(variance[0][i]*seconds[0][i]/(variance[1][i]*seconds[1][i]), fmt.Sprint("sooner-", i+1))
	}
}
