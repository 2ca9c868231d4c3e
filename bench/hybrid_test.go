package bench

import (
	"testing"

	"github.com/lockstep-mc/lockstep/calibrate"
	"github.com/lockstep-mc/lockstep/cpu"
	"github.com/lockstep-mc/lockstep/internal/testkit/check"
	"github.com/lockstep-mc/lockstep/models"
	"github.com/lockstep-mc/lockstep/pricing"
)

func BenchmarkHybridStepAgainstSABR(b *testing.B) {
	const paths, perYear = 4096, 1460
	m, smiles := check.EURUSD()
	local := check.Must(calibrate.LocalVol(check.Must(calibrate.Surface(m, smiles, calibrate.SplineSmile)), calibrate.Bootstrap))
	for _, name := range []string{"plain", "mixed"} {
		o := calibrate.HybridOptions{Domestic: models.ConstantHullWhite(0.1, 0.007), Foreign: models.ConstantHullWhite(0.1, 0.007)}
		if name == "mixed" {
			o.Base = models.Mixed{Spread: 0.2, States: 5}
		}
		hybrid := check.Must(calibrate.Hybrid(b.Context(), check.Must(cpu.New(cpu.Options{})), local, o))
		for _, backend := range cpu.Backends() {
			b.Run(name+"/"+backend, func(b *testing.B) {
				simulator, o := check.Must(cpu.New(cpu.Options{Backend: backend, Threads: 1})), pricing.Options{Paths: paths, StepsPerYear: perYear}
				priceHybrid := func() { priceBarrier(b, simulator, m, hybrid, o) }
				priceSABR := func() { priceBarrier(b, simulator, m, model(0.5), o) }
				seconds, _, ratio := race(b, priceHybrid, priceSABR)
				b.ReportMetric(1e9*seconds/(paths*perYear), "ns/step")
				b.ReportMetric(ratio, "times-SABR")
			})
		}
	}
}
