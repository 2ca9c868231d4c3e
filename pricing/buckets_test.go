package pricing_test

import (
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/lockstep-mc/lockstep/internal/testkit/check"
	"github.com/lockstep-mc/lockstep/market"
	"github.com/lockstep-mc/lockstep/pricing"
)

func TestRhoByTenorFollowsTheCurvesOfTheLatestMarket(t *testing.T) {
	pricer := twoUnderlyings(t, simulator, pricing.Options{Paths: 8192, Sampler: pricing.Sobol})
	pricer.Put(position("sure", "A", "", 1, pricing.Digital{Option: call, Strike: 1e-6, Expiry: 2}))
	require.Len(t, check.Must(pricer.Value(t.Context(), pricing.Request{RhoByTenor: true})).Trades[0].RhoByTenor, 2)

	pillars := []market.Pillar{{Maturity: 3, Value: 0.04}, {Maturity: 5, Value: 0.04}, {Maturity: 1, Value: 0.02}}
	curve := check.Must(market.CurveFromRates(pillars))
	require.NoError(t, pricer.SetMarket("A", market.Market{Spot: 100, Domestic: curve}))
	rhos := check.Must(pricer.Value(t.Context(), pricing.Request{RhoByTenor: true})).Trades[0].RhoByTenor
	discount := math.Exp(-(3*0.04 + 0.02) / 2)
	require.Len(t, rhos, 3)
	for i, want := range []float64{-1.5 * discount, 0, -0.5 * discount} {
		assert.InDelta(t, want, rhos[i].Value, 1e-5)
	}
}

func TestPooledRisksAreNeitherRememberedNorRecalled(t *testing.T) {
	fresh := func() *pricing.Pricer {
		pricer := twoUnderlyings(t, simulator, pricing.Options{Paths: 1024})
		pricer.Put(position("a", "A", "x", 1, vanilla(call, 100, 1)), position("b", "A", "x", -2, vanilla(put, 95, 0.5)),
			position("c", "B", "y", 3, vanilla(put, 95, 0.5)))
		return pricer
	}
	byTrade := pricing.Request{Greeks: []pricing.Greek{pricing.Vega}, RhoByTenor: true, ByParameter: true, TotalsBy: []string{"desk"}}
	pooled := byTrade
	pooled.TotalsAlone = true
	used := fresh()
	for _, r := range []pricing.Request{pooled, byTrade, pooled, byTrade} {
		report := check.Must(used.Value(t.Context(), r))
		assert.Equal(t, check.Must(fresh().Value(t.Context(), r)), report)
		assert.Equal(t, map[string][]string{"A": {"vol"}, "B": {"vol"}}, report.Parameters)
		assert.Empty(t, report.Totals[0].RhoByTenor, "of two underlyings")
		assert.Len(t, report.Totals[1].RhoByTenor, 2)
	}
}
