// Package sim defines the interface through which pricing and calibration reach a backend.
package sim

import (
	"context"

	"github.com/lockstep-mc/lockstep/internal/engine/program"
)

// Simulator runs paths. Every implementation gives the same bits, and is safe for concurrent use.
//
// Get one from package cpu or gpu and hand it to package pricing. Only Name is meant for other programs: the other methods
// speak in Lockstep's internal types, and more may be added. To stand between Lockstep and a simulator, use [Wrap].
type Simulator interface {
	// Name is the backend, such as "avx512".
	Name() string
	// Sum adds up each payoff over a batch of paths.
	Sum(ctx context.Context, p *program.Program, b program.Batch) (program.Sums, error)
	// Sample returns the recorded spots of a batch, one path after another.
	Sample(ctx context.Context, p *program.Program, b program.Batch) ([]float64, error)
	// Steer takes a batch of particles through steps that each depend on a tally of them all.
	Steer(ctx context.Context, s *program.Swarm, b program.Batch) error
}
