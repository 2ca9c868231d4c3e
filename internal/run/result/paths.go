package result

import (
	"github.com/lockstep-mc/lockstep/internal/base/warning"
	"github.com/lockstep-mc/lockstep/internal/valuation"
)

// Paths are simulated ones, at some times.
type Paths struct {
	Times    []float64
	Dates    []string // of those, each empty if the job has no valuation date
	Series   []valuation.Series
	Backend  string
	Options  valuation.Options
	Warnings []warning.Warning
}
