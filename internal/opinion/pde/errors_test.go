package pde_test

import (
	"context"
	"math"
	"sync"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/lockstep-mc/lockstep/internal/base/fault"
	"github.com/lockstep-mc/lockstep/internal/opinion/claim"
	"github.com/lockstep-mc/lockstep/internal/opinion/pde"
	"github.com/lockstep-mc/lockstep/internal/testkit/check"
	"github.com/lockstep-mc/lockstep/market"
	"github.com/lockstep-mc/lockstep/models"
)

func TestModelsWithNoPDEAreRefused(t *testing.T) {
	based := hybrid
	based.Base = models.Mixed{Spread: 0.3, States: 3}
	for _, model := range []models.Model{nil, based, models.SLV{}, hybrid.Domestic, models.SABR{Alpha: 1, Beta: 0.25, Boundary: models.Free}} {
		_, _, err := pde.Price(t.Context(), yen, model, vanilla(call, 100, 1), 1)
		require.ErrorIs(t, err, pde.ErrNoPDE)
		assert.False(t, pde.Supports(model))
	}
	require.ErrorContains(t, pde.CheckModel(based), "only without a base")
	assert.True(t, pde.Supports(hybrid))
}

func TestBadInputNamesItsField(t *testing.T) {
	plain, black := vanilla(call, 100, 1), models.BlackScholes{Vol: 0.1}
	early, explosive := plain, hybrid
	early.Paid, explosive.Domestic = 0.5, models.ConstantHullWhite(-1, 0.01)
	for _, c := range []struct {
		field      string
		m          market.Market
		model      models.Model
		option     claim.Option
		refinement int
	}{
		{"refinement", yen, black, plain, 0},
		{"refinement", yen, black, plain, pde.MostRefinement + 1},
		{"refinement", yen, hybrid, vanilla(call, 100, 30), 4},
		{"refinement", yen, models.Heston{V0: 1e-8, Xi: 1, Rho: 1}, plain, 1},
		{"monitoring", yen, hybrid, observed(out(vanilla(call, 100, 30), 0, 150), evenly(30*365, 30)...), 1},
		{"monitoring", yen, black, observed(out(plain, 0, 150), 0.5, 0.4), 1},
		{"monitoring", yen, black, observed(out(plain, 0, 150), 2), 1},
		{"spot", market.Market{}, black, plain, 1},
		{"dividends", share, hybrid, plain, 1},
		{"vol", yen, models.BlackScholes{}, plain, 1},
		{"vol", yen, models.BlackScholes{Vol: 50}, plain, 1},
		{"vol", yen, models.BlackScholes{Vol: math.NaN()}, plain, 1},
		{"vol", yen, models.BlackScholes{Vol: 1e-5}, out(plain, 99, inf), 1},
		{"sigma", yen, explosive, vanilla(call, 100, 30), 1},
		{"v0", yen, models.Heston{Kappa: 1, Xi: 1}, plain, 1},
		{"nu", yen, models.SABR{Alpha: 0.1, Beta: 1, Nu: 5}, plain, 1},
		{"alpha", yen, models.SABR{}, plain, 1},
		{"expiry", yen, black, vanilla(call, 100, 0), 1},
		{"strike", yen, black, vanilla(call, inf, 1), 1},
		{"option", yen, black, vanilla(2, 100, 1), 1},
		{"payment_date", yen, black, early, 1},
		{"rebate", yen, black, withRebate(out(plain, 0, 120), math.NaN()), 1},
		{"barrier", yen, black, out(plain, 120, 90), 1},
		{"barrier", yen, black, out(plain, 0, 100), 1},
		{"window_start", yen, black, window(out(plain, 0, 120), 0.6, 0.5), 1},
		{"window_end", yen, black, window(out(plain, 0, 120), 0.6, 1.5), 1},
	} {
		_, _, err := pde.Price(t.Context(), c.m, c.model, c.option, c.refinement)
		var field *fault.Field
		require.ErrorAs(t, err, &field, "%s", c.field)
		assert.Equal(t, c.field, field.Name, "%v", err)
	}
}

// A no-touch is a discounted probability, whatever the model and the dates.
func TestExtremeInputGivesAProbabilityOrAnError(t *testing.T) {
	t.Parallel()
	w := newWorst(t, "excess over a probability's range")
	check.Property(t, func(rt *rapid.T) {
		pick := func(name string, values ...float64) float64 { return rapid.SampledFrom(values).Draw(rt, name) }
		expiry, vol, rho := pick("expiry", 1, 1e-7, day, 30, 200), pick("vol", 0.1, 1e-5, 0.003, 1), pick("rho", 0, -1, 1)
		rate, still := models.ConstantHullWhite(pick("reversion", 0, -0.2, 10), pick("sigma", 0.01, 1e-9)), models.ConstantHullWhite(0, 0)
		model := rapid.SampledFrom([]models.Model{
			models.BlackScholes{Vol: vol},
			models.LocalVol{Vol: tabulated(func(x float64) float64 { return vol * max(0, 1-4*x) })},
			models.SABR{Alpha: vol * 10, Beta: 0.5},
			models.Hybrid{Domestic: rate, Foreign: still, Vol: vol, Correlations: models.Correlations{SpotDomestic: rho}},
		}).Draw(rt, "model")
		o := noTouch(pick("lower", 0, 1e-300, 50, 100-1e-9), pick("upper", inf, 100+1e-9, 110, 1e300), expiry)
		switch pick("watch", 0, 1, 2, 3) {
		case 1:
			o = window(o, expiry*pick("start", 1e-12, 0.5, 1-1e-12), expiry)
		case 2:
			o = window(o, 0, expiry*pick("end", 1e-12, 1e-6, 0.5))
		case 3:
			o = observed(o, expiry*pick("first", 1e-12, 1e-5, 0.5-1e-12), expiry/2)
		}
		m := check.Market(100, pick("rate", 0.02, -0.05, 0.5), 0)
		got, estimate, err := pde.Price(t.Context(), m, model, o, 1)
		if field := (*fault.Field)(nil); err != nil {
			require.ErrorAs(rt, err, &field)
			return
		}
		discount := m.Domestic.Discount(expiry)
		excess := max(0, -got, got-discount)
		w.see(excess/discount, "%T, %+v", model, o)
		require.LessOrEqual(rt, excess, estimate+1e-9*discount)
		require.Less(rt, excess, 0.01*discount)
	})
}

func TestCancellingStopsALongSolveAtOnce(t *testing.T) {
	ctx, cancel := context.WithTimeout(t.Context(), 20*time.Millisecond)
	defer cancel()
	start := time.Now()
	_, _, err := pde.Price(ctx, yen, hybrid, vanilla(call, 100, 30), 2)
	require.ErrorIs(t, err, context.DeadlineExceeded)
	assert.Less(t, time.Since(start), 2*time.Second)
}

func TestConcurrentCallsGiveTheSamePrice(t *testing.T) {
	o := observed(out(vanilla(call, 100, 1), 80, 130), 0.3, 0.6)
	want := price(t, share, shareLocal(), o)
	var group sync.WaitGroup
	for range 4 {
		group.Go(func() {
			got, _, _ := pde.Price(t.Context(), share, shareLocal(), o, 1)
			assert.InDelta(t, want, got, 0)
		})
	}
	group.Wait()
}
