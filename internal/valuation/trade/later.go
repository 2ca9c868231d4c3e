package trade

import "github.com/lockstep-mc/lockstep/internal/valuation/payoff"

// Later returns the script with its times nearer by some years.
func (s *Script) Later(years float64) *Script {
	later := *s
	later.retime, later.Pays = func(g *payoff.Graph) { g.Later(years) }, make([]float64, len(s.Pays))
	for i, due := range s.Pays {
		later.Pays[i] = payoff.Nearer(due, years)
	}
	return &later
}
