package nudge

import (
	"context"
	"slices"

	"github.com/lockstep-mc/lockstep/internal/fit/descriptor"
	"github.com/lockstep-mc/lockstep/internal/fit/particle"
	"github.com/lockstep-mc/lockstep/internal/fit/quote"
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
	forOneQuote = effort{thinning: 16, bumps: 5}
	// There are few parameters and one whole surface, and every quote's derivative leans on theirs.
	forMany = effort{thinning: 8, bumps: 5, bothSides: true}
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
		change := particle.Change{Thinning: e.thinning, IsSmall: true}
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

// reconcile shares out among the quotes that are levels what their leverages' tangents lack of that of all vols, which has
// less noise. Each takes, in each slice, a share that goes with its own size there. It returns the tables of one of them.
func (j *Jacobian) reconcile(ctx context.Context, simulator sim.Simulator, own *derivative) ([][]float64, error) {
	gap, err := j.gap.Get(struct{}{}, func() (*gap, error) { return j.findGap(ctx, simulator) })
	if gap == nil {
		return own.tables, err
	}
	tables := slices.Clone(own.tables)
	for i, rates := range own.tables {
		if size := typical(rates, j.about.Function.Slices[i].Range); size > 0 && gap.tables[i] != nil {
			tables[i] = slices.Clone(rates)
			for k := range rates {
				tables[i][k] += float64(size / gap.sizes[i] * gap.tables[i][k])
			}
		}
	}
	return tables, nil
}

type gap struct {
	tangent
	sizes []float64 // the sum of the levels' own, by slice
}

// findGap returns none unless all the derivatives exist.
func (j *Jacobian) findGap(ctx context.Context, simulator sim.Simulator) (*gap, error) {
	all, err := j.inQuote(ctx, simulator, quote.All)
	if all == nil {
		return nil, err
	}
	count := len(j.about.Function.Slices)
	g := &gap{tangent{tables: make([][]float64, count)}, make([]float64, count)}
	g.addTables(all.tables, 1)
	for _, place := range j.levels {
		level, err := j.inQuote(ctx, simulator, place)
		if level == nil {
			return nil, err
		}
		g.addTables(level.tables, -1)
		for _, s := range level.shared {
			g.addTables(s.tables, -s.rate)
		}
		for i, rates := range level.tables {
			g.sizes[i] += typical(rates, j.about.Function.Slices[i].Range)
		}
	}
	return g, nil
}
