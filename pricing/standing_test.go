package pricing_test

import (
	"math"
	"slices"
	"testing"

	"github.com/lockstep-mc/lockstep/internal/base/warning"
	"github.com/lockstep-mc/lockstep/internal/testkit/check"
	"github.com/lockstep-mc/lockstep/market"
	"github.com/lockstep-mc/lockstep/models"
	"github.com/lockstep-mc/lockstep/pricing"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

const oneDay = 1.0 / 365

func codesOf(warnings []pricing.Warning) (codes []string) {
	for _, w := range warnings {
		codes = append(codes, w.Code)
	}
	return codes
}

// A touch that is paid at expiry is worth the discount factor if it is hit, and less if it is not.
func TestTheHistoryDecidesWhereItIsConclusiveAndAlwaysWarns(t *testing.T) {
	m, up := withHistory(flatMarket, []float64{-30 * oneDay, -10 * oneDay}, 125, 110), pricing.Up(120)
	for name, c := range map[string]struct {
		barrier    pricing.Barrier
		hit, warns bool
	}{
		"no word":                    {up.Window(-0.5, 1), true, true},
		"denied":                     {up.Window(-0.5, 1).NotHit(), true, true},
		"admitted":                   {up.Window(-0.5, 1).HitAt(-30 * oneDay), true, false},
		"before the window":          {up.Window(-20*oneDay, 1), false, false},
		"with no known start":        {up, false, true},
		"denied, with no start":      {up.NotHit(), false, true},
		"until a date":               {up.Until(0.5), false, true},
		"until a date that is past":  {up.Until(-20 * oneDay), false, true},
		"until a date, admitted":     {up.Until(0.5).HitAt(-30 * oneDay), true, false},
		"until a date, observed":     {up.ObservedAt(-60*oneDay, -30*oneDay, 0.5).Until(0.5), true, true},
		"from today":                 {up.Window(0, 0.5), false, false},
		"daily":                      {up.Observed(252).Window(-0.5, 1).NotHit(), true, true},
		"weekly, so perhaps":         {up.Observed(52).Window(-0.5, 1).NotHit(), false, true},
		"on an observation":          {up.ObservedAt(-30*oneDay, 1).NotHit(), true, true},
		"between observations":       {up.ObservedAt(-10*oneDay, 1), false, false},
		"admitted against a history": {up.ObservedAt(-10*oneDay, 1).HitAt(-200), true, true},
	} {
		book := bookOf(m, flatModel, pricing.Touch{Expiry: 1, Barrier: c.barrier})
		for _, r := range []pricing.Result{price(m, flatModel, sobol, book.Trades[0].Product)[0], check.Must(pricing.Formula(book))[0]} {
			require.NoError(t, r.Err, name)
			assert.Equal(t, c.hit, math.Abs(r.Price-math.Exp(-0.05)) < 1e-12, name)
			assert.Equal(t, c.warns, slices.Contains(codesOf(r.Warnings()), warning.History), name)
		}
	}
}

func TestTodaysFixingDecidesAnObservedBarrierThatExpiresToday(t *testing.T) {
	for _, perYear := range []int{252, 12} {
		upAt99 := knockOut(call, 90, 0, pricing.Up(99).Observed(perYear), 0)
		spotPast := price(withHistory(flatMarket, []float64{0}, 98), flatModel, sobol, upAt99)[0]
		assert.InDelta(t, 8, spotPast.Price, 1e-12, perYear)
		upAt101 := knockOut(call, 90, 0, pricing.Up(101).Observed(perYear), 0)
		fixingPast := price(withHistory(flatMarket, []float64{0}, 102), flatModel, sobol, upAt101)[0]
		assert.Zero(t, fixingPast.Price, perYear)
	}
}

// A note that cannot be called, and has knocked in, is a bond less a put.
func TestANoteKnocksInOnAFixingSinceItsFirst(t *testing.T) {
	m := withHistory(flatMarket, []float64{-0.5, -0.25}, 100, 70)
	note := pricing.Autocallable{Fixings: []float64{-0.5, 1}, Triggers: []float64{1e6}, Strike: 100, KnockIn: pricing.Down(80).NotHit()}
	r := price(m, flatModel, sobol, note)[0]
	assert.InDelta(t, math.Exp(-0.05)-flat.Vanilla(-1, 100, 1)/100, r.Price, 4*r.StdErr)
	assert.Equal(t, []string{warning.History}, codesOf(r.Warnings()))
	note.Triggers = []float64{95}
	assert.Empty(t, price(m, flatModel, sobol, note)[0].Warnings(), "it was called before that")
}

func TestALookbacksHistoryCountsTowardsItsExtreme(t *testing.T) {
	m, strike := withHistory(flatMarket, []float64{-0.4, -0.2, -0.1}, 150, 130, 120), 100.0
	running := pricing.Lookback{Option: call, Strike: &strike, Expiry: 1, Extreme: new(110.0), Start: -0.3}
	undated := running
	undated.Start = 0
	results := price(m, flatModel, sobol, running, undated)
	for i, extreme := range []float64{130, 110} {
		assert.InDelta(t, flat.FixedLookback(1, strike, extreme, 1), results[i].Price, 4*results[i].StdErr)
		assert.Equal(t, []string{warning.History}, codesOf(results[i].Warnings()))
	}
}

func TestTodaysFixingCountsForALookbackThatStartsToday(t *testing.T) {
	r := price(withHistory(flatMarket, []float64{0}, 111), flatModel, sobol, pricing.Lookback{Option: call, Strike: new(100.0), Expiry: 1})[0]
	assert.InDelta(t, flat.FixedLookback(1, 100, 111, 1), r.Price, 4*r.StdErr)
	assert.Equal(t, []string{warning.History}, codesOf(r.Warnings()))
}

func TestWhatTodaysSpotHasDoneStaysDoneInAScenario(t *testing.T) {
	r := pricing.Request{Scenarios: []pricing.Scenario{{Shocks: map[string]pricing.Shock{"": {Spot: -0.1}}}}}
	lower, out := flat, knockOut(call, 80, 1, pricing.Up(99), 0)
	lower.Spot = 90
	lookback := pricing.Lookback{Option: call, Strike: new(80.0), Expiry: 1, Extreme: new(95.0)}
	trades := value(flatMarket, flatModel, sobol, r, out, pricing.KnockIn(out), lookback).Trades
	for i, want := range []float64{0, lower.Vanilla(1, 80, 1), lower.FixedLookback(1, 80, 100, 1)} {
		base, change := trades[i].Price, trades[i].ProfitAndLoss[0]
		assert.InDelta(t, want, base.Value+change.Value, 4*(base.StdErr+change.StdErr), i)
	}

	bond := pricing.BondOption{
		Option: call, Strike: 0.7, Expiry: 1, Cashflows: []market.Cashflow{{Date: 5, Amount: 1}},
		Knock: pricing.Knock{Barrier: pricing.Up(0.77)},
	}
	r.Scenarios[0].Shocks[""] = pricing.Shock{Domestic: 0.02}
	dead := value(market.Market{Domestic: flatMarket.Domestic}, models.ConstantHullWhite(0.1, 0.01), sobol, r, bond).Trades[0]
	assert.Equal(t, []pricing.Estimate{{}, {}}, []pricing.Estimate{dead.Price, dead.ProfitAndLoss[0]})
}
