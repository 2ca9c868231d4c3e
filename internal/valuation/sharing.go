package valuation

import (
	"math"
	"slices"

	"github.com/lockstep-mc/lockstep/internal/base/numeric"
	"github.com/lockstep-mc/lockstep/internal/engine/program"
	"github.com/lockstep-mc/lockstep/internal/engine/timegrid"
	"github.com/lockstep-mc/lockstep/internal/valuation/trade"
)

// Class is a kind of paths. A trade takes the first that can serve it, whatever else is in the book.
type Class int

// The classes.
const (
	ModelGrid Class = iota // the model's own steps, with the observations of a barrier that has so many a year
	DailyGrid              // those, and every whole day
	OwnGrid                // the trade's own dates
)

// These say why a trade has a grid of its own.
const (
	edgeBetweenDays = "a window begins or ends between two days"
	twoInOneDay     = "two dates fall within one day"
	notToBeBridged  = "a date falls between two days, in a trade that reads extremes or stochastic rates"
	tooLongForDaily = "the life is over ten years, with dates that the model's steps cannot serve"
	narrowCorridor  = "two barriers are so close that the steps must be finer"
	shortWatch      = "a barrier lasts so few steps that they must be finer"
	manyInADay      = "a barrier is observed more than once a day, in a window"
	fewSteps        = "steps_per_year is too low to serve the dates"
	exactSteps      = "every step is exact, so the trade needs only its own dates"
	exercised       = "each date of an early exercise must be a node"
	onRates         = "a barrier is on a rate or a bond"
)

const (
	day = 1.0 / 365
	// longestDaily bounds what a lone trade with few dates loses on the daily grid.
	longestDaily = 10.1
	// leastGap is the distance, in steps of more than a day, that a bridged date keeps from the trade's others.
	leastGap = 1.5
)

// needs is what a trade asks of its paths. Times are as the task sees them.
type needs struct {
	base   schedule  // how the paths are watched, which all that share them have in common
	dates  []float64 // rising, at which the spot is read
	edges  []float64 // of windows, which must be nodes
	expiry float64
	exact  bool    // its dates must be nodes too
	square float64 // of the width of a continuous double barrier, or zero
}

var watchedThroughout = schedule{end: math.Inf(1), dates: wholeWatch}

// share returns the timeline of the first class that serves, or else why there is none.
func (p *planner) share(t *task, process program.Process, sizer *stepSizer, n needs) (shared *timeline, obstacle string) {
	// A Greek keeps the price's class where it can, so that no bump changes the bias.
	first, strict := ModelGrid, true
	if t.sameGrid && t.base.timeline != nil {
		first, strict, obstacle = t.base.class, false, t.base.obstacle
	}
	for t.class = first; t.class < OwnGrid; t.class++ {
		s := n.base
		s.daily = t.class == DailyGrid
		if obstacle = n.ruleOut(t.class, sizer); obstacle != "" {
			continue
		}
		shared = p.timelineFor(t, process, sizer, sizer.grid, s)
		if obstacle = shared.obstacleTo(n, strict); obstacle == "" {
			return shared, ""
		}
	}
	return nil, obstacle
}

// ruleOut finds the obstacles that need no look at the nodes.
func (n needs) ruleOut(class Class, sizer *stepSizer) string {
	switch {
	case sizer.leaps && len(n.dates)+len(n.edges) > 0:
		return exactSteps
	case class == DailyGrid && sizer.grid.PerYear > 0 && sizer.grid.PerYear < 365:
		return fewSteps
	case n.base.perYear > 366 && len(n.edges) > 0:
		return manyInADay
	case class == ModelGrid && n.base.monitoring == trade.Continuous && len(n.edges) > 0:
		return edgeBetweenDays // windows would cost the plain barriers their short cuts
	case class == ModelGrid && n.square > 0 && sizer.corridorNodes(n.square, 0, n.expiry) != nil,
		class == DailyGrid && n.square > 0 && sizer.busiestDay(n.expiry)*tolerableSteps > n.square:
		return narrowCorridor
	case class == DailyGrid && n.expiry > longestDaily && float64(len(n.dates)) < 50*n.expiry:
		return tooLongForDaily
	}
	return ""
}

// obstacleTo is empty if every edge is a node, and every date is one or can be bridged. A bridge is conditioned on its
// step's ends alone, so a step can hold only one date of a trade.
func (t *timeline) obstacleTo(n needs, strict bool) string {
	if len(n.dates)+len(n.edges) == 0 || t.furthest(n.expiry) < n.expiry {
		return ""
	}
	for _, edge := range n.edges {
		if _, _, isNode := t.stepAround(edge); !isNode && edge < n.expiry-tolerance {
			return edgeBetweenDays
		}
	}
	for i, date := range n.dates {
		from, to, isNode := t.stepAround(date)
		if isNode || date >= n.expiry-tolerance {
			continue
		}
		before, after, long := 0.0, n.expiry, to-from > day+tolerance
		if i > 0 {
			before = n.dates[i-1]
		}
		if i+1 < len(n.dates) {
			after = n.dates[i+1]
		}
		switch {
		case n.exact, long && t.deflated: // a bridged date is discounted from the end of its step
			return notToBeBridged
		case after < to-tolerance, strict && long && min(date-before, after-date) < leastGap*(to-from):
			return twoInOneDay
		}
	}
	return ""
}

// seat gives a member its paths and its lookout. The schedule is that of the contract's barrier, and fixings are the
// other times after today at which the member reads the spot, as the task sees them.
func (p *planner) seat(t *task, process program.Process, c contract, s schedule, fixings []float64, m *member) groupKey {
	sizer := p.sizerFor(t, process)
	if len(fixings) == 0 && s.isThroughout() {
		own := sizer.refine(s, c)
		t.class, t.obstacle = classOfRefined(own)
		return p.joinOn(p.timelineFor(t, process, sizer, sizer.grid, own.rolled(t.view)), t, m)
	}
	n, look := s.rolled(t.view).split(m.expiry)
	n.dates = mergedDates(fixings, look.observations)
	if b := c.Barrier; b.HasLower && b.HasUpper && s.monitoring == trade.Continuous {
		n.square = numeric.Square(sizer.Distance(b.Lower, b.Upper))
	}
	var line *timeline
	line, t.obstacle = p.share(t, process, sizer, n)
	if line == nil {
		own := sizer.refine(s, c).rolled(t.view)
		own.nodes = mergedDates(own.nodes, fixings)
		line = p.timelineFor(t, process, sizer, sizer.grid, own)
	} else {
		m.lookout = look
	}
	return p.joinOn(line, t, m)
}

func classOfRefined(s schedule) (Class, string) {
	switch {
	case s.nodes != nil:
		return OwnGrid, narrowCorridor
	case len(s.dates) > len(wholeWatch):
		return OwnGrid, shortWatch
	}
	return ModelGrid, ""
}

// isThroughout reports whether the watch is continuous or periodic from today to any expiry.
func (s schedule) isThroughout() bool {
	return s.monitoring != trade.Listed && s.start == 0 && math.IsInf(s.end, 1)
}

// split parts a schedule into what its paths must do for all, and what the trade looks out for by itself.
func (s schedule) split(expiry float64) (n needs, look lookout) {
	n.base, n.expiry = watchedThroughout, expiry
	switch s.monitoring {
	case trade.Listed:
		look.listed, look.observations = true, s.observations(expiry)
		return n, look
	case trade.Periodic:
		n.base = schedule{monitoring: trade.Periodic, end: math.Inf(1), perYear: s.perYear, lead: s.lead}
		look = s.periodsWithin()
	default:
		if s.end <= tolerance { // nothing is left of the window, which a lookout that ends at zero would not say
			return n, lookout{listed: true}
		}
		look.from = s.start
		if s.end < expiry-tolerance {
			look.to = s.end
		}
	}
	n.edges = slices.DeleteFunc([]float64{look.from, look.to}, func(t float64) bool { return t == 0 })
	return n, look
}

// periodsWithin restates a window as the periods whose ends are observed in it.
func (s schedule) periodsWithin() (look lookout) {
	n := float64(s.perYear)
	endOfPeriodBefore := func(t float64) float64 { return math.Floor((t+s.lead)*n)/n - s.lead }
	if from := endOfPeriodBefore(s.start - tolerance); from > tolerance {
		look.from = from
	}
	if !math.IsInf(s.end, 1) {
		look.to = endOfPeriodBefore(s.end + tolerance)
		look.listed = look.to <= look.from+tolerance // with no observations, since a roll has passed them
	}
	if look.listed {
		return lookout{listed: true}
	}
	return look
}

// mergedDates takes rising ones, and leaves out repeats.
func mergedDates(a, b []float64) []float64 {
	if len(a) == 0 {
		return b
	}
	if len(b) == 0 {
		return a
	}
	all := slices.Concat(a, b)
	slices.Sort(all)
	return slices.CompactFunc(all, func(x, y float64) bool { return math.Abs(x-y) <= timegrid.Tolerance })
}
