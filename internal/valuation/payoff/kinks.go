package payoff

// Kink is a level of the spot at which a payoff jumps or bends.
type Kink struct {
	Level    float64
	Tie      float64 // 1 if a spot on the level counts as above it, or else -1
	From, To float64 // when the spot is set against it, which is one time unless Side is set
	Side     float64 // 1 if that is through its highest, and -1 through its lowest
}

// Kinks returns those where a test or a maximum sets a source's spot, or the extreme of some spots, against a constant.
func (b *Bound) Kinks(of Source) (kinks []Kink) {
	type visit struct {
		node       int32
		level, tie float64
	}
	var pending []visit
	visits := make([]uint8, len(b.nodes))
	against := func(v Value, level, tie float64) {
		const mostLevels = 8 // of one node, which keeps the search linear
		if v.scale < 0 {
			tie = -tie
		}
		if v.node != 0 && visits[v.node] < mostLevels {
			visits[v.node], pending = visits[v.node]+1, append(pending, visit{v.node, (level - v.shift) / v.scale, tie})
		}
	}
	for i, live := range b.live() {
		switch n := &b.nodes[i]; {
		case live && n.kind == branch && !n.onFlag:
			against(n.a, 0, -1)
		case live && n.kind == larger && (n.b.node == 0 || n.b.node == n.a.node):
			against(b.Subtract(n.a, n.b), 0, -1)
		}
	}
	for len(pending) > 0 {
		at := pending[len(pending)-1]
		pending = pending[:len(pending)-1]
		n := &b.nodes[at.node]
		if n.kind.isLeaf() && n.source != of {
			continue
		}
		switch n.kind {
		case spotLeaf:
			kinks = append(kinks, Kink{at.level, at.tie, n.time, n.time, 0})
		case highLeaf:
			kinks = append(kinks, Kink{at.level, at.tie, n.other, n.time, 1})
		case lowLeaf:
			kinks = append(kinks, Kink{at.level, at.tie, n.other, n.time, -1})
		case larger:
			against(n.a, at.level, at.tie)
			against(n.b, at.level, at.tie)
		case logarithm:
			against(n.a, exponential.apply(at.level, 0, 0), at.tie)
		default:
		}
	}
	return kinks
}
