package market_test

import (
	"math"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"

	"github.com/lockstep-mc/lockstep/internal/testkit/check"
	"github.com/lockstep-mc/lockstep/market"
)

func TestCurvesHaveConstantForwardRatesBetweenPillars(t *testing.T) {
	// The forward rate is -1% for a year, and 5% from then on.
	fromRates := check.Must(market.CurveFromRates([]market.Pillar{{3, 0.03}, {1, -0.01}}))
	fromDiscounts := check.Must(market.CurveFromDiscounts([]market.Pillar{{0, 1}, {1, math.Exp(0.01)}, {3, math.Exp(-0.09)}}))
	for maturity, integral := range map[float64]float64{0: 0, 0.5: -0.005, 1: -0.01, 2: 0.04, 3: 0.09, 10: 0.44} {
		assert.InEpsilon(t, math.Exp(-integral), fromRates.Discount(maturity), 1e-15)
		assert.InEpsilon(t, math.Exp(-integral), fromDiscounts.Discount(maturity), 1e-15)
	}
	assert.InEpsilon(t, 100*math.Exp(0.04), market.Market{Spot: 100, Domestic: fromRates}.Forward(2), 1e-15)
}

func TestBadPillarsAreNamed(t *testing.T) {
	for want, pillars := range map[string][]market.Pillar{
		"row 2: maturity: is given twice": {{1, 0.9}, {1, 0.9}},
		"row 1: maturity:":                {{-1, 0.9}},
		"row 2: discount: 0 ":             {{1, 0.9}, {2, 0}},
		"row 1: discount: 95 ":            {{1, 95}},
		"row 1: discount: 0.9 ":           {{0, 0.9}},
		"row 1: discount: NaN":            {{1, math.NaN()}},
		"needs a maturity":                nil,
	} {
		_, err := market.CurveFromDiscounts(pillars)
		assert.ErrorContains(t, err, want)
	}
}

func TestYearFractionCountsCalendarDays(t *testing.T) {
	from := time.Date(2015, 7, 27, 23, 0, 0, 0, time.FixedZone("west", -5*3600))
	assert.InDelta(t, 366.0/365, market.YearFraction(from, time.Date(2016, 7, 27, 0, 0, 0, 0, time.UTC)), 1e-15)
}
