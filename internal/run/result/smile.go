package result

import (
	"github.com/lockstep-mc/lockstep/internal/opinion"
	"github.com/lockstep-mc/lockstep/market"
)

// Smile is one expiry.
type Smile struct {
	Label          string
	Years, Forward float64
	VolType        market.VolType
	Strikes        []float64
	Curves         []opinion.Curve
}
