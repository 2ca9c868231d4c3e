package pde_test

import (
	"flag"
	"math"
	"sync"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/lockstep-mc/lockstep/internal/opinion/claim"
	"github.com/lockstep-mc/lockstep/internal/opinion/pde"
	"github.com/lockstep-mc/lockstep/internal/testkit/check"
	"github.com/lockstep-mc/lockstep/market"
	"github.com/lockstep-mc/lockstep/models"
	"github.com/lockstep-mc/lockstep/pricing"
)

var (
	share = withDividends(check.Market(100, 0.04, 0.005),
		market.Dividend{ExDate: 0.25, Cash: 3}, market.Dividend{ExDate: 0.6, Cash: 1, Proportion: 0.02},
		market.Dividend{ExDate: 1, Cash: 2.5}, market.Dividend{ExDate: 1.7, Cash: 4})
	shareSmiles = skewed(share, 0.22, -0.1, 0.2, 0.5, 1, 2)
	shareLocal  = sync.OnceValue(func() models.LocalVol { return fitLocalVol(share, shareSmiles).LocalVol })
)

func withDividends(m market.Market, dividends ...market.Dividend) market.Market {
	m.Dividends = check.Must(market.NewDividends(dividends))
	return m
}

func withSpotLag(m market.Market) market.Market {
	m.Settlement = check.Must(market.NewSettlement(time.Date(2024, 6, 5, 0, 0, 0, 0, time.UTC), market.SettlementRules{SpotLag: 2}))
	return m
}

// twin is one trade, as each method takes it.
type twin struct {
	name    string
	option  claim.Option
	product pricing.Product
}

func knockOut(option market.OptionType, strike, expiry float64, barrier pricing.Barrier, rebate float64) pricing.Product {
	return pricing.KnockOut{Option: option, Strike: strike, Expiry: expiry, Barrier: barrier, Rebate: rebate}
}

// pathsFactor multiplies the paths, for a closer look than a routine run can afford.
var pathsFactor = flag.Int64("paths-factor", 1, "multiplies the paths of the comparisons with the simulation")

// assertSimulation allows four standard errors and the PDE's estimate, and nothing for the simulation's bias. The bound
// on the two keeps that meaningful.
func assertSimulation(t *testing.T, m market.Market, model models.Model, o pricing.Options, twins ...twin) {
	t.Helper()
	book := pricing.Book{Market: m, Model: model}
	for _, c := range twins {
		book.Trades = append(book.Trades, pricing.Trade{Notional: 1, Product: c.product})
	}
	o.Paths *= *pathsFactor
	results, err := pricing.Price(t.Context(), simulator, book, o)
	require.NoError(t, err)
	gaps, scores := newWorst(t, "relative gap"), newWorst(t, "gap in standard errors")
	for i, c := range twins {
		r := results[i]
		require.NoError(t, r.Err, c.name)
		c.option.Paid = m.Settlement.Delivery(c.option.Expiry)
		start := time.Now()
		value, estimate, err := pde.Price(t.Context(), m, model, c.option, 1)
		require.NoError(t, err, c.name)
		elapsed := time.Since(start).Round(time.Millisecond)
		t.Logf("%-32s PDE %10.7g ± %.1e in %v, simulation %+.3f%% ± %.3f%%",
			c.name, value, estimate, elapsed, 100*(r.Price/value-1), 100*r.StdErr/value)
		gaps.see(r.Price/value-1, "%s", c.name)
		scores.see((r.Price-value)/r.StdErr, "%s", c.name)
		assert.InDelta(t, r.Price, value, 4*r.StdErr+estimate, c.name)
		assert.Less(t, r.StdErr+estimate, 0.01*math.Abs(value), c.name)
	}
}

func TestSimulationAgreesAcrossDividends(t *testing.T) {
	check.Heavy(t)
	t.Parallel()
	dates := []float64{0.1, 0.25, 0.5, 0.6, 1}
	assertSimulation(t, share, shareLocal(), pricing.Options{Paths: 1 << 19},
		twin{"put, expiring on an ex-date", vanilla(put, 95, 1), pricing.Vanilla{Option: put, Strike: 95, Expiry: 1}},
		twin{"down and out", withRebate(out(vanilla(call, 95, 1.5), 88, inf), 2), knockOut(call, 95, 1.5, pricing.Down(88), 2)},
		twin{"up and out, to an ex-date", out(vanilla(call, 90, 1), 0, 118), knockOut(call, 90, 1, pricing.Up(118), 0)},
		twin{"down and out, to an ex-date", out(vanilla(put, 105, 1), 75, inf), knockOut(put, 105, 1, pricing.Down(75), 0)},
		twin{"down and in", in(vanilla(put, 100, 2), 70, inf), pricing.KnockIn{Option: put, Strike: 100, Expiry: 2, Barrier: pricing.Down(70)}},
		twin{"no touch", noTouch(80, 120, 0.8), pricing.NoTouch{Expiry: 0.8, Barrier: pricing.Between(80, 120)}},
		twin{"window between ex-dates", window(noTouch(88, 110, 1), 0.25, 0.6),
			pricing.NoTouch{Expiry: 1, Barrier: pricing.Between(88, 110).Window(0.25, 0.6)}},
		twin{"observed on ex-dates", observed(touchAtHit(85, 115, 1), dates...),
			pricing.Touch{PayAtHit: true, Expiry: 1, Barrier: pricing.Between(85, 115).ObservedAt(dates...)}},
	)
}

// With a carry of 30% a weekend moves the forward by a quarter of a day's standard deviation.
func TestSimulationAgreesWithASpotLag(t *testing.T) {
	t.Parallel()
	const expiry = 100 * day
	o := pricing.Options{Paths: 1 << 19, StepsPerYear: 365}
	assertSimulation(t, withSpotLag(check.Market(100, 0.35, 0.05)), models.BlackScholes{Vol: 0.12}, o,
		twin{"up and out", out(vanilla(call, 100, expiry), 0, 112), knockOut(call, 100, expiry, pricing.Up(112), 0)},
		twin{"touch, near", touchAtHit(99, inf, expiry), pricing.Touch{PayAtHit: true, Expiry: expiry, Barrier: pricing.Down(99)}},
	)
}

func TestSimulationAgreesUnderTheFittedHybrid(t *testing.T) {
	check.Heavy(t)
	t.Parallel()
	assertSimulation(t, yen, yenHybrid(), pricing.Options{Paths: 1 << 18},
		twin{"up and out", out(vanilla(call, 70, 10), 0, 125), knockOut(call, 70, 10, pricing.Up(125), 0)},
		twin{"touch at the hit", touchAtHit(60, 130, 10), pricing.Touch{PayAtHit: true, Expiry: 10, Barrier: pricing.Between(60, 130)}},
		twin{"observed yearly", observed(withRebate(out(vanilla(put, 100, 5), 70, inf), 5), evenly(5, 5)...),
			knockOut(put, 100, 5, pricing.Down(70).Observed(1), 5)},
	)
}

func TestSimulationAgreesUnderStochasticVol(t *testing.T) {
	check.Heavy(t)
	t.Parallel()
	m, o := check.Market(100, 0.03, 0.01), pricing.Options{Paths: 1 << 18}
	twins := []twin{
		{"monthly", observed(out(vanilla(call, 95, 1), 0, 120), evenly(12, 1)...), knockOut(call, 95, 1, pricing.Up(120).Observed(12), 0)},
		{"touch in a window", window(touchAtHit(85, inf, 1), 0.3, 0.8),
			pricing.Touch{PayAtHit: true, Expiry: 1, Barrier: pricing.Down(85).Window(0.3, 0.8)}},
	}
	for name, model := range map[string]models.Model{
		"Heston":       models.Heston{V0: 0.04, Kappa: 1.5, Theta: 0.05, Xi: 0.5, Rho: -0.6},
		"shifted SABR": models.SABR{Alpha: 2, Beta: 0.5, Rho: -0.3, Nu: 0.6, Shift: 20, Horizon: 0.5},
		"normal SABR":  models.SABR{Alpha: 20, Rho: 0.3, Nu: 0.6},
	} {
		t.Run(name, func(t *testing.T) { assertSimulation(t, m, model, o, twins...) })
	}
}
