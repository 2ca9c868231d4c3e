package schedule

import (
	"slices"

	"github.com/lockstep-mc/lockstep/internal/kernelgen/machine"
)

// node is an instance in the dependence graph of a loop.
type node struct {
	machine.Instance
	timing     *machine.Timing
	width      int     // vector registers that its results hold
	reads      []*node // its operands
	overwrites []*node // of a store, the loads that nothing has read by then
	successors []*node
	waitsFor   int // predecessors still to be issued
	readers    int // still to be issued
	issued     bool
	readyAt    int
}

// dependences returns the graph in the loop's order, less the loads, which go just before their first readers.
func dependences(f *machine.Func) (nodes []*node) {
	byInstance := make(map[machine.Instance]*node, len(f.Loop))
	for _, in := range f.Loop {
		n := &node{Instance: in, timing: &f.Machine.Timings[in.Category()], width: width(in.Instr)}
		byInstance[in] = n
		for _, arg := range in.Args {
			if operand := byInstance[arg.Producer().For(in.Vector)]; operand != nil {
				n.read(operand)
			}
		}
		if in.Kind != machine.Load {
			nodes = append(nodes, n)
		}
	}
	for i, n := range nodes {
		if n.Kind == machine.Store && !n.NoAlias {
			n.followLoads(nodes[:i], nodes[i+1:])
		}
	}
	return nodes
}

func width(in *machine.Instr) int {
	if in.Kind == machine.Store || in.Adjacent || in.Class != machine.Vector {
		return 0
	}
	return max(1, len(in.Results))
}

func (n *node) read(operand *node) {
	if slices.Contains(n.reads, operand) {
		return
	}
	n.reads = append(n.reads, operand)
	operand.readers++
	if !operand.isLoad() {
		n.follow(operand)
	}
}

func (n *node) follow(predecessor *node) {
	predecessor.successors = append(predecessor.successors, n)
	n.waitsFor++
}

func (n *node) isLoad() bool { return n.Kind == machine.Load }

// followLoads keeps a store behind all the loads of its vector, since it may overwrite any of their columns.
func (n *node) followLoads(earlier, later []*node) {
	for _, other := range earlier {
		if other.Vector == n.Vector && slices.ContainsFunc(other.reads, (*node).isLoad) {
			n.follow(other)
		}
	}
	for _, other := range later {
		for _, operand := range other.reads {
			if operand.Vector == n.Vector && operand.isLoad() {
				n.overwrites = append(n.overwrites, operand)
			}
		}
	}
}

// growth is the change in live vector registers if the node is issued now.
func (n *node) growth() int {
	growth := n.width
	for _, operand := range n.reads {
		if !operand.issued {
			growth += operand.width
		}
		if operand.readers == 1 {
			growth -= operand.width
		}
	}
	return growth
}
