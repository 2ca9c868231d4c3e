package market_test

import (
	"math"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/lockstep-mc/lockstep/internal/testkit/check"
	"github.com/lockstep-mc/lockstep/market"
)

func day(text string) time.Time { return check.Must(time.Parse(time.DateOnly, text)) }

func eurusdOn(today time.Time) *market.Settlement {
	return check.Must(market.NewSettlement(today, market.SettlementRules{
		SpotLag:          2,
		Holidays:         []time.Time{day("2015-12-25"), day("2016-01-01")},
		DeliveryHolidays: []time.Time{day("2015-11-11"), day("2015-11-26")},
	}))
}

func TestSpotDates(t *testing.T) {
	for today, want := range map[string]string{
		"2015-07-27": "2015-07-29",
		"2015-07-30": "2015-08-03", // over a weekend
		"2015-12-23": "2015-12-28", // and a holiday
		"2015-11-10": "2015-11-12", // New York's holiday counts towards the lag
		"2015-11-09": "2015-11-12", // but delivers nothing
	} {
		assert.InDelta(t, market.YearFraction(day(today), day(want)), eurusdOn(day(today)).Delivery(0), 1e-15, today)
	}
}

// Those from 27 July 2015 are the expiries of Frankena (2016), table 5.
func TestExpiriesOfTenors(t *testing.T) {
	for _, c := range []struct {
		today        string
		months, days int
		want         string
	}{
		{"2015-07-27", 0, 7, "2015-08-03"}, {"2015-07-27", 2, 0, "2015-09-25"}, {"2015-07-27", 3, 0, "2015-10-27"},
		{"2015-07-27", 6, 0, "2016-01-27"}, {"2015-07-27", 12, 0, "2016-07-27"},
		{"2015-07-31", 0, 1, "2015-08-03"},
		{"2015-02-25", 1, 0, "2015-03-27"}, // the spot date ends February, so the delivery ends March
		{"2015-09-28", 4, 0, "2016-01-27"},
		{"2015-01-27", 1, 0, "2015-02-25"}, // there is no 29 February
		{"2015-04-28", 1, 0, "2015-05-27"}, // 30 May is a Saturday, and the next business day is in June
	} {
		assert.Equal(t, day(c.want), eurusdOn(day(c.today)).Expiry(c.months, c.days), "%+v", c)
	}
}

func TestDeliveryRisesWithTimeAndKeepsItsDatesAsTimePasses(t *testing.T) {
	check.Property(t, func(t *rapid.T) {
		m := market.Market{Settlement: eurusdOn(day("2015-10-01").AddDate(0, 0, rapid.IntRange(0, 100).Draw(t, "today")))}
		at, later := rapid.Float64Range(-1, 1).Draw(t, "time"), rapid.Float64Range(0, 0.01).Draw(t, "later")
		require.Greater(t, m.Settlement.Delivery(at), at)
		require.GreaterOrEqual(t, m.Settlement.Delivery(at+later), m.Settlement.Delivery(at)-1e-8)
		require.InDelta(t, m.Settlement.Delivery(at+later)-later, m.Later(later).Settlement.Delivery(at), 1e-8)
	})
}

func TestAShiftAddsToEveryZeroRate(t *testing.T) {
	rates := []market.Pillar{{Maturity: 1, Value: 0.01}, {Maturity: 2, Value: 0.02}, {Maturity: 5, Value: 0.025}}
	pillars := check.Must(market.CurveFromRates(rates))
	for _, curve := range []*market.Curve{nil, pillars, check.Must(pillars.Interpolated(market.SplineYields))} {
		assert.InEpsilon(t, curve.Discount(3)*math.Exp(-0.03), check.Must(curve.Shifted(0.01)).Discount(3), 1e-15)
	}
}

func TestABadHistoryNamesItsRow(t *testing.T) {
	for want, fixing := range map[string]market.Fixing{
		"given twice":         {Time: -1, Spot: 2},
		"after the valuation": {Time: 1, Spot: 2},
		"finite":              {Spot: math.NaN()},
	} {
		_, err := market.NewHistory([]market.Fixing{{Time: -1, Spot: 1}, fixing})
		require.ErrorContains(t, err, "row 2")
		require.ErrorContains(t, err, want)
	}
}
