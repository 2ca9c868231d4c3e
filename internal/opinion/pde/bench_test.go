package pde_test

import (
	"testing"

	"github.com/lockstep-mc/lockstep/internal/opinion/claim"
	"github.com/lockstep-mc/lockstep/internal/opinion/pde"
	"github.com/lockstep-mc/lockstep/internal/testkit/check"
	"github.com/lockstep-mc/lockstep/market"
	"github.com/lockstep-mc/lockstep/models"
)

func BenchmarkKnockOut(b *testing.B) {
	run := func(name string, m market.Market, model models.Model, o claim.Option) {
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				value, estimate, err := pde.Price(b.Context(), m, model, o, 1)
				if err != nil {
					b.Fatal(err)
				}
				b.ReportMetric(100*estimate/value, "%estimate")
			}
		})
	}
	m, smiles := check.EURUSD()
	local, euro := fitLocalVol(m, smiles).LocalVol, out(vanilla(call, 1.1, 1), 0, 1.25)
	run("local-vol", m, local, euro)
	run("local-vol/spot-lag", withSpotLag(m), local, euro)
	run("local-vol/daily", m, local, observed(euro, evenly(365, 1)...))
	run("heston", m, models.Heston{V0: 0.012, Kappa: 2, Theta: 0.012, Xi: 0.3, Rho: -0.3}, euro)
	run("sabr", m, models.SABR{Alpha: 0.1, Beta: 0.5, Rho: -0.2, Nu: 0.7}, euro)
	run("hybrid/1y", yen, hybrid, out(vanilla(call, 100, 1), 0, 125))
	run("hybrid/10y", yen, hybrid, out(vanilla(call, 70, 10), 0, 125))
	run("hybrid/30y", yen, hybrid, out(vanilla(call, 60, 30), 0, 130))
}
