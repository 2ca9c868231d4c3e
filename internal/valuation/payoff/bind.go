package payoff

import (
	"math"
	"slices"
)

// Past is that of one spot.
type Past interface {
	// Fixing returns the spot at a time that is not after today.
	Fixing(t float64) (spot float64, found bool)
	// Extremes returns those of the fixings between two times that are not after today.
	Extremes(from, to float64) (lowest, highest float64, found bool)
}

// Market is what a graph is bound to. It is asked about the graph's own times.
type Market interface {
	Past // of the underlying
	// Named returns the market's own number for a source, which is 0 for the underlying.
	Named(name string) (Source, Past)
	// Bond returns its price as amount exp(slope y), where y is the short rate's factor at the time.
	Bond(t, maturity float64) (amount, slope float64)
	// Discount returns the factor of what falls due at a time, or zero if that has been paid.
	Discount(due float64) float64
}

// Binding is how one valuation sees a graph.
type Binding struct {
	Market
	Scale float64 // multiplies the spots of the paths
	Spot  float64 // today's, of the underlying
	Ramps Ramps   // nil leaves the jumps as they are
	// Extrapolated takes four thirds of the payoff with ramps half as wide, less a third of that with the whole ramps.
	// That cancels their bias of second order (Richardson), so they can be much wider. A graph that has rights cannot take it.
	Extrapolated bool
	// Deflated makes each payment wait for its time, whose discount factor depends on the path.
	Deflated bool
	// OpenToday leaves today's spot unknown, so that the kinks in it show.
	OpenToday bool
}

// Bound is a graph whose leaves lie in the future, and whose payments are discounted.
type Bound struct {
	Graph
	Certain float64 // the value of the payments that no path can change
	// ReadsPastExtremes says that the history's fixings have stood in for every moment.
	ReadsPastExtremes bool

	deflated  bool
	hasRights bool // that are not past. Each payment then waits at its own time, until there is a [Schedule]

	source *Graph // that it was made from
	with   Binding
	values []Value // of the source's nodes
}

func (b *Bound) of(v Value) Value {
	if v.node == 0 {
		return v
	}
	return b.values[v.node].affine(v.scale, v.shift)
}

// Bind overwrites a bound graph, whose memory it uses again.
func (g *Graph) Bind(with Binding, b *Bound) {
	b.Reset()
	b.source, b.with = g, with
	b.Certain, b.ReadsPastExtremes, b.values = 0, false, append(b.values[:0], make([]Value, len(g.nodes))...)
	b.deflated, b.hasRights = with.Deflated, slices.ContainsFunc(g.nodes, func(n node) bool { return n.kind == right && n.time >= 0 })
	if with.Ramps != nil && with.Extrapolated {
		b.add(g, with, 0.5, 4.0/3)
		b.add(g, with, 1, -1.0/3)
	} else {
		b.add(g, with, 1, 1)
	}
}

// add binds a multiple of a graph's payments, with a share of its ramps' widths.
func (b *Bound) add(g *Graph, with Binding, width, weight float64) {
	for i, live := range g.live() {
		switch n := &g.nodes[i]; {
		case !live:
		case n.kind.isLeaf():
			b.values[i] = b.leaf(n, g.seenBy(n.source, with), with)
		case n.kind == payment:
			b.pay(n.time, b.of(n.a), b.of(n.b).affine(weight, 0), with)
		case n.kind == right:
			b.offer(n, with)
		case n.kind == branch && with.Ramps != nil && n.onFlag:
			b.values[i] = b.blend(b.of(n.a), b.of(n.b), b.of(n.c))
		case n.kind == branch && with.Ramps != nil && with.Ramps[i] > 0:
			b.values[i] = b.blend(b.of(n.a).affine(0.5/(width*with.Ramps[i]), 0), b.of(n.b), b.of(n.c))
		default:
			b.values[i] = b.operation(n, b.of(n.a), b.of(n.b), b.of(n.c))
		}
	}
}

func (b *Bound) operation(n *node, x, y, z Value) Value {
	switch n.kind {
	case sum:
		return b.Add(x, y)
	case product:
		return b.Multiply(x, y)
	case quotient:
		return b.Divide(x, y)
	case larger:
		return b.Max(x, y)
	case branch:
		return b.branch(x, n.onFlag, y, z)
	default:
		return b.function(n.kind, x)
	}
}

// asset is a source as a binding sees it.
type asset struct {
	Past
	source Source
	scale  float64
}

func (g *Graph) seenBy(s Source, with Binding) asset {
	if s != 0 {
		if source, past := with.Named(g.names[s-1]); source != 0 {
			return asset{past, source, 1}
		}
	}
	return asset{with.Market, 0, with.Scale}
}

func (b *Bound) leaf(n *node, of asset, with Binding) Value {
	switch {
	case n.kind == spotLeaf && n.time == 0 && n.other != 0 && !with.OpenToday:
		return Constant(with.Spot)
	case n.kind == spotLeaf:
		return b.spot(of, n.time, with)
	case n.kind != bondLeaf:
		return b.window(n, of, with)
	case n.time < 0:
		return b.intern(node{kind: missingLeaf, time: n.time, other: 1})
	}
	amount, slope := with.Bond(n.time, n.other)
	if slope == 0 {
		return Constant(amount)
	}
	return b.Exp(b.intern(node{kind: factorLeaf, time: n.time}).affine(slope, 0)).affine(amount, 0)
}

func (b *Bound) spot(of asset, t float64, with Binding) Value {
	if t > 0 || t == 0 && with.OpenToday {
		return b.SpotOf(of.source, t).affine(of.scale, 0)
	}
	if spot, found := of.Fixing(t); found {
		return Constant(spot)
	}
	return b.intern(node{kind: missingLeaf, time: t})
}

func (b *Bound) window(n *node, of asset, with Binding) Value {
	sign := 1.0
	if n.kind == lowLeaf {
		sign = -1
	}
	var parts []Value
	if n.time > 0 {
		parts = append(parts, b.extreme(n.kind, of.source, max(0, n.other), n.time).affine(sign*of.scale, 0))
	} else if n.time == 0 {
		parts = append(parts, b.spot(of, 0, with).affine(sign, 0))
	}
	if n.other <= 0 {
		lowest, highest, found := of.Extremes(n.other, min(0, n.time))
		switch {
		case found:
			parts = append(parts, Constant(max(sign*lowest, sign*highest)))
		case n.other < 0:
			parts = append(parts, b.intern(node{kind: missingLeaf, time: n.other}))
		}
		b.ReadsPastExtremes = b.ReadsPastExtremes || n.other < 0
	}
	return b.Max(parts[0], parts[len(parts)-1]).affine(sign, 0)
}

func (b *Bound) pay(due float64, share, amount Value, with Binding) {
	discount := with.Discount(due)
	if discount == 0 || share == False || amount == False {
		return
	}
	if amount = amount.affine(discount, 0); b.hasRights {
		b.addPayment(due, owed{share, amount})
	} else {
		b.owe(due, share, amount)
	}
}

// offer leaves out a right that is past, which was not used.
func (b *Bound) offer(n *node, with Binding) {
	if n.time >= 0 && b.of(n.a) != False {
		b.append(node{kind: right, a: b.of(n.a), b: b.of(n.b).affine(with.Discount(n.time), 0), c: b.of(n.c), time: n.time, other: n.other})
	}
}

// owe adds a discounted payment as soon as it can be.
func (b *Bound) owe(due float64, share, amount Value) {
	if share == False || amount == False {
		return
	}
	known := max(b.KnownAt(share), b.KnownAt(amount))
	if math.IsInf(known, -1) {
		b.Certain += float64(share.shift * amount.shift)
		return
	}
	if b.deflated {
		known = due
	}
	b.addPayment(known, owed{share, amount})
}
