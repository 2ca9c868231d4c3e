package job

import (
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/lockstep-mc/lockstep/internal/claim"
	"github.com/lockstep-mc/lockstep/internal/study"
)

func TestTermsAreTheLevelsAndDatesOfTheRow(t *testing.T) {
	const option = "option: call, strike: 95, expiry: 1, "
	none, strike := math.Inf(1), new(95.0)
	between := func(lower, upper float64, observations ...float64) claim.Barrier {
		return claim.Barrier{Lower: lower, Upper: upper, End: 1, Observations: observations}
	}
	for trade, want := range map[string]study.Terms{
		option + "type: vanilla, monitoring: continuous":                                                      {Strike: strike, Barrier: between(-none, none)},
		option + "type: barrier, barrier_type: Up-Out, barrier: 120, monitoring: 12, barrier_hit: no":         {Strike: strike, Barrier: between(-none, 120), PerYear: 12},
		option + "type: barrier, barrier_type: down-in, barrier: 80, barrier_hit: 2015-04-13":                 {Strike: strike, Barrier: between(80, none), WasHit: true},
		option + "type: double-barrier, barrier_type: out, lower: 80, upper: 120, monitoring: [0.5, 73D]":     {Strike: strike, Barrier: between(80, 120, 0.2, 0.5)},
		"type: no-touch, barrier_type: up, barrier: 120, expiry: 1, monitoring: expiry":                       {Barrier: between(-none, 120, 1)},
		"type: no-touch, barrier_type: down, barrier: 80, expiry: 1, window_start: 0.2, window_end: 0.6":      {Barrier: claim.Barrier{Lower: 80, Upper: none, Start: 0.2, End: 0.6}},
		"type: autocallable, strike: 95, expiry: 1, fixings: 4, trigger: 100%, coupon: 2%, barrier: 50%":      {Strike: strike, Barrier: between(47.5, none)},
		"type: range-accrual, lower: 90, expiry: 1, fixings: 4":                                               {Barrier: between(-none, none), Range: []float64{90, none}},
		"type: forward-start, option: call, strike: 105%, start: 0.5, expiry: 1":                              {Barrier: between(-none, none)},
		"type: cap, strike: 1%, start: 0.5, maturity: 1.5, frequency: 2, barrier_type: up-out, barrier: 2.5%": {Strike: new(0.01), Barrier: between(-none, 0.025, 0.5, 1)},
	} {
		reader := oneTrade(monday, "", trade).readers[0]
		require.NoError(t, reader.Err())
		want.Product = reader.product
		assert.Equal(t, want, reader.terms(), trade)
	}
}
