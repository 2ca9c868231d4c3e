package valuation

import (
	"cmp"
	"math"
	"strings"

	"github.com/lockstep-mc/lockstep/internal/base/fault"
	"github.com/lockstep-mc/lockstep/internal/valuation/linkage"
)

// Scenario is a change to the markets.
type Scenario struct {
	Name   string
	Shocks map[string]Shock // by underlying; the one under "" is for all that have none of their own
	Paths  int64            // if not zero, it takes only so many of the price's
	// Correlations are added to the job's. An empty name stands for every asset, and a pair takes the last of those
	// that name the most of it.
	Correlations []linkage.Correlation
}

// CheckScenarioPaths refuses too few for a standard error.
func CheckScenarioPaths(paths int64) error {
	if paths < fewestBlockPaths {
		return fault.In("paths", "must be at least %d for scenarios, whose errors come from blocks of paths", fewestBlockPaths)
	}
	return nil
}

// On returns the shock to an underlying.
func (s Scenario) On(underlying string) Shock { return s.on(underlying) }

func (s Scenario) on(underlying string) Shock {
	shock, own := s.Shocks[underlying]
	if !own {
		shock = s.Shocks[""]
	}
	shock.paths = cmp.Or(s.Paths, shock.paths)
	return shock
}

// onPair returns the change in the correlation of two assets.
func (s Scenario) onPair(first, second string) (change float64) {
	most := -1
	for _, c := range s.Correlations {
		named, fits := 0, true
		for _, name := range []string{c.First, c.Second} {
			if name != "" {
				named, fits = named+1, fits && (strings.EqualFold(name, first) || strings.EqualFold(name, second))
			}
		}
		if fits && named >= most {
			most, change = named, c.Value
		}
	}
	return change
}

func (b *bumper) moveOf(s Shock, sticky Sticky) move {
	return move{
		spot: float64(s.Spot * b.today.market.Spot), domestic: s.Domestic, foreign: s.Foreign, projection: s.Projection, sticky: sticky,
		level: s.Vol, riskReversal: s.RiskReversal, fly: s.Fly, byTenor: s.ByTenor, days: s.Days,
	}
}

// profitAndLoss returns the terms of a scenario.
func (w *worksheet) profitAndLoss(m measure) ([]term, error) {
	s := m.shock
	if m.scenario != nil {
		s = m.scenario.on(w.today.joint.Assets[0])
	}
	if s.paths != 0 && s.paths < w.price.paths {
		if err := CheckScenarioPaths(s.paths); err != nil {
			return nil, err
		}
		w.fewerPaths = s.paths
		defer func() { w.fewerPaths = 0 }()
	}
	shocked, movesSpot := w.moveOf(s, m.sticky), s.Spot != 0
	if m.scenario != nil {
		shocked, movesSpot = w.scenarioMove(m.scenario, m.sticky)
	}
	w.delicate = w.delicate || w.Precision == Single && m.scenario == nil && w.barelyMovesForward(s)
	today := term{-1, w.at(move{}, scenario)}
	if s.Days != 0 || movesSpot && readsPastExtremes(w.price.contract) {
		return w.afterDays(today, shocked)
	}
	return []term{today, {1, w.at(shocked, scenario)}}, nil
}

// barelyMovesForward is isDelicate for the rates' shocks by tenor.
func (w *worksheet) barelyMovesForward(s Shock) bool {
	if s.ByTenor == (ByTenor{}) || !w.today.about.HasSpot() {
		return false
	}
	rates, expiry := move{domestic: s.Domestic, foreign: s.Foreign, byTenor: s.ByTenor}, max(0, w.price.contract.Expiry)
	moved, err := w.movedCurves(rates)
	if err != nil {
		return false
	}
	share := math.Abs(moved.Forward(expiry)/w.today.market.Forward(expiry) - 1)
	return share > 0 && share < leastSingleMove
}
