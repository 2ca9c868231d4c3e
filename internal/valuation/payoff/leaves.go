package payoff

import (
	"math"
	"slices"

	"github.com/lockstep-mc/lockstep/internal/engine/joint"
	"github.com/lockstep-mc/lockstep/internal/engine/timegrid"
)

const tolerance = timegrid.Tolerance

// Time returns one that the graph has already, if that is as good as the same.
func (g *Graph) Time(t float64) float64 {
	if math.Abs(t) <= 2*tolerance {
		t = 0
	}
	i, _ := slices.BinarySearch(g.times, t-2*tolerance)
	if i == len(g.times) || g.times[i] > t+2*tolerance {
		g.times = slices.Insert(g.times, i, t)
	}
	return g.times[i]
}

// Source is what a spot is read of. The zero value is the trade's underlying.
type Source int16

// MostNames bounds the other underlyings that a graph reads.
const MostNames = 200

// Named returns the source of a name, unless there are too many.
func (g *Graph) Named(name string) (s Source, fits bool) {
	i := slices.Index(g.names, name)
	if i < 0 && len(g.names) < MostNames {
		i, g.names = len(g.names), append(g.names, name)
	}
	return Source(i + 1), i >= 0
}

// Names returns a copy of those that the graph has been given.
func (g *Graph) Names() []string { return append([]string(nil), g.names...) }

// Spot returns the underlying's at a time. Every time that a graph is given comes from [Graph.Time].
func (g *Graph) Spot(t float64) Value { return g.SpotOf(0, t) }

// SpotOf returns that of any source.
func (g *Graph) SpotOf(s Source, t float64) Value {
	return g.intern(node{kind: spotLeaf, source: s, time: t})
}

// Dealt returns the underlying's spot as it can be dealt at a time. Today that is the market's, whatever has been fixed.
func (g *Graph) Dealt(t float64) Value { return g.intern(node{kind: spotLeaf, time: t, other: 1}) }

// Highest returns that of a spot between two times.
func (g *Graph) Highest(s Source, from, to float64) Value { return g.extreme(highLeaf, s, from, to) }

// Lowest returns that of a spot between two times.
func (g *Graph) Lowest(s Source, from, to float64) Value { return g.extreme(lowLeaf, s, from, to) }

func (g *Graph) extreme(k kind, s Source, from, to float64) Value {
	if from == to {
		return g.SpotOf(s, to)
	}
	return g.intern(node{kind: k, source: s, time: to, other: from})
}

// Reading returns a number of the paths themselves, at a time after today. Only a woven trade may have one.
func (b *Bound) Reading(source int, aspect joint.Aspect, t float64) Value {
	if aspect == joint.Spot {
		return b.SpotOf(Source(source), t)
	}
	return b.intern(node{kind: readingLeaf, source: Source(source), time: t, other: float64(aspect)})
}

// Bond returns the price at a time of the domestic zero bond.
func (g *Graph) Bond(t, maturity float64) Value {
	if t == maturity {
		return Constant(1)
	}
	return g.intern(node{kind: bondLeaf, time: t, other: maturity})
}

// Outline is what a graph's payments depend on. Its times rise.
type Outline struct {
	Spots   []float64 // the times of the spots
	Rates   []float64 // and of the bonds
	Opens   []float64 // when windows open
	Closes  []float64 // and close
	Pays    []float64 // when payments fall due, or may by a right
	Rights  []float64 // when the holder or the issuer may end the trade
	Missing []float64 // the fixings that the history lacks

	OwnOpens []float64 // of the windows on the underlying itself

	Highs, Lows bool    // of the underlying
	PastBond    float64 // the time of a bond that is read before today, or zero
}

// Outline leaves out what no payment depends on.
func (g *Graph) Outline() (o Outline) {
	for i, live := range g.live() {
		switch n := &g.nodes[i]; {
		case !live:
		case n.kind == spotLeaf || n.kind == readingLeaf:
			o.Spots = append(o.Spots, n.time)
		case n.kind == bondLeaf || n.kind == factorLeaf || n.kind == deflatorLeaf:
			o.Rates = append(o.Rates, n.time)
		case n.kind == highLeaf || n.kind == lowLeaf:
			o.Opens, o.Closes = append(o.Opens, n.other), append(o.Closes, n.time)
			if n.source == 0 {
				o.Highs, o.Lows, o.OwnOpens = o.Highs || n.kind == highLeaf, o.Lows || n.kind == lowLeaf, append(o.OwnOpens, n.other)
			}
		case n.kind == missingLeaf && n.other != 0:
			o.PastBond = min(o.PastBond, n.time)
		case n.kind == missingLeaf:
			o.Missing = append(o.Missing, n.time)
		case n.kind == payment:
			o.Pays = append(o.Pays, n.time)
		case n.kind == right:
			o.Pays, o.Rights = append(o.Pays, n.time), append(o.Rights, n.time)
		}
	}
	for _, times := range []*[]float64{&o.Spots, &o.Rates, &o.Opens, &o.OwnOpens, &o.Closes, &o.Pays, &o.Rights, &o.Missing} {
		*times = Merged(*times)
	}
	return o
}

// Merged returns some of a graph's times in order, each once.
func Merged(times ...[]float64) []float64 {
	all := slices.Concat(times...)
	slices.Sort(all)
	return slices.Compact(all)
}

// ReadsSpot is false of a payoff on rates alone.
func (o Outline) ReadsSpot() bool { return len(o.Spots)+len(o.Opens) > 0 }
