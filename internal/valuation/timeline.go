package valuation

import (
	"math"
	"slices"

	"github.com/lockstep-mc/lockstep/internal/base/fault"
	"github.com/lockstep-mc/lockstep/internal/engine/program"
	"github.com/lockstep-mc/lockstep/internal/engine/timegrid"
)

// timeline is a process and the nodes of its paths. It depends on no expiry.
type timeline struct {
	process   program.Process
	stepSizer *stepSizer // nil if nothing is watched between nodes
	grid      timegrid.Grid
	schedule  schedule
	sobol     bool
	clock     bridgeClock
	age       float64 // the time that has passed since the grid began
	squeeze   squeeze
	dates     []float64
	deflated  bool
	nodes     []float64 // from today on, as far as they have been asked for
	skeleton  *skeleton // nil until it is needed
}

// stepAround returns the nodes on each side of a time after today, or the two that end with the node that it is at.
func (t *timeline) stepAround(time float64) (from, to float64, isNode bool) {
	if t.nodes == nil {
		t.nodes = []float64{0, t.nodeAfter(0)}
	}
	for last := t.nodes[len(t.nodes)-1]; last < time-tolerance; last = t.nodes[len(t.nodes)-1] {
		t.nodes = append(t.nodes, t.nodeAfter(last))
	}
	i, _ := slices.BinarySearch(t.nodes[1:], time-tolerance)
	return t.nodes[i], t.nodes[i+1], t.nodes[i+1] <= time+tolerance
}

type timelineKey struct {
	process, beside program.Process
	nodes           *[]float64
	stepSizer       *stepSizer
	grid            timegrid.Grid
	schedule        scheduleKey
	age             float64
	squeeze         squeeze
}

// squeeze is how an American's dates have moved after a roll: today's not at all, and those from a time on by all of it.
type squeeze struct{ roll, until float64 }

// onPricesClock returns where a time was on the timeline of the price.
func (t *timeline) onPricesClock(time float64) float64 {
	if s := t.squeeze; s.roll != 0 {
		return time + float64(s.roll*min(1, time/(s.until-s.roll)))
	}
	return time + t.age
}

func (t *timeline) fromPricesClock(time float64) float64 {
	if s := t.squeeze; s.roll != 0 {
		return time - float64(s.roll*min(1, time/s.until))
	}
	return time - t.age
}

func (t *timeline) nodeAfter(now float64) float64 {
	date := min(t.schedule.nodeAfter(now), timegrid.After(t.dates, now))
	if s := t.ownSkeleton(); s != nil {
		date = min(date, s.knotAfter(now))
	}
	next := t.grid.Next(now+t.age, date+t.age)
	if t.stepSizer != nil && t.schedule.watch(now, next-t.age, false) == program.Bridge {
		next = t.stepSizer.straightUntil(now+t.age, next)
	}
	if next == date+t.age {
		return date
	}
	return next - t.age
}

// furthest is where a walk would run out of steps, so that a trade beyond it is refused before any step is built.
// It is +Inf, with no walk, if the latest time is well short of that.
func (t *timeline) furthest(latest float64) (time float64) {
	if float64(max(t.grid.PerYear, t.schedule.perYear))*latest < mostSteps/2 && len(t.schedule.dates) < mostSteps/2 {
		return math.Inf(1)
	}
	for range mostSteps + 1 {
		time = t.nodeAfter(time)
	}
	return time
}

func (t *timeline) tooManySteps() error {
	name := "steps_per_year"
	if t.schedule.perYear > max(t.grid.PerYear, 365) || len(t.schedule.dates) >= mostSteps/2 {
		name = "monitoring"
	}
	return fault.In(name, "more than %d steps are needed to reach this expiry", mostSteps)
}

// nearestNode is after today, and among the nodes that a walk can reach.
func (t *timeline) nearestNode(time float64) float64 {
	t.stepAround(0)
	for last := t.nodes[len(t.nodes)-1]; last < time && len(t.nodes) < mostSteps+2; last = t.nodes[len(t.nodes)-1] {
		t.nodes = append(t.nodes, t.nodeAfter(last))
	}
	nodes := t.nodes[1:min(len(t.nodes), mostSteps+2)]
	i, _ := slices.BinarySearch(nodes, time)
	if i == len(nodes) || i > 0 && time-nodes[i-1] < nodes[i]-time+tolerance {
		i--
	}
	return nodes[i]
}

// guide hands out the draws of one timeline's steps to those of another, so that their paths stay close where the nodes
// differ. Any such deal is unbiased, since no draw is used twice.
type guide struct {
	*timeline
	from, to float64
	node     uint64
}

// unmatched is beyond the draws of any timeline.
const unmatched = 1 << 30

// drawFor returns the draw of a step that this one covers half of, or a fresh one. It is called for each step in turn.
func (g *guide) drawFor(node uint64, from, to float64) uint64 {
	if g == nil {
		return node
	}
	for g.from < to {
		matched := min(to, g.to)-math.Max(from, g.from) >= float64((g.to-g.from)/2)-tolerance
		if !matched && g.to > to {
			break
		}
		g.from, g.to, g.node = g.to, g.nodeAfter(g.to), g.node+1
		if matched {
			return g.node - 1
		}
	}
	return unmatched + node
}
