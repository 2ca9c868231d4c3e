package recipe

import "github.com/lockstep-mc/lockstep/internal/valuation/currency"

// Desk is what it takes to restate a job's risks in desk units.
type Desk struct {
	Assets    []Asset
	Exposures bool // delta was asked for
}

// Asset is an underlying, with the sizes of the moves by which a desk quotes its risks.
type Asset struct {
	currency.Pair
	HasSpot     bool
	VolPoint    float64
	TenorPoints []float64 // the move in each quote of its curves
}
