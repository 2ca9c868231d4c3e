package valuation

import (
	"math"

	"github.com/lockstep-mc/lockstep/internal/base/numeric"
	"github.com/lockstep-mc/lockstep/internal/engine/program"
	"github.com/lockstep-mc/lockstep/internal/engine/timegrid"
	"github.com/lockstep-mc/lockstep/internal/valuation/trade"
	"github.com/lockstep-mc/lockstep/market"
)

// stepSizer sizes the steps of one process by its variance. A Greek's runs keep the price's, so that no bump changes the bias.
type stepSizer struct {
	program.Gauge
	grid      timegrid.Grid
	curves    market.Market // on a spot of 1, with no calendar or dividend
	unit      float64       // the gauge's, as a share of the spot
	heavyFrom float64       // the time from which the spot's tail may be too heavy to simulate
	coarsest  []float64     // the largest variance of a step that ends before each stretch
	leaps     bool          // its steps are exact, and as long as a trade's dates allow
	corridors map[corridorClass][]float64
}

func newStepSizer(process program.Process, m market.Market, grid timegrid.Grid) *stepSizer {
	r := &stepSizer{Gauge: process.Gauge(), grid: grid, curves: curvesOf(m)}
	r.unit, r.heavyFrom = r.Unit(m.Spot)/math.Abs(m.Spot), heavyFrom(process, r.Gauge, m.Spot)
	return r
}

func curvesOf(m market.Market) market.Market {
	return market.Market{Spot: 1, Domestic: m.Domestic, Foreign: m.Foreign}
}

// refine adds nodes where one step would be too much of a continuous watch. The bridge is exact for the chance of
// hitting one level, but not for two levels or for the time of the hit.
func (r *stepSizer) refine(s schedule, c contract) schedule {
	end, double := min(s.end, c.Expiry), c.Barrier.HasLower && c.Barrier.HasUpper
	if s.monitoring != trade.Continuous || !double && c.Formula != trade.AtHit {
		return s
	}
	if double {
		s.nodes = r.corridorNodes(numeric.Square(r.Distance(c.Barrier.Lower, c.Barrier.Upper)), s.start, end)
	}
	if r.grid.Step(end)*timegrid.Refinement <= end-s.start+tolerance {
		return s
	}
	s.dates = nil
	for i := range timegrid.Refinement {
		s.dates = append(s.dates, numeric.Lerp(s.start, end, float64(i)/timegrid.Refinement))
	}
	s.dates = append(s.dates, end)
	return s
}

// A step of variance v reaches both sides of a corridor of width w with a chance of about exp(-w² / 2v).
const (
	tolerableSteps = 24  // the least w² / v that is left as it is
	corridorSteps  = 32  // the least after refining
	survivedSteps  = 512 // after so many of those, under 1e-16 of the paths are left
)

// corridorClass is what the corridors that share nodes have in common.
type corridorClass struct{ variance, start float64 }

// corridorNodes takes the square of the width. It returns none unless a step before the end needs them.
func (r *stepSizer) corridorNodes(square, start, end float64) []float64 {
	if !(r.coarsestUntil(end)*tolerableSteps > square) {
		return nil
	}
	_, exponent := math.Frexp(square / corridorSteps)
	class := corridorClass{math.Ldexp(0.5, exponent), start}
	nodes, known := r.corridors[class]
	if !known {
		nodes = r.Clock.Nodes(r.grid, start, class.variance, survivedSteps)
		if r.corridors == nil {
			r.corridors = map[corridorClass][]float64{}
		}
		r.corridors[class] = nodes
	}
	if len(nodes) == 0 || nodes[0] >= end-tolerance {
		return nil
	}
	return nodes
}

func (r *stepSizer) coarsestUntil(end float64) float64 {
	variance := func(s timegrid.Stretch, end float64) float64 {
		return s.Rate * min(r.grid.Step(end-2*tolerance), end-s.Start)
	}
	if r.coarsest == nil {
		r.coarsest = []float64{0}
		for i, s := range r.Clock {
			r.coarsest = append(r.coarsest, max(r.coarsest[i], variance(s, s.End)))
		}
	}
	i := r.Clock.Until(end)
	return max(r.coarsest[i], variance(r.Clock[i], end))
}

// busiestDay is the largest variance of one day before a time.
func (r *stepSizer) busiestDay(end float64) (variance float64) {
	for _, s := range r.Clock[:r.Clock.Until(end)+1] {
		variance = max(variance, s.Rate*day)
	}
	return variance
}

// straightUntil halves a step while the forward bends within it by a share of its deviation that a barrier would
// feel, since the bridge takes the forward to be straight. That happens to a peg at the pillars of its curves.
func (r *stepSizer) straightUntil(from, to float64) float64 {
	const mostBend = 0.005
	for ; to-from > timegrid.UsualStep/24 && r.grid.PerYear == 0; to = float64((from + to) / 2) {
		bend := math.Abs(r.curves.Forward((from+to)/2)/math.Sqrt(r.curves.Forward(from)*r.curves.Forward(to)) - 1)
		if bend < 1e-9 || !(bend > mostBend*r.unit*math.Sqrt(r.Clock.At(to)-r.Clock.At(from))) {
			break
		}
	}
	return to
}
