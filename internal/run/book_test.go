package run

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/lockstep-mc/lockstep/internal/base/warning"
	"github.com/lockstep-mc/lockstep/internal/spec"
	"github.com/lockstep-mc/lockstep/internal/testkit/check"
	"github.com/lockstep-mc/lockstep/internal/valuation"
	"github.com/lockstep-mc/lockstep/internal/valuation/trade"
	"github.com/lockstep-mc/lockstep/market"
)

const header = "id,type,option,strike,expiry,barrier_type,barrier,lower,upper,rebate,pay,monitoring,window_start,window_end\n"

func bookFrom(t *testing.T, job, rows string) opened {
	t.Helper()
	path := filepath.Join(t.TempDir(), "book.csv")
	require.NoError(t, os.WriteFile(path, []byte(header+rows), 0o600))
	return check.Must(openText(t, "valuation_date: 2017-01-01\nsimulation: {paths: 100}\n"+job, spec.Overrides{Trades: path}))
}

func TestEveryTradeTypeIsRead(t *testing.T) {
	both := trade.Between(80, 120)
	call := trade.Vanilla{Option: market.Call, Strike: 100, Expiry: 1}
	put := trade.Vanilla{Option: market.Put, Strike: 100, Expiry: 1}
	for row, want := range map[string]trade.Product{
		"Vanilla,CALL,100,1Y,,,,,0,expiry,continuous,,": trade.Vanilla{Option: market.Call, Strike: 100, Expiry: 1},
		"digital,put,90,2,,,,,,,,,":                     trade.Digital{Option: market.Put, Strike: 90, Expiry: 2},
		"barrier,call,100,1,up-out,120,,,3,,12,,": trade.BarrierOption{
			Vanilla: call, Knock: trade.Knock{Barrier: trade.Up(120).Observed(12)}, Rebate: 3,
		},
		"barrier,call,100,1,up-in,120,,,,,,0.2,": trade.BarrierOption{
			Vanilla: call, Knock: trade.Knock{Barrier: trade.Up(120).Window(0.2, 1), In: true},
		},
		"barrier,put,100,1,down-out,80,,,,,,,0.6": trade.BarrierOption{
			Vanilla: put, Knock: trade.Knock{Barrier: trade.Down(80).Until(0.6)},
		},
		"barrier,put,100,1,down-in,80,,,,,73D 0.5,,": trade.BarrierOption{
			Vanilla: put, Knock: trade.Knock{Barrier: trade.Down(80).ObservedAt(0.2, 0.5), In: true},
		},
		"double-barrier,put,100,1,in,,80,120,,,[1],,": trade.BarrierOption{
			Vanilla: put, Knock: trade.Knock{Barrier: both.ObservedAt(1), In: true},
		},
		"double-barrier,put,100,1,out,,80,120,,,,,": trade.BarrierOption{
			Vanilla: put, Knock: trade.Knock{Barrier: both},
		},
		"one-touch,,,1,up,120,,,,hit,,,":        trade.Touch{Expiry: 1, Barrier: trade.Up(120), PayAtHit: true},
		"no-touch,,,1,down,80,,,,,2018-01-01,,": trade.NoTouch{Expiry: 1, Barrier: trade.Down(80).ObservedAt(1)},
		"NT,,,1,U,120,,,,,1 000,,":              trade.NoTouch{Expiry: 1, Barrier: trade.Up(120).Observed(1000)},
		"double-touch,,,1,,,80,120,,,,,":        trade.Touch{Expiry: 1, Barrier: both},
		"double-no-touch,,,1,,,80,120,,,,,":     trade.NoTouch{Expiry: 1, Barrier: both},
	} {
		b := bookFrom(t, flatMarket+blackScholes, "a,"+row)
		require.NoError(t, b.Spec.Trades[0].Err)
		assert.Equal(t, valuation.Trade{ID: "a", Notional: 1, Product: want}, b.Spec.Trades[0].Trade)
	}
}

func TestABadRowFailsAloneWithItsLine(t *testing.T) {
	for row, want := range map[string]string{
		"b,vanila,call,100,1,,,,,,,,,":                  `type: "vanila" is not one of`,
		"b,vanilla,call,abc,1,,,,,,,,,":                 `strike: "abc" is not a number`,
		"b,vanilla,put,-0.004,1,,,,,,,,,":               "strike: -0.004 is below 0",
		"b,vanilla,call,100,1716-12-31,,,,,,,,,":        "expiry: is 300.203 years before",
		"b,vanilla,call,100,1,,120,,,,,,,":              "barrier: does not apply to a vanilla",
		"b,barrier,call,100,1,up-out,,,,,,,,":           "barrier: is missing",
		"b,barrier,call,100,1,up,120,,,,,,,":            `barrier_type: "up" is not one of`,
		"b,barrier,call,100,1,up-out,120,,,,,1M,,":      `monitoring: "1M" must be continuous`,
		"b,barrier,call,100,1,up-out,120,,,3,expiry,,,": "pay: does not apply",
		`b,no-touch,,,1,up,120,,,,,"1,000",,`:           `monitoring: "1,000" could be thousands`,
		"b,one-touch,,,1,up,120,,,,,,,":                 "pay: is missing",
		"a,vanilla,call,100,1,,,,,,,,,":                 `id: "a" is already used at`,
		",vanilla,call,100,1,,,,,,,,,":                  "id: is missing",
	} {
		b := bookFrom(t, flatMarket+blackScholes, "a,vanilla,call,100,1,,,,,,,,,\n"+row)
		results, _ := b.price(t)
		require.NoError(t, results.Trades[0].Price.Err)
		assert.Positive(t, results.Trades[0].Price.Value)
		assert.ErrorContains(t, results.Trades[1].Price.Err, "book.csv:3: "+want)
	}
}

func TestDoubtfulResultsWarn(t *testing.T) {
	b := bookFrom(t, withVols("[{expiry: 1, atm: 10%}, {expiry: 2, atm: 10%}]")+"model: {type: black-scholes}",
		"within,vanilla,call,100,1.5,,,,,,,,,\nlong,vanilla,call,100,3,,,,,,,,,\n"+
			"short,vanilla,call,100,0.5,,,,,,,,,\nfar,vanilla,call,900,1,,,,,,,,,")
	_, warnings := b.price(t)
	text := strings.Join(warning.Messages(warnings), "\n")
	assert.Contains(t, text, "book.csv:3: long and 1 more: the expiry is outside the quoted ones")
	assert.Contains(t, text, "book.csv:5: far: every path paid the same")
}

func TestTradesBeyondTheReachOfHagansFormulaWarn(t *testing.T) {
	for _, job := range []string{
		withVols("10%") + "model: {type: sabr, beta: 1, rho: 0, nu: 0.4}",
		withVols("60%") + sabr,
		withVols("20%") + "model: {type: sabr, beta: 0, boundary: absorbing}",
	} {
		b := bookFrom(t, job, "near,vanilla,put,100,0.5,,,,,,,,,\nfar,vanilla,put,100,10,,,,,,,,,")
		_, warnings := b.price(t)
		require.Len(t, warnings, 1)
		assert.Contains(t, warnings[0].Message, "book.csv:3: far: Hagan's formula is unreliable")
	}
}
