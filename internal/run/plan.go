package run

import (
	"slices"

	"github.com/lockstep-mc/lockstep/internal/run/result"
	"github.com/lockstep-mc/lockstep/internal/valuation"
)

const byExpiry = "the model is fitted anew at each expiry, so only trades of one expiry share paths"

// assetsOf names those that some joint rows need.
func (b book) assetsOf(rows []int) (names []string) {
	for place, needing := range b.neededBy(rows) {
		if len(needing) > 0 {
			names = append(names, b.underlyings[place].Name)
		}
	}
	return names
}

// planOf names the trades that have paths of their own.
func (b book) planOf(groups []valuation.PathGroup) (plan result.Plan) {
	if len(groups) > 0 {
		plan.Apart = []*result.Apart{}
	}
	apart := map[string]*result.Apart{}
	for _, g := range groups {
		plan.Groups = append(plan.Groups, result.PathGroup{
			Underlying: g.Underlying, Assets: b.assetsOf(g.Trades), Grid: []string{"model", "daily", "own"}[g.Class], Watch: g.Watch,
			Trades: len(g.Trades), Until: g.Until, Steps: g.Steps, Ops: g.Ops, Paths: g.Paths, Cost: g.Cost(),
		})
		for i, row := range g.Trades {
			reason := g.Obstacles[i]
			if reason == "" && g.OfOneExpiry {
				reason = byExpiry
			}
			if reason == "" {
				continue
			}
			if apart[reason] == nil {
				apart[reason] = &result.Apart{Reason: reason}
				plan.Apart = append(plan.Apart, apart[reason])
			}
			apart[reason].Rows = append(apart[reason].Rows, row)
		}
	}
	for _, a := range plan.Apart {
		a.Rows = slices.Compact(slices.Sorted(slices.Values(a.Rows)))
		for _, row := range a.Rows {
			a.Trades = append(a.Trades, b.trades[row].ID)
		}
	}
	return plan
}
