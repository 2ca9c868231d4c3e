package pricing

import "github.com/lockstep-mc/lockstep/internal/valuation"

// Scenario is a change to the markets. docs/scenarios.md says what each shock does.
type Scenario struct {
	Name   string
	Shocks map[string]Shock // by underlying; the one under "" is for all that have none of their own
}

func (s Scenario) inner() valuation.Scenario {
	shocks := make(map[string]valuation.Shock, len(s.Shocks))
	for name, shock := range s.Shocks {
		shocks[name] = shock.inner()
	}
	return valuation.Scenario{Name: s.Name, Shocks: shocks}
}

// Shock moves one underlying.
type Shock struct {
	Spot              float64 // as a share of itself
	Vol               float64 // added to every vol, after which the model is calibrated again
	Domestic, Foreign float64 // added to every zero rate
}

func (s Shock) inner() valuation.Shock {
	return valuation.Shock{Spot: s.Spot, Vol: s.Vol, Domestic: s.Domestic, Foreign: s.Foreign}
}

// Check reports what makes the shock unusable on any market.
func (s Shock) Check() error { return s.inner().Check() }
