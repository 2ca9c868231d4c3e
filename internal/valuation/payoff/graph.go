// Package payoff holds a payoff as a graph of operations on the path, and turns that into a program's ops.
//
// A script builds a [Graph] that knows no market. [Graph.Bind] folds a market's past into it, and [Graph.Lower] writes
// its ops. Constants cost no op, since every operand is read as a multiple of a node plus a constant.
package payoff

import (
	"math"
	"slices"
	"sync"
)

// Value is a number that may depend on the path. The zero value is the constant 0.
type Value struct {
	node         int32 // zero for a constant, which is the shift
	scale, shift float64
}

// Constant returns a value that is the same on every path.
func Constant(x float64) Value { return Value{shift: x + 0} }

// Constant returns the value, if it is the same on every path.
func (v Value) Constant() (x float64, is bool) { return v.shift, v.node == 0 }

// IsFinite is false once its constants have overflowed, or have no value.
func (v Value) IsFinite() bool { return math.Abs(v.scale)+math.Abs(v.shift) <= math.MaxFloat64 }

// at returns the value where its node has x.
func (v Value) at(x float64) float64 {
	if v.node == 0 {
		return v.shift
	}
	return float64(v.scale*x) + v.shift
}

type kind uint8

const (
	spotLeaf kind = iota
	highLeaf
	lowLeaf
	bondLeaf     // only before binding
	factorLeaf   // of the short rate
	readingLeaf  // of the aspect in other; only after binding
	deflatorLeaf // the path's discount factor over today's; only after binding
	missingLeaf  // a fixing that the history lacks, or if other is set a past bond
	sum
	product
	quotient
	larger
	exponential
	logarithm
	root
	branch  // b if a is above zero, and otherwise c
	blend   // the same, with a ramp as a goes from -1/2 to 1/2
	payment // of b, on the share a of the trade
	right   // of the side in other to end the trade for b, where the flag a is set. The flag c marks the paths that are going
	record  // of a, for the host
	retired // a payment, a right or a record that no longer counts
)

// isRoot is true of what counts by itself.
func (k kind) isRoot() bool { return k >= payment && k < retired }

func (k kind) isLeaf() bool { return k < sum }

type node struct {
	a, b, c Value
	time    float64 // at which it is known
	other   float64 // a window's start, a bond's maturity, or 1 for a spot that no fixing replaces
	source  Source  // of a leaf: 0 for the underlying. Any other counts the graph's names, or once bound is the market's number
	kind    kind
	onFlag  bool  // a branch's test is a flag less 1/2
	depth   uint8 // of the branches of its own time that make a flag. Zero for any other node
}

func (n *node) operands() [3]Value { return [3]Value{n.a, n.b, n.c} }

// Graph is a payoff. Its nodes follow their operands, and no two are alike but roots. The zero value is empty.
type Graph struct {
	nodes []node  // the first stands for the constants
	table []int32 // open addressing, by hash
	times []float64
	names []string // of the other underlyings that it reads
	open  []owed   // payments that may yet be joined
	due   float64  // their time

	notes      []note
	conditions []Value
	repeating  map[string]bool // the events that count afresh on each date
	lastRight  int32
}

var spare = sync.Pool{New: func() any { return new(Graph) }}

// Borrow returns an empty graph, which may have the memory of one that was returned.
func Borrow() *Graph { return spare.Get().(*Graph) }

// Return ends the use of a graph.
func (g *Graph) Return() {
	g.Reset()
	spare.Put(g)
}

// Size returns the numbers of nodes and of different times.
func (g *Graph) Size() (nodes, times int) { return len(g.nodes), len(g.times) }

// KnownAt returns the latest time that a value depends on.
func (g *Graph) KnownAt(v Value) float64 {
	if v.node == 0 {
		return math.Inf(-1)
	}
	return g.nodes[v.node].time
}

// Reset empties the graph, and keeps its memory.
func (g *Graph) Reset() {
	if len(g.table) > 8*max(64, len(g.nodes)) {
		g.table = nil
	}
	clear(g.table)
	clear(g.repeating)
	g.nodes, g.times, g.names, g.open = g.nodes[:0], g.times[:0], g.names[:0], g.open[:0]
	g.notes, g.conditions, g.lastRight = g.notes[:0], g.conditions[:0], 0
}

func (n *node) hash() uint64 {
	h := uint64(n.kind) + uint64(n.source)<<8 + math.Float64bits(n.time) + 3*math.Float64bits(n.other)
	for _, v := range n.operands() {
		h = (h ^ h>>29 + uint64(v.node) + math.Float64bits(v.scale)>>7 + math.Float64bits(v.shift)) * 0x9e3779b97f4a7c15
	}
	return (h ^ h>>32) * 0x9e3779b97f4a7c15 >> 32
}

// slotOf returns the place in the table that has the node, or else the free one for it.
func (g *Graph) slotOf(n *node) *int32 {
	for i := n.hash(); ; i++ {
		if slot := &g.table[i&uint64(len(g.table)-1)]; *slot == 0 || g.nodes[*slot] == *n {
			return slot
		}
	}
}

func (g *Graph) append(n node) Value {
	if len(g.nodes) == 0 {
		g.nodes = append(g.nodes, node{})
	}
	if len(g.nodes) == cap(g.nodes) {
		g.nodes = slices.Grow(g.nodes, len(g.nodes)) // since append alone would copy a large graph many times
	}
	g.nodes = append(g.nodes, n)
	return Value{node: int32(len(g.nodes) - 1), scale: 1}
}

func (g *Graph) intern(n node) Value {
	if !n.kind.isLeaf() {
		n.time = max(g.KnownAt(n.a), g.KnownAt(n.b), g.KnownAt(n.c))
	}
	if 2*len(g.nodes) >= len(g.table) {
		size := 256
		for size < 4*len(g.nodes) {
			size *= 2
		}
		g.table = make([]int32, size)
		for i := 1; i < len(g.nodes); i++ {
			*g.slotOf(&g.nodes[i]) = int32(i)
		}
	}
	slot := g.slotOf(&n)
	if *slot == 0 {
		*slot = g.append(n).node
	}
	return Value{node: *slot, scale: 1}
}

// live marks the payments, rights and records, and all that they depend on.
func (g *Graph) live() []bool {
	live := make([]bool, len(g.nodes))
	for i := len(g.nodes) - 1; i > 0; i-- {
		if n := &g.nodes[i]; live[i] || n.kind.isRoot() {
			live[i], live[n.a.node], live[n.b.node], live[n.c.node] = true, true, true, true
		}
	}
	if len(live) > 0 {
		live[0] = false
	}
	return live
}
