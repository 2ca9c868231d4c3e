package market_test

import (
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/interp"
	"pgregory.net/rapid"

	"github.com/lockstep-mc/lockstep/internal/testkit/check"
	"github.com/lockstep-mc/lockstep/market"
)

func TestBootstrapGivesEveryQuoteBack(t *testing.T) {
	check.Property(t, func(t *rapid.T) {
		rate := rapid.Float64Range(-0.01, 0.06).Draw(t, "level")
		var quotes []market.ParQuote
		for _, q := range []market.ParQuote{
			{Maturity: 0.02},
			{Maturity: 0.5},
			{Maturity: 2, Frequency: 2},
			{Maturity: 5, Frequency: 1},
			{Maturity: 12, Frequency: 4},
			{Maturity: 30, Frequency: 1},
		} {
			rate += rapid.Float64Range(-0.001, 0.002).Draw(t, "change") * min(q.Maturity, 1)
			q.Rate = rate
			quotes = append(quotes, q)
		}
		how := rapid.SampledFrom([]market.Interpolation{market.LogLinear, market.SplineYields}).Draw(t, "interpolation")
		curve := check.Must(market.CurveFromParQuotes(rapid.Permutation(quotes).Draw(t, "order"), how))
		for _, q := range quotes {
			value := curve.Discount(q.Maturity)
			if q.Frequency == 0 {
				value *= 1 + q.Rate*q.Maturity
			}
			for k, n := 1.0, float64(q.Frequency); k <= n*q.Maturity; k++ {
				value += q.Rate / n * curve.Discount(k/n)
			}
			assert.InDelta(t, 1, value, 1e-11, "a par bond of %v years", q.Maturity)
		}
	})
}

func TestSplineCurveIsANaturalSplineInYieldsWithASmoothEnd(t *testing.T) {
	times, yields := []float64{0.5, 2, 5, 10}, []float64{-0.004, -0.001, 0.006, 0.011}
	var pillars []market.Pillar
	for i, time := range times {
		pillars = append(pillars, market.Pillar{Maturity: time, Value: yields[i]})
	}
	var want interp.NaturalCubic
	require.NoError(t, want.Fit(times, yields))
	curve := check.Must(check.Must(market.CurveFromRates(pillars)).Interpolated(market.SplineYields))
	for _, time := range []float64{0.5, 1.1, 7} {
		assert.InDelta(t, math.Exp(-time*want.Predict(time)), curve.Discount(time), 1e-14)
	}
	forward := func(t float64) float64 { return math.Log(curve.Discount(t-1e-4)/curve.Discount(t)) / 1e-4 }
	assert.InDelta(t, forward(10), forward(60), 1e-6)
}

// The discount factors are those behind Raad (2024), section 2.c.
func TestVasicekCurve(t *testing.T) {
	curve := check.Must(market.Vasicek{Rate: 0.02, Mean: 0.05, MeanReversion: 0.1, Sigma: 0.015}.Curve())
	for _, time := range []float64{1, 6, 40} {
		b := (1 - math.Exp(-0.1*time)) / 0.1
		a := (b-time)*(0.1*0.1*0.05-0.015*0.015/2)/0.01 - 0.015*0.015*b*b/0.4
		assert.InDelta(t, math.Exp(a-b*0.02), curve.Discount(time), 1e-13)
	}
	assert.InDelta(t, math.Exp(-0.2+1e-4*1000/6), check.Must(market.Vasicek{Rate: 0.02, Sigma: 0.01}.Curve()).Discount(10), 1e-14)
}

func TestBadParQuotesAreNamed(t *testing.T) {
	for want, q := range map[string]market.ParQuote{
		"row 2: maturity: is 2.5 years after the start, which is not a whole": {Maturity: 2.5, Frequency: 1},
		"row 2: maturity: is given twice":                                     {Maturity: 1},
		"row 2: swap: no discount factor gives 2 back":                        {Maturity: 2, Rate: 2, Frequency: 1},
	} {
		_, err := market.CurveFromParQuotes([]market.ParQuote{{Maturity: 1, Rate: 0.01}, q}, market.SplineYields)
		require.ErrorContains(t, err, want)
	}
}

func TestASplineThatSwingsIsRefused(t *testing.T) {
	quotes := []market.ParQuote{{Maturity: 0.00274, Rate: 0.03}, {Maturity: 0.0192, Rate: 0.0325}, {Maturity: 5, Rate: 0.033, Frequency: 1}}
	_, err := market.CurveFromParQuotes(quotes, market.SplineYields)
	require.ErrorContains(t, err, "interpolation: the spline swings to a yield of")
}
