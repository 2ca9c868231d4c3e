package program

import "github.com/lockstep-mc/lockstep/internal/param"

// Swarm is paths that take each step together, so that the next can depend on where they all are.
// The second word of their state is the log moneyness, and the third the factor that is tallied.
type Swarm struct {
	Dynamics
	// Next returns a step, given the bins after the one before, or nil to stop. It gets no bins for step 0.
	// A run may start over from there, and must then get the same steps.
	Next func(step int, bins []Bin) *SwarmStep
}

// SwarmStep is a move of every particle, and the tally that follows it.
type SwarmStep struct {
	Move
	Tally param.Tally
}

// Bin is the particles nearest to one node. The first and the last bin hold all that lie beyond.
type Bin struct {
	Particles uint64
	Weight    uint64 // their total, times param.TallyUnit
}
