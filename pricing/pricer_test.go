package pricing_test

import (
	"context"
	"math"
	"sync"
	"sync/atomic"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/lockstep-mc/lockstep/internal/engine/program"
	"github.com/lockstep-mc/lockstep/internal/testkit/check"
	"github.com/lockstep-mc/lockstep/models"
	"github.com/lockstep-mc/lockstep/pricing"
	"github.com/lockstep-mc/lockstep/sim"
)

func anyTradeOnFixings(t *rapid.T) pricing.Product {
	step := rapid.SampledFrom([]float64{7.0 / 365, 1.0 / 24}).Draw(t, "step")
	fixings := every(step, rapid.IntRange(0, 2).Draw(t, "first"), rapid.IntRange(3, 5).Draw(t, "last"))
	strike, expiry := rapid.Float64Range(95, 105).Draw(t, "strike"), fixings[len(fixings)-1]
	return rapid.SampledFrom([]pricing.Product{
		pricing.Asian{Option: call, Strike: strike, Expiry: expiry + 0.01, Fixings: fixings},
		pricing.Lookback{Option: put, Expiry: expiry}, pricing.Lookback{Option: call, Expiry: expiry, Strike: &strike, Fixings: fixings},
		pricing.ForwardStart{Option: put, Strike: strike / 100, Start: fixings[0], Expiry: expiry},
		pricing.TargetForward{Option: put, Strike: strike, Target: 6, Gearing: 2, Fixings: fixings},
		pricing.Autocallable{Fixings: fixings, Triggers: []float64{strike + 3}, Coupon: 0.01, Strike: 100, KnockIn: pricing.Down(93)},
		pricing.RangeAccrual{Lower: strike - 5, Upper: strike + 5, Coupon: 1, Expiry: expiry, Fixings: fixings},
	}).Draw(t, "product")
}

func TestEveryFigureHasTheSameBitsAloneAndInAnyBook(t *testing.T) {
	r := pricing.Request{Scenarios: []pricing.Scenario{{Shocks: map[string]pricing.Shock{"": {Spot: 0.04, Vol: 0.02}}}}}
	check.Property(t, func(t *rapid.T) {
		r.Greeks = rapid.SliceOfN(rapid.SampledFrom(pricing.AllGreeks()), 1, 2).Draw(t, "greeks")
		o := rapid.SampledFrom([]pricing.Options{{}, {Sampler: pricing.Sobol}, {Antithetic: true}}).Draw(t, "sampler")
		o.Paths, o.Seed, o.StepsPerYear = 1030, rapid.Uint64().Draw(t, "seed"), 12
		model := rapid.SampledFrom(someModels).Draw(t, "model")
		products := rapid.SliceOfN(rapid.OneOf(rapid.Custom(anyProduct), rapid.Custom(anyTradeOnFixings)), 4, 8).Draw(t, "book")
		prices := price(someMarket, model, o, products...)
		for i, together := range value(someMarket, model, o, r, products...).Trades {
			require.Equal(t, pricing.Estimate{Value: prices[i].Price, StdErr: prices[i].StdErr}, together.Price)
			for _, g := range together.Greeks {
				require.NoError(t, g.Err)
			}
			require.Equal(t, value(someMarket, model, o, r, products[i]).Trades[0].Figures, together.Figures, "trade %d", i)
		}
	})
}

func position(id, underlying, desk string, notional float64, p pricing.Product) pricing.Position {
	return pricing.Position{
		Trade:      pricing.Trade{ID: id, Notional: notional, Product: p},
		Underlying: underlying,
		Labels:     map[string]string{"desk": desk},
	}
}

func twoUnderlyings(t *testing.T, s sim.Simulator, o pricing.Options) *pricing.Pricer {
	t.Helper()
	pricer := check.Must(pricing.NewPricer(s, o))
	require.NoError(t, pricer.SetUnderlying(pricing.Underlying{Name: "A", Market: flatMarket, Model: flatModel}))
	require.NoError(t, pricer.SetUnderlying(pricing.Underlying{Name: "B", Market: flatMarket, Model: flatModel, Conversion: 0.5}))
	return pricer
}

func TestATotalsErrorAllowsForSharedPaths(t *testing.T) {
	pricer, out := twoUnderlyings(t, simulator, pricing.Options{Paths: 1 << 14}), knockOut(call, 100, 0.5, pricing.Up(120), 0)
	pricer.Put(position("out", "A", "hedged", 1, out), position("in", "A", "hedged", 1, pricing.KnockIn(out)),
		position("hedge", "B", "hedged", -2, vanilla(call, 100, 0.5)),
		position("one", "A", "doubled", 1, out), position("two", "A", "doubled", 1, out), position("bad", "C", "doubled", 1, out))
	byDesk := pricing.Request{TotalsBy: []string{"desk"}, Greeks: []pricing.Greek{pricing.Delta, pricing.Vega}}
	report := check.Must(pricer.Value(t.Context(), byDesk))
	require.ErrorContains(t, report.Trades[5].Price.Err, `underlying: there is none named "C"`)
	totals := map[string]pricing.Total{}
	for _, total := range report.Totals {
		totals[total.Value] = total
	}
	require.Len(t, totals, 6)
	one, hedged, doubled := report.Trades[3], totals["hedged"], totals["doubled"]
	assert.InDelta(t, 0, math.Abs(hedged.Price.Value)+hedged.Price.StdErr, 1e-12)
	assert.NotContains(t, hedged.Greeks, pricing.Delta)
	assert.Equal(t, []int{2, 1}, []int{doubled.Trades, doubled.Failed})
	assert.InEpsilon(t, 2*one.Price.StdErr, doubled.Price.StdErr, 0.3)
	assert.InEpsilon(t, 2*one.Greeks[pricing.Delta].StdErr, doubled.Greeks[pricing.Delta].StdErr, 1e-12)
	assert.InDelta(t, 2*one.Price.Value, totals[""].Price.Value, 1e-12)
	assert.InDelta(t, report.Trades[2].Price.Value/2, totals["B"].Price.Value, 1e-12)
}

// payoffCounter counts the payoffs that are simulated.
type payoffCounter struct {
	sim.Simulator
	payoffs atomic.Int64
}

func (c *payoffCounter) Sum(ctx context.Context, p *program.Program, b program.Batch) (program.Sums, error) {
	c.payoffs.Add(int64(p.Outputs))
	return c.Simulator.Sum(ctx, p, b)
}

func TestAPricerRedoesOnlyWhatHasChanged(t *testing.T) {
	counter, o, refits := &payoffCounter{Simulator: simulator}, pricing.Options{Paths: 1024}, 0
	pricer := twoUnderlyings(t, counter, o)
	require.NoError(t, pricer.SetUnderlying(pricing.Underlying{Name: "A", Market: flatMarket, Model: flatModel, Vols: &pricing.Vols{
		Typical: 0.2, Refit: func(_ context.Context, _ sim.Simulator, _ int, shift float64) (models.Model, error) {
			refits++
			return models.BlackScholes{Vol: 0.2 + shift}, nil
		},
	}}))
	vega := pricing.Request{Greeks: []pricing.Greek{pricing.Vega}, RiskMethod: pricing.ByBump}
	simulated := func(r pricing.Request) int {
		check.Must(pricer.Value(t.Context(), r))
		return int(counter.payoffs.Swap(0))
	}
	pricer.Put(position("a", "A", "", 1, vanilla(call, 100, 0.1)), position("b", "B", "", 1, vanilla(put, 100, 0.1)))
	assert.Equal(t, 6, simulated(vega))
	assert.Equal(t, 0, simulated(vega)+simulated(pricing.Request{}))
	pricer.Put(position("c", "A", "", 1, vanilla(call, 90, 0.1)))
	assert.Equal(t, 3, simulated(vega))
	pricer.Remove("a")
	require.NoError(t, pricer.SetMarket("B", flatMarket))
	assert.Equal(t, 0, simulated(vega))

	moved := check.Market(101, 0.05, 0.02)
	require.NoError(t, pricer.SetMarket("A", moved))
	assert.Equal(t, 3, simulated(vega))
	assert.Equal(t, 2, refits)
	afresh := value(moved, flatModel, o, vega, vanilla(call, 90, 0.1)).Trades[0].Figures
	assert.Equal(t, afresh, check.Must(pricer.Value(t.Context(), vega)).Trades[1].Figures)
	pricer.Remove("b", "unknown")
	pricer.Put(position("c", "A", "", 2, vanilla(call, 90, 0.1)))
	require.Len(t, check.Must(pricer.Value(t.Context(), vega)).Trades, 1)
	require.Error(t, pricer.SetMarket("C", moved))
	require.Error(t, pricer.SetMarket("A", check.Market(-1, 0, 0)))
}

func TestOnePricerServesManyGoroutines(t *testing.T) {
	o, r := pricing.Options{Paths: 1024}, pricing.Request{Greeks: []pricing.Greek{pricing.Vega}, Totals: true}
	pricer, product := twoUnderlyings(t, simulator, o), vanilla(call, 100, 0.02)
	pricer.Put(position("a", "A", "", 1, product))
	var possible []pricing.Figures
	for _, spot := range []float64{100, 101} {
		possible = append(possible, value(check.Market(spot, 0.05, 0.02), flatModel, o, r, product).Trades[0].Figures)
	}
	var group sync.WaitGroup
	failures := make([]error, 16)
	for i := range failures {
		group.Go(func() {
			failures[i] = pricer.SetMarket("A", check.Market(float64(100+i%2), 0.05, 0.02))
			pricer.Put(position("b", "B", "", float64(i), product))
			assert.Contains(t, possible, check.Must(pricer.Value(t.Context(), r)).Trades[0].Figures)
		})
	}
	group.Wait()
	assert.Equal(t, make([]error, 16), failures)
}

func TestACancelledValuationIsNotRemembered(t *testing.T) {
	pricer := twoUnderlyings(t, simulator, pricing.Options{Paths: 1024})
	pricer.Put(position("a", "A", "", 1, vanilla(call, 100, 0.1)))
	ctx, cancel := context.WithCancel(t.Context())
	r := allGreeks
	r.Progress = func(float64) { cancel() }
	_, err := pricer.Value(ctx, r)
	require.ErrorIs(t, err, context.Canceled)
	want := value(flatMarket, flatModel, pricing.Options{Paths: 1024}, allGreeks, vanilla(call, 100, 0.1))
	assert.Equal(t, want.Trades[0].Figures, check.Must(pricer.Value(t.Context(), allGreeks)).Trades[0].Figures)
}
