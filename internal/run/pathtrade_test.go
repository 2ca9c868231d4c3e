package run

import (
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/lockstep-mc/lockstep/internal/valuation/trade"
	"github.com/lockstep-mc/lockstep/market"
)

// oneTrade is valued on Monday 27 July 2015, unless today is another.
func oneTrade(t *testing.T, today, marketKeys, row string) opened {
	t.Helper()
	return load(t, "valuation_date: "+today+"\nmarket: {spot: 100, domestic: 0, "+marketKeys+"}\n"+blackScholes+
		"simulation: {paths: 2}\ntrades: [{id: a, "+row+"}]")
}

const monday = "2015-07-27"

func TestEveryTradeOnFixingsIsRead(t *testing.T) {
	halves := []float64{0.5, 1}
	for row, want := range map[string]trade.Product{
		"type: asian, option: put, strike: 9, expiry: 1, fixings: 2, average: geometric": trade.Asian{
			Option: market.Put, Strike: 9, Expiry: 1, Fixings: halves, Geometric: true,
		},
		"type: lookback, option: call, expiry: 1, start: -1, extreme: 90": trade.Lookback{
			Option: market.Call, Expiry: 1, Extreme: new(90.0), Start: -1,
		},
		"type: forward-start, option: call, strike: 105%, start: 0.5, expiry: 1": trade.ForwardStart{
			Option: market.Call, Strike: 1.05, Start: 0.5, Expiry: 1,
		},
		"type: range-accrual, lower: 1, upper: 2, coupon: 3%, expiry: 1, fixings: 0.5 1": trade.RangeAccrual{
			Lower: 1, Upper: 2, Coupon: 0.03, Expiry: 1, Fixings: halves,
		},
		"type: tarf, option: put, strike: 9, target: 2, last_gain: full, fixings: [0.5, 1], payment_date: [1, 2]": trade.Paid{
			Product: trade.TargetForward{Option: market.Put, Strike: 9, Target: 2, Gearing: 1, Fixings: halves, Last: trade.FullGain},
			Dates:   []float64{1, 2},
		},
		"type: autocallable, strike: 200, trigger: [100%, 190], coupon: 2%, coupon_level: 75%, memory: yes, " +
			"barrier: 50%, monitoring: expiry, fixings: [0.5, 1]": trade.Autocallable{
			Fixings: halves, Triggers: []float64{200, 190}, Coupon: 0.02, CouponLevel: new(150.0), Memory: true,
			Strike: 200, KnockIn: trade.Down(100).ObservedAt(1),
		},
		"type: no-touch, barrier_type: up, barrier: 120, expiry: 1, barrier_hit: 2015-05-15": trade.NoTouch{
			Expiry: 1, Barrier: trade.Up(120).HitAt(-0.2),
		},
	} {
		b := oneTrade(t, monday, "", row)
		require.NoError(t, b.Spec.Trades[0].Err)
		assert.Equal(t, want, b.Spec.Trades[0].Product)
	}
}

func TestAScheduleHasTheSameDatesOnEveryValuationDate(t *testing.T) {
	for schedule, want := range map[string]string{
		"start: 2015-05-29, expiry: 2015-09-30, fixings: monthly": "06-30 07-30 08-31 09-30",
		"start: 2015-07-22, expiry: 2015-07-30, fixings: daily":   "07-23 07-24 07-27 07-29 07-30",
		"start: 2015-07-07, expiry: 2015-08-04, fixings: weekly":  "07-14 07-21 07-29 08-04",
		"start: 2015-07-01, expiry: 2015-08-12, fixings: 4":       "07-13 07-22 08-03 08-12",
	} {
		for _, today := range []string{"2015-03-02", monday, "2015-07-29"} {
			b := oneTrade(t, today, "holidays: [2015-07-28]", "type: asian, option: call, strike: 1, "+schedule)
			require.NoError(t, b.Spec.Trades[0].Err)
			var dates []string
			for _, fixing := range b.Spec.Trades[0].Product.(trade.Asian).Fixings {
				dates = append(dates, b.Calendar.Date(fixing).Format(time.DateOnly)[5:])
			}
			assert.Equal(t, want, strings.Join(dates, " "), today)
		}
	}
}

func TestABadTradeOnFixingsNamesItsField(t *testing.T) {
	const asian = "type: asian, option: call, strike: 100, expiry: 1Y, "
	for row, want := range map[string]string{
		asian + "fixings: 1M":                                                       `fixings: "1M" must be a count`,
		asian + "fixings: 1e9":                                                      "fixings: may be at most",
		asian + "fixings: 300, start: 0":                                            "do not fall on different business days",
		asian + "fixings: 4, start: 2Y":                                             "start: must be before the expiry",
		asian + "fixings: [1Y], start: 0":                                           "start: does not apply",
		asian + "fixings: monthly, start: 2015-05-27":                               "history: the market has no fixing for 2015-06-29",
		asian + "fixings: 4, barrier_hit: yes":                                      "barrier_hit: does not apply",
		"type: lookback, option: put, start: -1, expiry: 1":                         "extreme: is missing",
		"type: forward-start, option: put, strike: 100, start: 0.5, expiry: 1":      "strike: is a multiple of the spot",
		"type: tarf, option: put, strike: 1, target: 1, fixings: [0.5], expiry: 1":  "expiry: must be the last of the fixings",
		"type: autocallable, strike: 100, trigger: 1.05, coupon: 1%, fixings: [1]":  "for a share of the strike write 105%",
		"type: no-touch, barrier_type: up, barrier: 120, expiry: 1, barrier_hit: 1": "must be yes, no, or the date",
	} {
		prices, _ := oneTrade(t, monday, "", row).price(t)
		require.ErrorContains(t, prices.Trades[0].Price.Err, "job.yaml:")
		assert.ErrorContains(t, prices.Trades[0].Price.Err, want)
	}
}

func TestABadBookSectionIsRefusedWithItsPlace(t *testing.T) {
	const two = "underlyings:\n  A: {currency: USD, market: {spot: 1, domestic: 0}, model: {type: black-scholes, vol: 0.1}}\n" +
		"  B: {currency: JPY, market: {spot: 1, domestic: 0}, model: {type: black-scholes, vol: 0.1}}\n"
	const badHoliday = "valuation_date: 2015-07-27\nmarket: {spot: 1, domestic: 0, holidays: [2015-13-01]}\n"
	for text, want := range map[string]string{
		two + flatMarket:                    "job.yaml:4: market: goes under each",
		strings.Replace(two, "B:", "a:", 1): "job.yaml:3: a: needs a name that differs",
		two:                                 "job.yaml:3: currency: JPY cannot be added to USD",

		two + "totals: {currency: USD, rates: {GBP: 1}}":            "GBP: is the totals' own currency, or that of no underlying",
		two + "scenarios: {spot: [5]}":                              "job.yaml:4: spot: 5 would be a move of 500%",
		two + "scenarios: {spot: [-100%]}":                          "leaves nothing",
		two + "scenarios: {vol: [1%, 1%]}":                          "is given twice",
		two + "scenarios: {shocks: [{scenario: s, underlying: C}]}": `underlying: "C" is not one of A, B`,

		"market: {spot: 1, domestic: 0, spot_lag: 2}\n" + blackScholes: "spot_lag: needs a valuation_date",
		badHoliday + blackScholes:                                      `holidays: "2015-13-01" is not a real date`,
	} {
		err := refusalOf(t, strings.TrimSpace(text)+"\ntrades: []")
		assert.ErrorContains(t, err, want)
	}
}
