package pricing

import "github.com/lockstep-mc/lockstep/internal/valuation"

// Scenario is an instant change to the markets.
type Scenario struct {
	Name   string
	Shocks map[string]Shock // by underlying; the one under "" is for all that have none of their own
}

func (s Scenario) inner() valuation.Scenario {
	shocks := make(map[string]valuation.Shock, len(s.Shocks))
	for name, shock := range s.Shocks {
		shocks[name] = valuation.Shock(shock)
	}
	return valuation.Scenario{Name: s.Name, Shocks: shocks}
}

// Shock moves one underlying.
type Shock struct {
	Spot              float64 // as a share of itself
	Vol               float64 // added to every vol, after which the model is calibrated again
	Domestic, Foreign float64 // added to every zero rate
}

// Check reports what makes the shock unusable on any market.
func (s Shock) Check() error { return valuation.Shock(s).Check() }
