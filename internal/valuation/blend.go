package valuation

import (
	"cmp"
	"math"
)

// Weight is that of the scenario at a place.
type Weight struct {
	Scenario int
	Share    float64
}

// Blend is a weighted sum of a total's profits and losses. Its standard error allows for the paths that they share.
func (t *Total) Blend(weights []Weight) Estimate {
	var blend sum
	for _, w := range weights {
		e := t.ProfitAndLoss[w.Scenario]
		blend.err = cmp.Or(blend.err, e.Err)
		blend.add(w.Share, estimate{value: e.Value, spread: t.spreads[w.Scenario]})
	}
	return blend.finished()
}

// ScenariosInTotals returns what the trade adds to the profits and losses of a total, whose conversion moves with the spots.
// Where that does move, the standard error is a bound: the sum of those of the two parts.
func (v *Valuation) ScenariosInTotals() []Estimate {
	own, c := v.Scenarios(), v.conversion
	converted := make([]Estimate, len(own))
	for i, e := range own {
		today := cmp.Or(c.Rate, 1)
		moved := today
		if c.InScenarios != nil {
			moved = c.InScenarios[i]
		}
		if converted[i] = e; e.Err == nil {
			converted[i].Value = float64(moved*e.Value) + float64((moved-today)*v.Price.Value)
			converted[i].StdErr = float64(moved*e.StdErr) + math.Abs((moved-today)*v.Price.StdErr)
		}
	}
	return converted
}
