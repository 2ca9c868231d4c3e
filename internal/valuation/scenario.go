package valuation

import (
	"cmp"

	"github.com/lockstep-mc/lockstep/internal/base/fault"
)

// profitAndLoss returns the terms of a scenario.
func (w *worksheet) profitAndLoss(m measure) ([]term, error) {
	shocked := move{domestic: m.shock.Domestic, foreign: m.shock.Foreign, spot: float64(m.shock.Spot * w.today.market.Spot)}
	if m.shock.Vol != 0 {
		shocked.vol = volShift{quote: AllVols, size: m.shock.Vol}
	}
	return []term{{-1, w.at(move{}, scenario)}, {1, w.at(shocked, scenario)}}, nil
}

// Scenario is an instant change to the markets.
type Scenario struct {
	Name   string
	Shocks map[string]Shock // by underlying; the one under "" is for all that have none of their own
}

// Shock moves one underlying.
type Shock struct {
	Spot              float64 // as a share of itself
	Vol               float64 // added to every vol, after which the model is calibrated again
	Domestic, Foreign float64 // added to every zero rate
}

// Check reports what makes the shock unusable on any market.
func (s Shock) Check() error {
	if s.Spot <= -1 {
		return fault.In("spot", "a fall of %.6g%% leaves nothing", -100*s.Spot)
	}
	return cmp.Or(fault.Within("spot", s.Spot, -1, 1000), fault.Finite("vol", s.Vol),
		fault.Within("domestic", s.Domestic, -0.5, 0.5), fault.Within("foreign", s.Foreign, -0.5, 0.5))
}

func (s Scenario) on(underlying string) Shock {
	if shock, own := s.Shocks[underlying]; own {
		return shock
	}
	return s.Shocks[""]
}
