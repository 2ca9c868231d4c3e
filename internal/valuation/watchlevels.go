package valuation

import (
	"cmp"
	"maps"
	"math"
	"slices"

	"github.com/lockstep-mc/lockstep/internal/base/numeric"
	"github.com/lockstep-mc/lockstep/internal/engine/joint"
	"github.com/lockstep-mc/lockstep/market"
)

// trial is a test of a level. It has one time, unless the level is watched throughout.
type trial struct{ time, until float64 }

func once(t float64) trial { return trial{t, t} }

// tested is a level at one of its tests.
type tested struct {
	trial
	trigger, of string
	level, spot float64
	side        float64 // 1 if it trips above the level, -1 if below, and 0 if neither side is an event
	isRate      bool
	deviation   func(t float64) float64
}

func (l tested) gap() float64 { return l.level - l.spot }

func (l tested) isPast() bool { return l.side != 0 && l.side*l.gap() <= 0 }

// assetsOf returns those that a source reads.
func (w *watchman) assetsOf(source int) (assets []*world) {
	j := w.task.world.joint
	if j == nil {
		return []*world{w.task.world}
	}
	for _, part := range j.Sources[source].Parts {
		assets = append(assets, j.assets[part.Asset])
	}
	return assets
}

// spotBy returns today's spot of a source, less the dividends that go ex by a time and within the days looked at.
func (w *watchman) spotBy(source int, t float64) float64 {
	less := func(spot float64, asset *world) float64 {
		isLater := func(d market.Dividend) bool { return !w.isSoon(w.onItsDay(d.ExDate)) }
		return LessDividends(spot, slices.DeleteFunc(asset.market.Dividends.Payments(), isLater), t)
	}
	j := w.task.world.joint
	if j == nil {
		return less(w.task.spot(), w.task.world)
	}
	return j.Sources[source].Level(func(asset int) float64 { return less(j.spotOf(asset), j.assets[asset]) })
}

// onItsDay returns the cut of an ex-date. The shares go ex as that trading day starts, which can be nearer to the cut before.
func (w *watchman) onItsDay(exDate float64) float64 {
	if w.calendar == nil {
		return exDate
	}
	cut := w.calendar.YearsTo(w.calendar.Day(exDate))
	if cut < exDate-tolerance {
		cut += day
	}
	return cut
}

// testsOf returns those of a source. One that goes on has another at each coming ex-date, where the spot drops.
func (w *watchman) testsOf(source int, trigger string, trials ...trial) (tests []tested) {
	name, today, deviation := w.nameOf(source), w.spotBy(source, math.Inf(-1)), w.deviationOf(source)
	add := func(when trial) {
		l := tested{trial: when, trigger: trigger, of: name, spot: w.spotBy(source, when.time), deviation: deviation}
		if l.spot != today {
			l.of = cmp.Or(name, "spot") + " ex-dividend"
		}
		tests = append(tests, l)
	}
	for _, when := range trials {
		add(when)
		for _, asset := range w.assetsOf(source) {
			for _, d := range asset.market.Dividends.Payments() {
				if cut := w.onItsDay(d.ExDate); d.ExDate > when.time && d.ExDate <= when.until+tolerance && w.isSoon(cut) {
					add(trial{cut, max(cut, when.until)})
				}
			}
		}
	}
	slices.SortStableFunc(tests, func(a, b tested) int { return cmp.Compare(a.time, b.time) })
	return tests
}

// nameOf is empty for the trade's underlying.
func (w *watchman) nameOf(source int) string {
	if source == 0 {
		return ""
	}
	named := w.task.world.joint.Named
	names := slices.Sorted(maps.Keys(named))
	return names[slices.IndexFunc(names, func(name string) bool { return named[name] == source })]
}

// against gives some tests their level.
func against(level, side float64, tests []tested) []tested {
	tests = slices.Clone(tests)
	for i := range tests {
		tests[i].level, tests[i].side = level, side
	}
	return tests
}

// matters reports whether a level is near, or is tested soon and is either passed or within the spot's reach by then.
func (w *watchman) matters(l tested) bool {
	const rounding = 1e-12
	gap, limit := math.Abs(l.gap()), (w.Within+rounding)*math.Abs(l.spot)
	if l.isRate && w.RateWithin != nil {
		limit = *w.RateWithin + rounding
	}
	switch {
	case math.IsInf(gap, 0):
		return false
	case gap <= limit:
		return true
	case !w.isSoon(l.time):
		return false
	}
	reach := max(l.time, min(l.until, float64(w.Days)/365), day)
	return l.isPast() || w.Deviations > 0 && l.deviation != nil && gap <= w.Deviations*l.deviation(reach)
}

// levels takes the tests of one trigger, in order. It adds the next if that matters, and one of those that follow soon:
// the first that the spot is past, or else the nearest.
func (w *watchman) levels(tests []tested) {
	if len(tests) == 0 {
		return
	}
	nearest := math.Inf(1)
	if next := tests[0]; w.matters(next) {
		if w.level(next); next.isPast() {
			return
		}
		nearest = math.Abs(next.gap())
	}
	var later *tested
	for _, l := range tests[1:] {
		if !w.isSoon(l.time) || !l.isPast() && math.Abs(l.gap()) >= nearest || !w.matters(l) {
			continue
		}
		if later, nearest = &l, math.Abs(l.gap()); l.isPast() {
			break
		}
	}
	if later != nil {
		w.level(*later)
	}
}

func (w *watchman) level(l tested) {
	a := Alert{Kind: AlertNear, Trigger: l.trigger, Of: l.of, Level: &l.level, Spot: &l.spot}
	if l.isPast() {
		a.Kind = AlertPast
	}
	if l.spot != 0 {
		a.Distance = new(l.gap()/math.Abs(l.spot) + 0)
	}
	if l.deviation != nil {
		if deviation := l.deviation(max(l.time, day)); deviation > 0 {
			a.Deviations = new(l.gap()/deviation + 0)
		}
	}
	w.add(l.time, a)
}

// deviationOf takes a basket to move as its assets move it today.
func (w *watchman) deviationOf(source int) func(float64) float64 {
	if !w.isJoint {
		return w.markets[w.on].Deviation
	}
	u, j := w.on.joint, w.task.world.joint
	basket := j.Sources[source]
	return func(t float64) float64 {
		const nudge = 1e-5
		moves, variance := make([]float64, len(basket.Parts)), 0.0
		for i, part := range basket.Parts {
			own := w.markets[u.assets[part.Asset]].Deviation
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
