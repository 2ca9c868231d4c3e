package pricing_test

import (
	"cmp"
	"context"
	"math"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/lockstep-mc/lockstep/internal/testkit/check"
	"github.com/lockstep-mc/lockstep/market"
	"github.com/lockstep-mc/lockstep/models"
	"github.com/lockstep-mc/lockstep/pricing"
	"github.com/lockstep-mc/lockstep/sim"
)

func scenariosOf(shocks ...pricing.Shock) (r pricing.Request) {
	for _, shock := range shocks {
		r.Scenarios = append(r.Scenarios, pricing.Scenario{Shocks: map[string]pricing.Shock{"": shock}})
	}
	return r
}

// With no rates and next to no vol, the paths do what the days are said to do. So the simulation checks the settling.
func TestDaysChangeNothingWhereTheFutureIsCertain(t *testing.T) {
	check.Property(t, func(t *rapid.T) {
		day := func(name string, from, to int) int { return rapid.IntRange(from, to).Draw(t, name) }
		last := day("expiry", 2, 100)
		expiry, start := float64(last)/365, day("start", 0, last-1)
		var dates []float64
		for _, d := range slices.Sorted(slices.Values(rapid.SliceOfNDistinct(rapid.IntRange(0, last), 1, 3, rapid.ID).Draw(t, "dates"))) {
			dates = append(dates, float64(d)/365)
		}
		m := market.Market{Spot: 100, Dividends: check.Must(market.NewDividends([]market.Dividend{
			{ExDate: float64(day("first", 1, 40)) / 365, Proportion: 0.03}, {ExDate: (float64(day("second", 1, 60)) + 0.5) / 365, Cash: 2},
		}))}
		level := float64(day("level", 90, 108)) + 0.377
		side := day("side", 0, 2)
		plain := []pricing.Barrier{pricing.Down(level), pricing.Up(level), pricing.Between(level-4, level+3)}[side]
		window := plain.Window(float64(start)/365, float64(day("end", start+1, last))/365)
		var products []pricing.Product
		for _, b := range []pricing.Barrier{
			plain, window, plain.ObservedAt(dates...), plain.Observed(12), plain.Observed(52), window.Observed(365),
		} {
			products = append(products, knockOut(put, 120, expiry, b, 1), pricing.KnockIn{Option: put, Strike: 120, Expiry: expiry, Barrier: b})
			if fixings := []float64{dates[0], expiry + 0.01}; side == 0 {
				products = append(products, pricing.Autocallable{Fixings: fixings, Triggers: []float64{103.3}, Coupon: 0.1, Strike: 110, KnockIn: b})
			}
		}
		products = append(products,
			pricing.Lookback{Option: put, Expiry: expiry, Start: float64(start) / 365},
			pricing.Lookback{Option: put, Expiry: expiry, Start: float64(start) / 365, Strike: new(120.0)},
			pricing.Asian{Option: put, Strike: 120, Expiry: expiry, Fixings: dates},
			pricing.ForwardStart{Option: put, Strike: 1.1, Start: dates[0], Expiry: expiry},
			pricing.TargetForward{Option: call, Strike: 97, Target: 9, Gearing: 2, Fixings: dates})

		spot := float64(day("spot", -4, 4)) / 100
		r := scenariosOf(pricing.Shock{Spot: spot}, pricing.Shock{Spot: spot, Days: day("days", 1, 110)})
		for i, trade := range value(m, models.BlackScholes{Vol: 1e-7}, pricing.Options{Paths: 1024}, r, products...).Trades {
			require.NoError(t, cmp.Or(trade.Price.Err, trade.ProfitAndLoss[1].Err))
			require.InDelta(t, trade.ProfitAndLoss[0].Value, trade.ProfitAndLoss[1].Value, 1e-3, "%T%+[1]v", products[i])
		}
	})
}

func TestAShockByTenorIsComparedByValue(t *testing.T) {
	short, long := pricing.TenorShock{Tenor: 1, Domestic: 0.02}, pricing.TenorShock{Tenor: 3}
	flatter := pricing.Shock{Domestic: 0.001}.ByTenor(short, long)
	assert.True(t, flatter == pricing.Shock{Domestic: 0.001}.ByTenor(long, short)) //nolint:testifylint // the operator is what is tested
	require.ErrorContains(t, flatter.ByTenor(short, short).Check(), "given twice")
	require.ErrorContains(t, flatter.ByTenor(pricing.TenorShock{Tenor: math.NaN()}).Check(), "tenor")
	require.ErrorContains(t, pricing.Shock{Days: -1}.Check(), "days")

	r := scenariosOf(flatter, pricing.Shock{Fly: 0.01})
	got := value(market.Market{Spot: 1}, models.BlackScholes{Vol: 0.1}, pricing.Options{Paths: 1024}, r, pricing.ZeroBond{Expiry: 2}).Trades[0]
	assert.InDelta(t, math.Exp(-0.011*2)-1, got.ProfitAndLoss[0].Value, 1e-15)
	assert.Error(t, got.ProfitAndLoss[1].Err)
}

func TestMoveIsToldWhatAScenarioDoesToTheQuotes(t *testing.T) {
	var told [4]float64
	vols := &pricing.Vols{
		Typical: 0.1,
		Refit:   func(context.Context, sim.Simulator, int, float64) (models.Model, error) { return nil, assert.AnError },
		Move: func(_ context.Context, _ sim.Simulator, move pricing.QuoteMove) (models.Model, error) {
			told[0], told[1], told[2] = move.At(2)
			told[3] = move.Spot
			return models.BlackScholes{}, nil
		},
	}
	pricer := check.Must(pricing.NewPricer(simulator, pricing.Options{Paths: 1024}))
	heston := models.Heston{V0: 0.01, Kappa: 1, Theta: 0.01, Xi: 0.1}
	require.NoError(t, pricer.SetUnderlying(pricing.Underlying{Market: market.Market{Spot: 100}, Model: heston, Vols: vols}))
	pricer.Put(positionsOf(vanilla(call, 100, 0.1))...)
	shock := pricing.Shock{Spot: 0.05, Vol: 0.01, RiskReversal: -0.005}
	r := scenariosOf(shock.ByTenor(pricing.TenorShock{Tenor: 1, Vol: 0.02}, pricing.TenorShock{Tenor: 3, Fly: 0.004}))
	r.Sticky = pricing.StickyStrike
	got := check.Must(pricer.Value(t.Context(), r)).Trades[0]
	assert.InDeltaSlice(t, []float64{0.02, -0.005, 0.002, 5}, told[:], 1e-14)
	assert.InDelta(t, 5, got.Price.Value+got.ProfitAndLoss[0].Value, 1e-9) // with no vol left
}
