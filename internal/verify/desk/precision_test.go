package desk

import (
	"flag"
	"maps"
	"math"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/lockstep-mc/lockstep/internal/testkit/check"
	"github.com/lockstep-mc/lockstep/job"
	"github.com/lockstep-mc/lockstep/pricing"
)

var precisionPaths = flag.Int("precision-paths", 8192, "paths on which the two precisions are compared")

// inBoth runs a job on the same random numbers in each precision.
func (s setup) inBoth(t *testing.T, trades ...string) (double, single *job.Results) {
	t.Helper()
	s.simulation = row("paths: %d", *precisionPaths)
	double = s.run(t, trades...)
	s.simulation += ", precision: single"
	return double, s.run(t, trades...)
}

// gap is the largest of some differences between the precisions, as a share of the figures' root mean square, and of an error.
type gap struct{ largest, squares, count, inErrors float64 }

func (g *gap) add(t *testing.T, double, single pricing.Estimate) {
	t.Helper()
	require.NoError(t, double.Err)
	require.NoError(t, single.Err)
	apart := math.Abs(single.Value - double.Value)
	*g = gap{max(g.largest, apart), g.squares + double.Value*double.Value, g.count + 1, max(g.inErrors, apart/(double.StdErr+1e-300))}
}

func (g *gap) share() float64 { return g.largest / math.Sqrt(g.squares/g.count) }

func everyKindOfModel() map[string]setup {
	all := maps.Clone(spotModels)
	for _, base := range []string{"heston", "markov-chain"} {
		all["slv on "+base] = setup{market: smiles, model: "type: slv, particles: 4096, base: " + base}
	}
	all["hw-dupire with a smile"] = setup{market: smiles, model: "type: hw-dupire, particles: 4096, " +
		"domestic: {mean_reversion: 0.1, sigma: 1%}, foreign: {mean_reversion: 0.1, sigma: 1%}"}
	return all
}

// The log of this test is the table of docs/precision.md. A path that one precision takes just over a barrier moves a
// figure by a share of its error, which is no bias, so the limit is in errors.
func TestSinglePrecisionStaysWithinTheNoiseOfDouble(t *testing.T) {
	check.Heavy(t)
	trades := []string{
		"type: vanilla, option: call, strike: 100, expiry: 1",
		"type: barrier, barrier_type: up-out, barrier: 130, option: call, strike: 100, expiry: 1",
		"type: digital, option: put, strike: 95, expiry: 0.5, notional: 20",
		"type: asian, option: put, strike: 100, expiry: 1, " + fixings,
		"type: my_tarf, " + tarf,
	}
	greeks, all := []pricing.Greek{pricing.Delta, pricing.Gamma, pricing.Vega, pricing.RhoDomestic, pricing.Theta}, everyKindOfModel()
	for _, name := range slices.Sorted(maps.Keys(all)) {
		s, gaps := all[name], make([]gap, 1+len(greeks))
		s.options.Greeks, s.options.RiskMethod = greeks, "bump" // since derivatives are always in double precision
		double, single := s.inBoth(t, trades...)
		for i, want := range double.Trades {
			gaps[0].add(t, want.Price, single.Trades[i].Price)
			for k, g := range greeks {
				gaps[1+k].add(t, want.Greeks[g], single.Trades[i].Greeks[g])
			}
		}
		line, inErrors := "| "+name+" |", 0.0
		for _, g := range gaps {
			line, inErrors = line+row(" %.0e |", g.share()), max(inErrors, g.inErrors)
		}
		t.Logf("%s %.2f |", line, inErrors)
		assert.Less(t, inErrors, 0.5, name)
		assert.Positive(t, gaps[0].largest, "%s was priced in double precision", name)
	}
}

func TestSinglePrecisionHoldsOnRatesAndAtTheEdgesOfTheParameters(t *testing.T) {
	const call, caplets = "type: vanilla, option: call, strike: 100, expiry: 1", "type: cap, strike: 3%, start: 1, maturity: 3, frequency: 2"
	const event = flatMarket + ", vols: [{expiry: 30D, atm: 10%}, {expiry: 31D, atm: 25%}, {expiry: 1, atm: 14%}]"
	for _, c := range []struct{ market, model, trade string }{
		{"domestic: 3%", "type: hull-white, mean_reversion: 0.05, sigma: 1%", caplets},
		{"domestic: 3%", "type: sabr, beta: 0, alpha: 0.8%, rho: 0.1, nu: 0.3", caplets},
		{"domestic: 3%", "type: sabr, beta: 0.25, alpha: 2%, rho: 0.1, nu: 0.3, boundary: free", caplets},
		{event, "type: local-vol", call},
		{"", "type: black-scholes, vol: 20%", "type: vanilla, option: put, strike: 300, expiry: 30"},
		{"", "type: sabr, beta: 0.5, alpha: 2, rho: -0.5, nu: 0", call},
		{"", "type: sabr, beta: 0.3, alpha: 25, rho: -0.99, nu: 0.5", call},
		{"", "type: heston, v0: 0.04, kappa: 2, theta: 0, xi: 1, rho: -0.9", call},
		{"", "type: heston, v0: 0.04, kappa: 2, theta: 0.04, xi: 0.0001, rho: -0.9", call},
		{"", "type: heston, v0: 0, kappa: 2, theta: 0.04, xi: 2, rho: 0", call},
	} {
		var apart gap
		double, single := setup{market: c.market, model: c.model}.inBoth(t, c.trade)
		apart.add(t, double.Trades[0].Price, single.Trades[0].Price)
		t.Logf("%s: %.0e", c.model, apart.share())
		assert.Less(t, apart.inErrors, 0.1, c.model)
		assert.Positive(t, apart.largest, "%s was priced in double precision", c.model)
	}
}

func TestWhatSinglePrecisionCannotHoldIsComputedInDouble(t *testing.T) {
	peg := setup{market: "spot: 7.8, domestic: 4%, foreign: 4.1%", model: "type: black-scholes, vol: 0.3%"}
	peg.options.Greeks = everyGreek
	double, single := peg.inBoth(t, "type: vanilla, option: call, strike: 7.8, expiry: 1M")
	assert.Equal(t, double.Trades, single.Trades)

	tiny := setup{more: "scenarios: {domestic: [0.001%]}", options: job.Options{Greeks: []pricing.Greek{pricing.RhoForeign}}}
	double, single = tiny.inBoth(t, "type: vanilla, option: call, strike: 100, expiry: 1W")
	assert.NotEqual(t, double.Trades[0].Price, single.Trades[0].Price)
	assert.Equal(t, double.Trades[0].ProfitAndLoss, single.Trades[0].ProfitAndLoss)
	assert.InEpsilon(t, double.Trades[0].Greeks[pricing.RhoForeign].Value, single.Trades[0].Greeks[pricing.RhoForeign].Value, 2e-3)
}
