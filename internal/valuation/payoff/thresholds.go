package payoff

import (
	"math"
	"slices"
)

// Standstill is a market in which nothing moves of itself.
type Standstill struct {
	Spot    func(source Source, t float64) float64
	Ignores string               // an event that needs no level
	Soon    func(t float64) bool // whether a test is near enough to look at, though it is not the next
}

// nudge is the share of a level by which a spot steps over it.
const nudge = 1e-9

func isClose(a, b float64) bool { return math.Abs(a-b) <= nudge*math.Abs(b) }

// thresholds finds the levels at which one spot, if it went there now and stayed, would set off each event: at its next
// test, and by the last that comes soon. So it sees a target that is reached by gains, or by a count, over several fixings.
func (b *Bound) thresholds(notes []note, still Standstill) (found []Trigger) {
	var names []string
	tests, over, named := map[string][]eventTest{}, map[string]bool{}, b.source.NamesEvents()
	for _, n := range notes {
		if n.name == Ends && named || n.name == still.Ignores || over[n.name] || tests[n.name] != nil && !still.Soon(n.time) {
			continue
		}
		if flag := b.flagOf(n); flag.node == 0 {
			over[n.name] = flag == True && !b.source.repeating[n.name]
		} else if tests[n.name] = append(tests[n.name], eventTest{n.time, flag}); len(tests[n.name]) == 1 {
			names = append(names, n.name)
		}
	}
	for _, name := range names {
		all := tests[name]
		next := b.probeOf(all[:1], still)
		levels := next.levels()
		if len(all) > 1 && next.first(math.NaN()) != 0 {
			soon := b.probeOf(all, still)
			if first := soon.first(math.NaN()); first >= 0 {
				soon = b.probeOf(all[:first+1], still)
			}
			for _, level := range soon.levels() {
				isKnown := func(t Trigger) bool { return t.Source == level.Source && isClose(t.Level, level.Level) }
				if i := slices.IndexFunc(levels, isKnown); i >= 0 {
					level.Level = levels[i].Level
				}
				levels = append(levels, level)
			}
		}
		for _, level := range levels {
			level.Event = name
			found = append(found, level)
		}
	}
	return found
}

type eventTest struct {
	time float64
	flag Value
}

// probe works some tests out on the host, with one source held at a level.
type probe struct {
	*Bound
	tests          []eventTest
	needed         []int32 // the nodes that they read, in order
	sources        []Source
	held           Source
	values, slopes []float64  // of each node, and in the level
	spots          []float64  // of each leaf, at a standstill
	edges          [2]float64 // the nearest levels below and above at which any choice may change
}

func (b *Bound) probeOf(tests []eventTest, still Standstill) *probe {
	size := int32(0)
	for _, test := range tests {
		size = max(size, test.flag.node+1)
	}
	p := &probe{Bound: b, tests: tests, values: make([]float64, size), slopes: make([]float64, size), spots: make([]float64, size)}
	needed := make([]bool, size)
	for _, test := range tests {
		needed[test.flag.node] = true
	}
	for i := size - 1; i > 0; i-- {
		n := &b.nodes[i]
		if !needed[i] {
			continue
		}
		needed[n.a.node], needed[n.b.node], needed[n.c.node], p.needed = true, true, true, append(p.needed, i)
		if p.spots[i] = math.NaN(); n.kind <= lowLeaf {
			if p.spots[i] = still.Spot(n.source, n.time); !slices.Contains(p.sources, n.source) {
				p.sources = append(p.sources, n.source)
			}
		}
	}
	slices.Reverse(p.needed)
	slices.Sort(p.sources)
	return p
}

// first returns the first test that is met, or -1. A level of NaN holds every source at its own spot.
func (p *probe) first(level float64) int {
	p.edges = [2]float64{math.Inf(-1), math.Inf(1)}
	read := func(v Value) (value, slope float64) {
		return v.at(p.values[v.node]), float64(v.scale * p.slopes[v.node])
	}
	for _, i := range p.needed {
		n := &p.nodes[i]
		a, da := read(n.a)
		b, db := read(n.b)
		c, dc := read(n.c)
		value, slope := n.kind.apply(a, b, c), 0.0
		switch n.kind {
		case sum:
			slope = da + db
		case product:
			slope = float64(da*b) + float64(a*db)
		case quotient:
			slope = (da - float64(value*db)) / b
		case exponential:
			slope = da * value
		case logarithm:
			slope = da / a
		case root:
			slope = da / (2 * value)
		case larger:
			if slope = db; a > b {
				slope = da
			}
			p.noteEdge(level-(a-b)/(da-db), level)
		case branch:
			if slope = dc; a > 0 {
				slope = db
			}
			p.noteEdge(level-a/da, level)
		default:
			if value = p.spots[i]; n.kind <= lowLeaf && n.source == p.held && !math.IsNaN(level) {
				value, slope = level, 1
			}
		}
		p.values[i], p.slopes[i] = value, slope
	}
	return slices.IndexFunc(p.tests, func(t eventTest) bool { return t.flag.at(p.values[t.flag.node]) > 0 })
}

func (p *probe) noteEdge(edge, level float64) {
	if edge <= level {
		p.edges[0] = max(p.edges[0], edge)
	}
	if edge >= level {
		p.edges[1] = min(p.edges[1], edge)
	}
}

// levels returns each source's nearest on both sides. If the spot sets the event off as it is, only the nearer counts.
func (p *probe) levels() (found []Trigger) {
	for _, p.held = range p.sources {
		var spot float64
		for _, i := range p.needed {
			if n := &p.nodes[i]; n.kind <= lowLeaf && n.source == p.held {
				spot = p.spots[i]
			}
		}
		var own []Trigger
		met, last := p.first(spot) >= 0, p.tests[len(p.tests)-1].time
		for way, side := range []float64{-1, 1} {
			if level, crosses := p.walk(spot, way, side, met); crosses {
				if met {
					side = -side
				}
				own = append(own, Trigger{Source: p.held, Level: level, Side: side, From: last, To: last})
			}
		}
		if met && len(own) == 2 && spot-own[0].Level > own[1].Level-spot {
			own = own[1:]
		} else if met && len(own) == 2 {
			own = own[:1]
		}
		found = append(found, own...)
	}
	return found
}

// walk goes one way from edge to edge until the outcome changes. The edges are exact where the tests are linear in the spot,
// and elsewhere they are Newton's steps, which may overshoot.
func (p *probe) walk(spot float64, way int, side float64, met bool) (level float64, crosses bool) {
	const mostEdges = 64
	changed := func(level float64) bool { return p.first(level) >= 0 != met }
	from := spot
	p.first(from)
	for range mostEdges {
		edge := p.edges[way]
		if math.IsInf(edge, 0) || spot > 0 && edge < -spot {
			break
		}
		step := float64(side * nudge * max(math.Abs(edge), math.Abs(spot), nudge))
		if !changed(edge + step) {
			from = edge + step
			continue
		}
		to := edge - step
		if side*(to-from) <= 0 || !changed(to) {
			return edge, true
		}
		for range 50 {
			if middle := float64((from + to) / 2); changed(middle) {
				to = middle
			} else {
				from = middle
			}
		}
		return to, true
	}
	return 0, false
}
