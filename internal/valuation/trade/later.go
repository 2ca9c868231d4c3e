package trade

import "github.com/lockstep-mc/lockstep/internal/valuation/payoff"

// Later returns the script with its times nearer by some years.
func (s *Script) Later(years float64) *Script {
	later := *s
	later.passed, later.Pays, later.Rights, later.Redate = years, allNearer(s.Pays, years), allNearer(s.Rights, years), nil
	return &later
}

func allNearer(times []float64, years float64) []float64 {
	nearer := make([]float64, len(times))
	for i, t := range times {
		nearer[i] = payoff.Nearer(t, years)
	}
	return nearer
}
