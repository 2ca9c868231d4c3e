package tail

import (
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/lockstep-mc/lockstep/internal/testkit/check"
	"github.com/lockstep-mc/lockstep/internal/valuation"
)

func measures(profits []float64, confidence float64) (valueAtRisk, shortfall float64) {
	var estimates []valuation.Estimate
	for _, profit := range profits {
		estimates = append(estimates, valuation.Estimate{Value: profit})
	}
	sum := func(weights []valuation.Weight) (total float64) {
		for _, w := range weights {
			total += w.Share * profits[w.Scenario]
		}
		return total
	}
	ofValueAtRisk, ofShortfall := Weights(WorstFirst(estimates), confidence)
	return sum(ofValueAtRisk), sum(ofShortfall)
}

// The loss of rank k is 1001 - k. Each value at risk is -numpy.quantile(profits, tail, method="inverted_cdf").
func TestTheRankIsTheDaysInTheTailRoundedUp(t *testing.T) {
	for _, c := range []struct {
		days                               int
		confidence, valueAtRisk, shortfall float64
	}{
		{100, 0.99, 1000, 1000},
		{101, 0.99, 999, (1000 + 0.01*999) / 1.01},
		{250, 0.99, 998, (1000 + 999 + 0.5*998) / 2.5},
		{250, 0.975, 994, (6*997.5 + 0.25*994) / 6.25},
		{500, 0.99, 996, 998},
		{1000, 0.95, 951, 975.5},
	} {
		var profits []float64
		for i := range c.days {
			profits = append(profits, float64(i*7%c.days-1000))
		}
		valueAtRisk, shortfall := measures(profits, c.confidence)
		assert.InDelta(t, c.valueAtRisk, valueAtRisk, 0, c)
		assert.InDelta(t, c.shortfall, shortfall, 1e-9, c)
	}
}

// That minimum is the form of Rockafellar and Uryasev, which needs no sorting.
func TestTheShortfallIsTheLeastOfALevelPlusTheMeanExcess(t *testing.T) {
	check.Property(t, func(t *rapid.T) {
		profits := rapid.SliceOfN(rapid.Map(rapid.IntRange(-20, 20), func(i int) float64 { return float64(i) }), 20, 60).Draw(t, "profits")
		confidence := float64(rapid.IntRange(500, 950).Draw(t, "confidence")) / 1000
		bound := func(level float64) (excess float64) {
			for _, profit := range profits {
				excess += max(0, -profit-level)
			}
			return level + excess/float64(len(profits))/(1-confidence)
		}
		var bounds []float64
		for _, profit := range profits {
			bounds = append(bounds, bound(-profit))
		}
		valueAtRisk, shortfall := measures(profits, confidence)
		require.InDelta(t, slices.Min(bounds), shortfall, 1e-9)
		require.InDelta(t, shortfall, bound(valueAtRisk), 1e-9)
	})
}
