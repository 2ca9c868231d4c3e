package bench

import (
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/lockstep-mc/lockstep/calibrate"
	"github.com/lockstep-mc/lockstep/cpu"
	"github.com/lockstep-mc/lockstep/internal/testkit/check"
	"github.com/lockstep-mc/lockstep/market"
	"github.com/lockstep-mc/lockstep/models"
	"github.com/lockstep-mc/lockstep/pricing"
	"github.com/lockstep-mc/lockstep/sim"
)

var baseNames = []string{"default", "exp-ou", "td-sabr", "heston", "markov-chain", "mixed"}

// calibrateSLV does all that lies between the EURUSD quotes and the model.
func calibrateSLV(b *testing.B, simulator sim.Simulator, m market.Market, smiles []market.Smile, base string) *calibrate.SLVFit {
	b.Helper()
	surface := check.Must(calibrate.Surface(m, smiles, calibrate.SplineSmile))
	var o calibrate.SLVOptions
	switch base {
	case "exp-ou":
		o.Base = check.Must(calibrate.ExpOU(surface, calibrate.ExpOUOptions{}))
	case "td-sabr":
		o.Base = check.Must(calibrate.TimeDependentSABR(m, smiles, calibrate.TimeDependentSABROptions{Beta: 0.5})).TimeDependentSABR
	case "heston":
		o.Base = check.Must(calibrate.Heston(surface, calibrate.HestonOptions{})).Heston
	case "markov-chain":
		fit := check.Must(calibrate.ExpOU(surface, calibrate.ExpOUOptions{Rho: new(0.0)}))
		o.Base = models.MarkovChain{Kappa: fit.Kappa, Xi: fit.Xi, States: 5}
	case "mixed":
		o.Base = check.Must(calibrate.Mixed(surface))
	}
	return check.Must(calibrate.SLV(b.Context(), simulator, check.Must(calibrate.LocalVol(surface, calibrate.Bootstrap)), o))
}

func priceBarrier(b *testing.B, simulator sim.Simulator, m market.Market, model models.Model, o pricing.Options) {
	b.Helper()
	option := pricing.KnockOut{Option: market.Call, Strike: strike, Expiry: expiry, Barrier: pricing.Up(barrier)}
	book := pricing.Book{Market: m, Model: model, Trades: []pricing.Trade{{Notional: 1, Product: option}}}
	results, err := pricing.Price(b.Context(), simulator, book, o)
	require.NoError(b, err)
	require.NoError(b, results[0].Err)
}

// At 1,460 steps a year the leverage adds next to no nodes of its own, and any that it adds count against it.
func BenchmarkSLVStepAgainstSABR(b *testing.B) {
	const paths, perYear = 4096, 1460
	m, smiles := check.EURUSD()
	for _, base := range baseNames {
		slv := calibrateSLV(b, check.Must(cpu.New(cpu.Options{})), m, smiles, base)
		for _, backend := range cpu.Backends() {
			b.Run(base+"/"+backend, func(b *testing.B) {
				simulator, o := check.Must(cpu.New(cpu.Options{Backend: backend, Threads: 1})), pricing.Options{Paths: paths, StepsPerYear: perYear}
				seconds, _, ratio := race(b, func() { priceBarrier(b, simulator, m, slv, o) }, func() { priceBarrier(b, simulator, m, model(0.5), o) })
				b.ReportMetric(1e9*seconds/(paths*perYear), "ns/step")
				b.ReportMetric(ratio, "times-SABR")
			})
		}
	}
}

// The pricing run is one one-year barrier under the calibrated model, with the default paths and grid.
func BenchmarkSLVCalibrationAgainstPricing(b *testing.B) {
	m, smiles := check.EURUSD()
	simulator := check.Must(cpu.New(cpu.Options{}))
	for _, base := range baseNames {
		b.Run(base, func(b *testing.B) {
			var slv *calibrate.SLVFit
			seconds, _, ratio := race(b,
				func() { slv = calibrateSLV(b, simulator, m, smiles, base) },
				func() { priceBarrier(b, simulator, m, slv, pricing.Options{}) })
			b.ReportMetric(1e3*seconds, "ms")
			b.ReportMetric(ratio, "times-pricing")
		})
	}
}
