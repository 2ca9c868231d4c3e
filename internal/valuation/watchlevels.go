package valuation

import (
	"math"

	"github.com/lockstep-mc/lockstep/internal/base/numeric"
	"github.com/lockstep-mc/lockstep/internal/engine/joint"
)

// tested is a level, and its next test.
type tested struct {
	trigger, of string
	time        float64
	level, spot float64
	side        float64 // 1 if it trips above the level, -1 if below, and 0 if neither side is an event
	deviation   func(t float64) float64
}

// own is a level of the trade's underlying.
func (w *watchman) own(trigger string, t, level, side float64) tested {
	return tested{trigger: trigger, time: t, level: level, spot: w.task.spot(), side: side, deviation: w.deviationOf(0)}
}

// level adds one that is near, or that the spot is past shortly before its test.
func (w *watchman) level(l tested) {
	const rounding = 1e-12
	gap, past := l.level-l.spot, l.side != 0 && l.side*(l.spot-l.level) >= 0
	if math.IsInf(gap, 0) || math.Abs(gap) > (w.Within+rounding)*math.Abs(l.spot) && !(past && w.isSoon(l.time)) {
		return
	}
	a := Alert{Kind: AlertNear, Trigger: l.trigger, Of: l.of, Level: &l.level, Spot: &l.spot}
	if past {
		a.Kind = AlertPast
	}
	if l.spot != 0 {
		a.Distance = new(gap/math.Abs(l.spot) + 0)
	}
	if l.deviation != nil {
		if deviation := l.deviation(max(l.time, day)); deviation > 0 {
			a.Deviations = new(gap/deviation + 0)
		}
	}
	w.add(l.time, a)
}

// deviationOf takes a basket to move as its assets move it today.
func (w *watchman) deviationOf(source int) func(float64) float64 {
	if !w.isJoint {
		return w.deviations[w.on]
	}
	u, j := w.on.joint, w.task.world.joint
	basket := j.Sources[source]
	return func(t float64) float64 {
		const nudge = 1e-5
		moves, variance := make([]float64, len(basket.Parts)), 0.0
		for i, part := range basket.Parts {
			own := w.deviations[u.assets[part.Asset]]
			if own == nil || own(t) == 0 {
				return 0
			}
			moved := func(by float64) float64 {
				return basket.Level(func(asset int) float64 {
					if asset == part.Asset {
						return j.spotOf(asset) + float64(by*own(t))
					}
					return j.spotOf(asset)
				})
			}
			up, down := (moved(nudge)-moved(0))/nudge, (moved(0)-moved(-nudge))/nudge
			if basket.Kind == joint.Worst || basket.Kind == joint.Best { // which an asset that ties for it moves only one way
				variance = max(variance, numeric.Square(up), numeric.Square(down))
				continue
			}
			moves[i] = float64((up + down) / 2)
			variance += numeric.Square(moves[i])
			for k, other := range basket.Parts[:i] {
				variance += float64(float64(2*moves[i]) * moves[k] * j.correlations.Correlations[part.Asset][other.Asset])
			}
		}
		return math.Sqrt(max(0, variance))
	}
}
