package payoff

import (
	"cmp"
	"math"
	"slices"
)

// Ramps has, for each of a graph's branches, how far to either side of its level it is spread. Zero leaves the jump.
type Ramps []float64

// mostTriggers bounds the work of choosing the ramps.
const mostTriggers = 1 << 15

// trigger is a level that some branches set a node against.
type trigger struct {
	node  int32
	level float64
	width float64 // in units of the node
}

func triggerOf(test Value) trigger { return trigger{node: test.node, level: -test.shift / test.scale} }

func (t trigger) compare(u trigger) int {
	if t.node == u.node && cancelling(t.level, -u.level) == 0 {
		return 0
	}
	return cmp.Or(cmp.Compare(t.node, u.node), cmp.Compare(t.level, u.level))
}

// Ramps spreads a trigger on the spot over so many spots to either side, and any other over a share of the deviation
// of what it tests. The bound graph is this one's, without ramps.
//
// A ramp is the chance that a level which is moved at random has been passed, so its bias is of second order. That
// holds only if the test has a density there, if no other test is the same number, and if the payoff is linear in the
// outcome. A trigger that fails any of these keeps its jump, which costs noise and no bias.
func (g *Graph) Ramps(b *Bound, law Law, spots, share float64) Ramps {
	live := b.live()
	var triggers []trigger
	for i := range b.nodes {
		if n := &b.nodes[i]; live[i] && n.kind == branch && !n.onFlag {
			triggers = append(triggers, triggerOf(n.a))
		}
	}
	slices.SortFunc(triggers, trigger.compare)
	triggers = slices.CompactFunc(triggers, func(t, u trigger) bool { return t.compare(u) == 0 })
	if len(triggers) == 0 || len(triggers) > mostTriggers {
		return nil
	}
	b.sizeByPilot(triggers, law, spots, share)
	b.keepClear(triggers, live)
	b.keepLinear(triggers, live)

	ramps := make(Ramps, len(g.nodes))
	for i := range g.nodes {
		if n := &g.nodes[i]; n.kind == branch && !n.onFlag && b.of(n.a).node != 0 {
			test := b.of(n.a)
			if k, found := slices.BinarySearchFunc(triggers, triggerOf(test), trigger.compare); found {
				ramps[i] = triggers[k].width * math.Abs(test.scale)
			}
		}
	}
	return ramps
}

// keepClear narrows each ramp to half the way to its node's other levels, and to the values that the node has on many paths.
func (b *Bound) keepClear(triggers []trigger, live []bool) {
	atoms := b.atoms(live)
	for k := range triggers {
		t := &triggers[k]
		others := slices.Clip(atoms[t.node])
		for _, near := range triggers[max(0, k-1):min(k+2, len(triggers))] {
			if near.node == t.node && near.level != t.level {
				others = append(others, near.level)
			}
		}
		for _, other := range others {
			t.width = min(t.width, math.Abs(cancelling(other, -t.level))/2)
		}
		if math.IsNaN(t.width) {
			t.width = 0
		}
	}
}

// atoms lists, for each node, the values that may have a chance of their own. A NaN stands for too many to list.
func (b *Bound) atoms(live []bool) [][]float64 {
	const most = 8
	all := make([][]float64, len(b.nodes))
	all[0] = []float64{0}
	of := func(v Value) (values []float64) {
		for _, x := range all[v.node] {
			values = append(values, v.at(x))
		}
		return values
	}
	for i := range b.nodes {
		var found []float64
		switch n := &b.nodes[i]; {
		case !live[i] || n.kind.isLeaf() || n.kind.isRoot():
			continue
		case n.kind == larger:
			found = append(of(n.a), of(n.b)...)
		case n.kind == branch:
			found = append(of(n.b), of(n.c)...)
		default:
			for _, x := range of(n.a) {
				for _, y := range of(n.b) {
					found = append(found, n.kind.apply(x, y, 0))
				}
			}
			if n.kind == product && all[n.b.node] != nil || (n.kind == product || n.kind == quotient) && all[n.a.node] != nil {
				found = append(found, 0)
			}
		}
		slices.Sort(found)
		if all[i] = slices.Compact(found); len(all[i]) > most {
			all[i] = []float64{math.NaN()}
		}
	}
	return all
}

// HasJump reports whether a branch on the path has been left without a ramp.
func (b *Bound) HasJump() bool {
	for i, live := range b.live() {
		if live && b.nodes[i].kind == branch && !b.nodes[i].onFlag {
			return true
		}
	}
	return false
}
