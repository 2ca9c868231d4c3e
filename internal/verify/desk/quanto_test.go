package desk

import (
	"testing"

	"github.com/lockstep-mc/lockstep/internal/spec"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// A quanto is worth what its amount is in the asset's own currency, once the spot of the day has converted that.
// So a script that reads the pair prices it with no drift at all.
func TestAQuantosDriftAgreesWithConvertingEachPayment(t *testing.T) {
	const steep = "conventions: {strangle: smile}, " +
		"vols: [{expiry: 0.25, atm: 22%, rr25: -5%, bf25: 1%}, {expiry: 2, atm: 25%, rr25: -6%, bf25: 1.2%}]"
	for name, model := range map[string]string{
		"local vol": "type: local-vol", "heston": "type: heston, v0: 0.05, kappa: 1, theta: 0.07, xi: 0.5, rho: -0.6",
		"sabr": "type: sabr, beta: 1, alpha: 0.25, rho: -0.5, nu: 0.5",
	} {
		market := func(spot, domestic, foreign float64) string {
			return row("market: {spot: %v, domestic: %v, foreign: %v, %s}, model: {%s}", spot, domestic, foreign, steep, model)
		}
		s := setup{simulation: sobol(15), more: "totals: false", joined: &joining{sections: row(`underlyings:
  NKY: {currency: JPY, %s}
  USDJPY: {base: USD, currency: JPY, %s}
  EURJPY: {base: EUR, currency: JPY, %s}
  SPX: {currency: USD, %s}
correlations: [{first: NKY, second: USDJPY, correlation: 0.7}, {first: NKY, second: EURJPY, correlation: 0.5},
  {first: USDJPY, second: EURJPY, correlation: 0.4}, {first: SPX, second: USDJPY, correlation: -0.6},
  {first: SPX, second: EURJPY, correlation: 0.3}]`,
			market(100, 0.01, 0.02), market(150, 0.01, 0.04), market(160, 0.01, 0.03), market(100, 0.04, 0.01))}}
		const put = "option: put, strike: 100, expiry: 2, underlying: "
		got := s.prices(t, t.TempDir(), spec.Overrides{},
			"type: vanilla, quanto: USD, "+put+"NKY", "type: converted_put, strike: 100, expiry: 2, asset: NKY, underlying: USDJPY",
			"type: vanilla, quanto: EUR, "+put+"SPX", "type: converted_put, strike: 100, expiry: 2, asset: SPX, underlying: EURJPY",
			"type: converted_put, strike: 100, expiry: 2, asset: SPX, underlying: USDJPY", "type: vanilla, "+put+"SPX",
		).Trades
		missed := missesOf(t)
		missed.agree(got[0].Price, got[1].Price, 0.01, name, "into the base")
		missed.agree(got[2].Price, got[3].Price, 0.01, name, "across two pairs")
		missed.agree(got[4].Price, got[5].Price, 0.01, name, "out of the base, and back")
	}
}

func TestWhatAJointTradeLacksIsItsOwnError(t *testing.T) {
	s := setup{simulation: "paths: 1024", more: "totals: false", joined: &joining{sections: row(`underlyings:
  A: {%s}
  B: {%[1]s}
  C: {%[1]s}
  Y: {%s}
  H: {currency: USD, market: {%s}, model: {%s}}
correlations: [{first: A, second: B, correlation: 0.5}, {first: A, second: Y, correlation: 0}, {first: A, second: H, correlation: 0}]
baskets:
  AB: {kind: sum, weights: {A: 1, B: 1}}
  AC: {kind: sum, weights: {A: 1, C: 1}}
  AH: {kind: sum, weights: {A: 1, H: 1}}`, asset("USD", flat), asset("JPY", flat), flatMarket, hybrid)}}
	const call = "type: vanilla, option: call, strike: 200, expiry: 1, underlying: "
	wants := [][2]string{
		{call + "AC", "the trade needs that of A and C"},
		{call + "AH", "H is under hw-dupire"},
		{call + "Y, quanto: USD", "needs a pair that links the two"},
		{"type: converted_put, strike: 100, expiry: 2, asset: Q, underlying: A", `reads "q", which is no underlying`},
		{"type: digital, payout: foreign, option: call, strike: 200, expiry: 1, underlying: AB", "can be delivered"},
		{"type: vanilla, option: call, strike: -1, expiry: 1, underlying: AB", "below 0"},
		{"type: asian, option: call, strike: 200, expiry: 1, underlying: AB, fixings: " + dates(-5, 9), "no fixing for " + date(-5) + " of A, B"},
	}
	var trades []string
	for _, want := range wants {
		trades = append(trades, want[0])
	}
	got := s.prices(t, t.TempDir(), spec.Overrides{}, append(trades, call+"AB")...).Trades
	for i, want := range wants {
		require.ErrorContains(t, got[i].Price.Err, want[1])
	}
	assert.NoError(t, got[len(wants)].Price.Err)
}

func TestABasketsPastCountsADayOnWhichOneMarketWasShut(t *testing.T) {
	running := func(history string) string {
		return row("{currency: USD, market: {%s, history: [%s]}, model: {type: black-scholes, vol: 20%%}}", flatMarket, history)
	}
	s := setup{simulation: "paths: 1024", joined: &joining{row(`underlyings: {A: %s, B: %s}
correlations: [{first: A, second: B, correlation: 0.5}]
baskets: {W: {kind: worst, weights: {A: 1, B: 1}}}`,
		running(row("{date: %s, spot: 99}, {date: %s, spot: 98}", date(-3), date(-1))),
		running(row("{date: %s, spot: 101}, {date: %s, spot: 70}, {date: %s, spot: 97}", date(-3), date(-2), date(-1)))), ", underlying: W"}}
	got := s.prices(t, t.TempDir(), spec.Overrides{},
		"type: one-touch, pay: expiry, barrier_type: down, barrier: 80, expiry: 1, window_start: "+date(-3),
		"type: asian, option: call, strike: 0, expiry: 0, fixings: "+dates(-3, -2, -1),
	).Trades
	assert.InDelta(t, discount(flat, 1), got[0].Price.Value, rounding)
	assert.InDelta(t, (99+70+97)/3.0, got[1].Price.Value, rounding)
	require.Len(t, got[1].Warnings, 1)
	assert.Contains(t, got[1].Warnings[0].Message, "A has no fixing for 2 days ago")
}

func TestAHeavyTailInOneAssetOfABasketIsWarnedOf(t *testing.T) {
	s := setup{simulation: "paths: 8192, steps_per_year: 8", joined: &joining{row(`underlyings:
  A: {%s}
  B: {currency: USD, market: {%s}, model: {type: heston, v0: 0.1, kappa: 0.1, theta: 0.3, xi: 1, rho: 0.9}}
correlations: [{first: A, second: B, correlation: 0.5}]
baskets: {T: {kind: best, weights: {A: 1, B: 1}}}`, asset("USD", flat), flatMarket), ", underlying: T"}}
	got := s.run(t, "type: vanilla, option: call, strike: 100, expiry: 30", "type: vanilla, option: put, strike: 100, expiry: 30").Trades
	require.Len(t, got[0].Warnings, 1)
	assert.Equal(t, "heavy-tail", got[0].Warnings[0].Code)
	assert.Empty(t, got[1].Warnings)
}
