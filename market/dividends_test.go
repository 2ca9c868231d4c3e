package market_test

import (
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/lockstep-mc/lockstep/internal/testkit/check"
	"github.com/lockstep-mc/lockstep/market"
)

// With no volatility the spot is the forward, and a spot that starts on the floor ends at zero.
func TestForwardAndFloorFollowASpotThatPaysEachDividend(t *testing.T) {
	check.Property(t, func(t *rapid.T) {
		m, carry := check.Market(100, 0.05, 0.01), 0.04
		var payments []market.Dividend
		for i := range rapid.IntRange(1, 8).Draw(t, "count") {
			payments = append(payments, market.Dividend{
				ExDate:     0.5 * float64(i+1),
				Cash:       rapid.Float64Range(0, 4).Draw(t, "cash"),
				Proportion: rapid.Float64Range(0, 0.1).Draw(t, "proportion"),
			})
		}
		m.Dividends = check.Must(market.NewDividends(rapid.Permutation(payments).Draw(t, "order")))
		spot, floor := m.Spot, m.Floor(0)
		for _, d := range payments {
			assert.InDelta(t, spot*math.Exp(0.4*carry), m.Forward(d.ExDate-0.1), 1e-10)
			pay := func(s float64) float64 { return s*math.Exp(0.5*carry)*(1-d.Proportion) - d.Cash }
			spot, floor = pay(spot), pay(floor)
			assert.InDelta(t, spot, m.Forward(d.ExDate), 1e-10)
			assert.InDelta(t, floor, m.Floor(d.ExDate), 1e-10)
		}
		assert.InDelta(t, 0, floor, 1e-10)
	})
}

func TestBadDividendsAreRefused(t *testing.T) {
	for want, d := range map[string]market.Dividend{
		"row 2: ex_date: must be after":  {Cash: 1},
		"row 2: ex_date: is given twice": {ExDate: 1, Cash: 1},
		"row 2: cash: must be from 0":    {ExDate: 2, Cash: -1},
		"row 2: proportion: must be":     {ExDate: 2, Proportion: 1},
	} {
		_, err := market.NewDividends([]market.Dividend{{ExDate: 1, Cash: 1}, d})
		require.ErrorContains(t, err, want)
	}
	m := market.Market{Spot: 5, Dividends: check.Must(market.NewDividends([]market.Dividend{{ExDate: 1, Cash: 6}}))}
	require.ErrorContains(t, m.Check(), "dividends: those in cash are worth 6 today")
}
