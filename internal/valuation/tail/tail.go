// Package tail picks and weighs the days that make a historical value at risk and an expected shortfall.
package tail

import (
	"cmp"
	"math"
	"slices"
	"strconv"

	"github.com/lockstep-mc/lockstep/internal/base/fault"
	"github.com/lockstep-mc/lockstep/internal/valuation"
)

// MostConfidences bounds those of one run.
const MostConfidences = 10

// Days is the number that lie in the tail, which need not be whole. It is rounded so that 1% of 100 days is exactly one.
func Days(confidence float64, days int) float64 {
	return math.Round(float64(days)*(1-confidence)*1e8) / 1e8
}

// Name is a confidence as a percentage.
func Name(confidence float64) string { return strconv.FormatFloat(100*confidence, 'g', 10, 64) + "%" }

// CheckConfidences refuses those that no history can give.
func CheckConfidences(confidences []float64) error {
	if len(confidences) == 0 || len(confidences) > MostConfidences {
		return fault.In("confidence", "must list from 1 to %d", MostConfidences)
	}
	for i, c := range confidences {
		switch {
		case !(c >= 0.5 && c < 1):
			return fault.In("confidence", "must be at least 50%% and below 100%%, as in 99%% or 0.99, and not %s", Name(c))
		case slices.ContainsFunc(confidences[:i], func(other float64) bool { return Name(other) == Name(c) }):
			return fault.In("confidence", "%s is given twice", Name(c))
		}
	}
	return nil
}

// Check also refuses a confidence whose tail has less than one of so many days.
func Check(confidences []float64, days int) error {
	err := CheckConfidences(confidences)
	if err != nil {
		return err
	}
	if c := slices.Max(confidences); Days(c, days) < 1 {
		return fault.In("confidence", "%s needs at least %.0f days of moves, and there are %d", Name(c), math.Ceil(1/(1-c)-1e-6), days)
	}
	return nil
}

// WorstFirst orders the days by their profit. Of equal ones, the earlier in the table comes first.
func WorstFirst(profits []valuation.Estimate) []int {
	order := make([]int, len(profits))
	for i := range order {
		order[i] = i
	}
	slices.SortFunc(order, func(a, b int) int { return cmp.Or(cmp.Compare(profits[a].Value, profits[b].Value), cmp.Compare(a, b)) })
	return order
}

// Weights turn profits into the two measures, as losses. With m days in the tail, the value at risk is the loss of rank
// m rounded up. The shortfall is the mean of the m worst, with the last in part, as Acerbi and Tasche define it.
func Weights(worstFirst []int, confidence float64) (valueAtRisk, shortfall []valuation.Weight) {
	m := Days(confidence, len(worstFirst))
	last := int(math.Ceil(m)) - 1
	for rank, day := range worstFirst[:last+1] {
		shortfall = append(shortfall, valuation.Weight{Scenario: day, Share: -min(1, m-float64(rank)) / m})
	}
	return []valuation.Weight{{Scenario: worstFirst[last], Share: -1}}, shortfall
}
