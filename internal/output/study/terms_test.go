package study

import (
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/lockstep-mc/lockstep/internal/opinion/claim"
	"github.com/lockstep-mc/lockstep/internal/testkit/check"
	"github.com/lockstep-mc/lockstep/internal/valuation/trade"
	"github.com/lockstep-mc/lockstep/market"
)

func knockIn(b trade.Barrier) trade.Product {
	return trade.BarrierOption{Vanilla: trade.Vanilla{Option: market.Call, Strike: 95, Expiry: 1}, Knock: trade.Knock{Barrier: b, In: true}}
}

func note(knockIn trade.Barrier) trade.Product {
	return trade.Autocallable{Fixings: []float64{0.5, 1}, Triggers: []float64{110}, Strike: 95, KnockIn: knockIn}
}

func TestTermsAreTheLevelsAndDatesOfTheProduct(t *testing.T) {
	none, strike, leg := math.Inf(1), new(95.0), market.Leg{Start: 0.5, Maturity: 1.5, Frequency: 2}
	between := func(lower, upper float64, observations ...float64) claim.Barrier {
		return claim.Barrier{Lower: lower, Upper: upper, End: 1, Observations: observations}
	}
	bond := []market.Cashflow{{Date: 3, Amount: 100}}
	for _, want := range []Terms{
		{Product: trade.Vanilla{Option: market.Call, Strike: 95, Expiry: 1}, Strike: strike, Barrier: claim.NoBarrier()},
		{Product: knockIn(trade.Up(120).Observed(4).NotHit()), Strike: strike, Barrier: between(-none, 120, 0.25, 0.5, 0.75, 1)},
		{Product: knockIn(trade.Down(80).HitAt(-0.3)), Strike: strike, Barrier: between(80, none), WasHit: true},
		{Product: knockIn(trade.Between(80, 120).ObservedAt(0.5, 0.2)), Strike: strike, Barrier: between(80, 120, 0.2, 0.5)},
		{Product: trade.NoTouch{Expiry: 1, Barrier: trade.Up(120).ObservedAt(1)}, Barrier: between(-none, 120, 1)},
		{
			Product: trade.NoTouch{Expiry: 1, Barrier: trade.Down(80).Window(0.2, 0.6)},
			Barrier: claim.Barrier{Lower: 80, Upper: none, Start: 0.2, End: 0.6},
		},
		{Product: note(trade.Down(47.5)), Strike: strike, Barrier: between(47.5, none)},
		{
			Product: trade.RangeAccrual{Lower: 90, Upper: none, Expiry: 1, Fixings: []float64{1}},
			Barrier: claim.NoBarrier(),
			Range:   []float64{90, none},
		},
		{Product: trade.ForwardStart{Option: market.Call, Strike: 1.05, Start: 0.5, Expiry: 1}, Barrier: claim.NoBarrier()},
		{Product: trade.Swaption{Side: market.Call, Rate: 0.01, Leg: leg}, Strike: new(0.01), Barrier: claim.NoBarrier()},
		{
			Product: trade.Cap{Option: market.Call, Strike: 0.01, Leg: leg, Knock: trade.Knock{Barrier: trade.Up(0.025)}},
			Strike:  new(0.01),
			Barrier: between(-none, 0.025, 0.5, 1),
		},
		{
			Product: trade.BondOption{Option: market.Put, Strike: 95, Expiry: 1, Cashflows: bond, Knock: trade.Knock{Barrier: trade.Up(99)}},
			Strike:  strike,
			Barrier: between(-none, 99),
		},
	} {
		assert.Equal(t, want, check.Must(termsOf(want.Product, lognormal().Market)), "%+v", want.Product)
	}
	later := trade.Paid{Product: knockIn(trade.Up(120)), Dates: []float64{2}}
	want := Terms{Product: later.Product, Strike: strike, Barrier: between(-none, 120)}
	assert.Equal(t, want, check.Must(termsOf(later, lognormal().Market)))
}

func TestAHitInTheHistoryOrTodayColoursEveryPath(t *testing.T) {
	u := lognormal()
	u.Market.History = check.Must(market.NewHistory([]market.Fixing{{Time: -0.5, Spot: 98}, {Time: -0.25, Spot: 79}}))
	down := trade.Down(80)
	for name, c := range map[string]struct {
		product    trade.Product
		hit, drawn bool
	}{
		"in its window":          {knockIn(down.Window(-0.3, 1)), true, true},
		"before its window":      {knockIn(down.Window(-0.2, 1)), false, true},
		"in a window now over":   {knockIn(down.Window(-0.3, -0.1)), true, false},
		"in a periodic window":   {knockIn(down.Observed(4).Window(-0.3, -0.1).HitAt(-0.25)), true, false},
		"never, in one now over": {knockIn(down.Window(-0.6, -0.4)), false, false},
		"on an observation":      {knockIn(down.ObservedAt(-0.25, 0.5)), true, true},
		"between observations":   {knockIn(down.ObservedAt(-0.5, 0.5)), false, true},
		"denied by the trade":    {knockIn(down.Window(-0.3, 1).NotHit()), true, true},
		"by today's spot":        {knockIn(trade.Down(100).ObservedAt(0, 0.5)), true, true},
		"of a note":              {note(down.Window(-0.3, 1)), true, true},
	} {
		fan, err := lab.Fan(t.Context(), u, holding(1, c.product))
		require.NoError(t, err, name)
		assert.Equal(t, c.hit, fan.WasHit, name)
		assert.Equal(t, c.drawn, fan.Barrier.Exists(), name)
		for _, path := range fan.Paths {
			assert.Equal(t, c.hit, path.Hit == 0, name)
		}
	}
}
