package payoff

import (
	"math"
	"slices"
	"sort"

	"github.com/lockstep-mc/lockstep/internal/engine/joint"
)

// Paths is what a schedule may read of a trade's assets. Their sources are from 1 on.
type Paths struct {
	HasSpot  bool
	Factors  [][]joint.Aspect // by asset
	Sources  []joint.Basket
	Loadings [][]float64 // of each asset's spot on the first motions
	Law      Law
	Motions  int
	Seen     func(t float64) float64 // the paths' own time, for one of the graph's
}

const (
	mostCarried = 24 // numbers of the trade's own that a date's state has. They are the latest
	mostRanked  = 3
	fewAssets   = 3 // whose spots and factors may all be multiplied together
)

// Observe gives each date its state, which is all that the model and the trade carry across it, and its rises.
func (s *Schedule) Observe(p Paths) {
	carried, windows := s.carried()
	levels, tested := s.levels(), s.tested()
	rivals := s.rivals(p, len(levels))
	moves, readsUnderlying := s.deflated, false
	for _, n := range s.nodes[min(1, len(s.nodes)):] {
		moves, readsUnderlying = moves || n.kind.isLeaf(), readsUnderlying || n.kind <= lowLeaf && n.source == 0
	}
	for k := range s.dates {
		d := &s.dates[k]
		if moves && s.until(k) > d.time {
			d.rises = s.risesOver(d.time, s.until(k), p, rivals)
		}
		if d.time <= 0 || !moves {
			continue
		}
		d.add(s.withoutFloor(d.amount))
		ranked := s.rank(rivals, d.time)
		if readsUnderlying && ranked == nil || len(p.Factors) == 1 && p.HasSpot {
			d.add(s.Spot(d.time))
		}
		if d.add(ranked...); ranked == nil && len(p.Factors) > 1 {
			d.add(tested[d.time])
		}
		flags, own := s.ownState(d.time, carried[k], windows, levels)
		d.add(flags...)
		d.add(own[:min(len(own), 2)]...)
		if len(p.Factors) == 1 || ranked == nil && (len(p.Factors) <= fewAssets || d.state == nil) {
			d.add(s.modelState(p, d.time)...)
		}
		d.main = len(d.state)
		if readsUnderlying {
			d.add(s.Spot(d.time))
		}
		d.add(slices.Concat(own, s.modelState(p, d.time))...)
	}
	s.size = len(s.nodes)
}

// add leaves out constants, and what the state has in another unit.
func (d *date) add(values ...Value) {
	for _, v := range values {
		if v.node != 0 && !slices.ContainsFunc(d.state, func(known Value) bool { return known.node == v.node }) {
			d.state = append(d.state, Value{node: v.node, scale: 1})
		}
	}
}

func (s *Schedule) modelState(p Paths, t float64) (state []Value) {
	for a := 0; a < len(p.Factors) && len(p.Factors) > 1; a++ {
		state = append(state, s.Reading(a+1, joint.Spot, t))
	}
	for a, aspects := range p.Factors {
		for _, aspect := range aspects {
			state = append(state, s.Reading(a+1, aspect, t))
		}
	}
	return state
}

// withoutFloor takes the gain out of max(gain, 0), since that still tells the paths apart below its floor.
func (s *Schedule) withoutFloor(v Value) Value {
	if v.node != 0 && s.nodes[v.node].kind == larger && s.nodes[v.node].b.node == 0 {
		return s.nodes[v.node].a
	}
	return v
}

// carried returns, for each date, the nodes that are known by then and needed after it, with the latest first.
// It also returns the windows that are needed, each up to its latest end.
func (s *Schedule) carried() (byDate [][]int32, windows []int32) {
	neededUntil := slices.Repeat([]int{-2}, max(1, len(s.nodes))) // the last date that each is carried across, or -1 for none
	need := func(k int, values ...Value) {
		for _, v := range values {
			neededUntil[v.node] = max(neededUntil[v.node], k)
		}
	}
	for k, d := range s.dates {
		need(k-1, d.offered, d.amount)
		for _, n := range d.payments {
			need(k, n.a, n.b)
		}
	}
	byDate = make([][]int32, len(s.dates))
	opened := map[node]int{}
	for i := len(s.nodes) - 1; i > 0; i-- {
		n := s.nodes[i]
		if neededUntil[i] < -1 {
			continue
		}
		first := sort.Search(len(s.dates), func(k int) bool { return s.dates[k].time >= n.time })
		need(first-1, n.a, n.b, n.c)
		for k := first; k <= neededUntil[i]; k++ {
			if len(byDate[k]) < mostCarried {
				byDate[k] = append(byDate[k], int32(i))
			}
		}
		if end := n.time; n.kind == highLeaf || n.kind == lowLeaf {
			n.time = 0
			if w, met := opened[n]; !met {
				opened[n], windows = len(windows), append(windows, int32(i))
			} else if end > s.nodes[windows[w]].time {
				windows[w] = int32(i)
			}
		}
	}
	return byDate, windows
}

// levels returns, by node, one that it is tested against, perhaps through a running extreme. NaN stands for none.
func (s *Schedule) levels() []float64 {
	levels := slices.Repeat([]float64{math.NaN()}, len(s.nodes))
	against := func(v Value, level float64) {
		if v.node != 0 && !math.IsNaN(level) {
			levels[v.node] = (level - v.shift) / v.scale
		}
	}
	for i, n := range slices.Backward(s.nodes) {
		if n.kind == branch && !n.onFlag || n.kind == blend {
			against(n.a, 0)
		} else if n.kind == larger {
			against(n.a, levels[i])
			against(n.b, levels[i])
		}
	}
	return levels
}

// tested returns, by time, the first number of that time which the payoff sets against a level, as it may a basket of its own.
func (s *Schedule) tested() map[float64]Value {
	tested := map[float64]Value{}
	for _, n := range slices.Backward(s.nodes) {
		if n.kind == branch && !n.onFlag || n.kind == blend || n.kind == larger && n.b.node == 0 {
			tested[s.KnownAt(n.a)] = n.a
		}
	}
	return tested
}

// ownState returns what a trade carries across a time, with the extremes so far of its open windows. The flags say which
// extremes have passed their levels, as the value jumps there.
func (s *Schedule) ownState(t float64, carried, windows []int32, levels []float64) (flags, others []Value) {
	add := func(v Value, i int32) {
		switch k := s.nodes[i].kind; {
		case s.nodes[i].depth > 0:
			flags = append(flags, v)
		case (k == larger || k == highLeaf || k == lowLeaf) && !math.IsNaN(levels[i]):
			flags = append(flags, s.Above(v, Constant(levels[i])))
			fallthrough
		default:
			others = append(others, v)
		}
	}
	for _, i := range windows {
		if n := s.nodes[i]; n.other < t && t < n.time && len(others) < mostCarried {
			add(s.extreme(n.kind, n.source, n.other, t), i)
		}
	}
	for _, i := range carried {
		add(Value{node: i, scale: 1}, i)
	}
	return flags, others
}

// rival is one of several spots of which the payoff takes the largest, once each is scaled and shifted.
type rival struct {
	source       Source
	scale, shift float64
}

// rivals returns those of a worst or best basket, or else those of the widest maximum among a script's first nodes.
func (s *Schedule) rivals(p Paths, nodes int) (widest []rival) {
	if sign := map[joint.Kind]float64{joint.Worst: -1, joint.Best: 1}[p.Sources[0].Kind]; sign != 0 && len(p.Sources[0].Parts) > 1 {
		return partsOf(p.Sources[0], sign)
	}
	within := map[int32][]rival{}
	for i := 1; i < nodes && len(p.Factors) > 1; i++ {
		n := &s.nodes[i]
		if n.kind != larger {
			continue
		}
		var all []rival
		for _, v := range []Value{n.a, n.b} {
			if operand := &s.nodes[v.node]; v.node != 0 && operand.kind == spotLeaf && operand.time == n.time {
				all = append(all, rival{operand.source, v.scale, v.shift})
			} else if v.scale > 0 && operand.time == n.time && len(all)+len(within[v.node]) <= len(p.Factors) {
				for _, r := range within[v.node] {
					all = append(all, rival{r.source, r.scale * v.scale, float64(r.shift*v.scale) + v.shift})
				}
			}
		}
		if within[int32(i)] = all; len(all) > max(1, len(widest)) {
			widest = all
		}
	}
	return widest
}

func partsOf(b joint.Basket, sign float64) (parts []rival) {
	for _, part := range b.Parts {
		parts = append(parts, rival{source: Source(part.Asset + 1), scale: sign * part.Weight})
	}
	return parts
}

// rank returns the largest few of the rivals at a time.
func (s *Schedule) rank(rivals []rival, t float64) (ranked []Value) {
	for _, r := range rivals {
		v := s.SpotOf(r.source, t).affine(r.scale, r.shift)
		for k, ahead := range ranked {
			ranked[k], v = s.Max(ahead, v), s.Min(ahead, v)
		}
		if len(ranked) < mostRanked {
			ranked = append(ranked, v)
		}
	}
	return ranked
}
