package nudge

import (
	"context"

	"github.com/lockstep-mc/lockstep/internal/fit/descriptor"
	"github.com/lockstep-mc/lockstep/internal/fit/particle"
	"github.com/lockstep-mc/lockstep/sim"
)

// effort is that of the swarms behind one derivative of a leverage. Particles are tallied in bins, so only a move that takes
// many of them into the next bin can be seen through the noise.
type effort struct {
	thinning  int64
	bumps     float64 // the size of the move
	bothSides bool
}

var (
	forOneQuote  = effort{thinning: 16, bumps: 3}
	forAllQuotes = effort{thinning: 4, bumps: 3, bothSides: true}
	// Every quote's derivative holds those in the base's parameters.
	forParameter = effort{thinning: 4, bumps: 5, bothSides: true}
)

// leverageSlope turns a tangent of the base and the local vol, whose bump has a length, into that of the leverage.
// It returns none if the base can move to neither side.
func (j *Jacobian) leverageSlope(ctx context.Context, simulator sim.Simulator, t tangent, bump float64, e effort) ([][]float64, error) {
	ends, distance := [2]point{{function: j.about.Function}, {function: j.about.Function}}, 0.0
	for side, step := range []float64{-e.bumps * bump, e.bumps * bump} {
		base, err := j.moved(tangent{dials: t.dials}, step)
		if err != nil || side == 0 && !e.bothSides {
			continue
		}
		change := particle.Change{Thinning: e.thinning}
		if change.Factor, err = descriptor.Of(base).Factor(); err != nil {
			continue
		}
		if t.tables != nil {
			change.LocalVol = scaled(j.fit.LocalVol, t.tables, step)
		}
		if ends[side].function, _, err = j.fit.Leverage.Follow(ctx, simulator, change); err != nil {
			return nil, err
		}
		distance += float64(e.bumps * bump)
	}
	if distance == 0 {
		return nil, nil
	}
	return between(ends[0], ends[1], distance).tables, nil
}
