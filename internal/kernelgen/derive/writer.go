package derive

import (
	"slices"

	"github.com/lockstep-mc/lockstep/internal/engine/abi"
	"github.com/lockstep-mc/lockstep/internal/engine/param"
	"github.com/lockstep-mc/lockstep/internal/kernelgen/ir"
)

// writer makes the kernels of a simplified graph, in the layouts that [abi.Form] gives.
type writer struct {
	*graph
	of      *ir.Kernel
	columns []*ir.Node // the rows' indices and the slopes that differ by path. Those of a narrower form come first
}

func newWriter(g *graph, k *ir.Kernel) *writer {
	// Only a slot, or an arm that is seldom taken, can be infinite on a sound path.
	mayBeInfinite := k.IsOp || slices.ContainsFunc(g.function.Live(g.primal), func(n *ir.Node) bool { return n.Op == ir.Rarely })
	for _, v := range g.vertices {
		for i, e := range v.edges {
			if mayBeInfinite && e.value.Op != ir.Const {
				e.value = g.finite(e.value)
			}
			v.edges[i].slope = slope{value: g.selected(e.slope)}
		}
	}
	return &writer{graph: g, of: k, columns: slices.Clone(g.rows)}
}

func (w *writer) form(r reach) ir.Form {
	f := ir.Form{Sources: r.Sources}
	var wanted []*vertex
	for _, i := range abi.Members(r.outputs) {
		wanted = append(wanted, w.outputs[i])
	}
	needed := behind(wanted...)
	moved := slices.DeleteFunc(slices.Clone(w.vertices), func(v *vertex) bool { return !needed[v] || !v.dependsOn().Meets(r.Sources) })
	for _, v := range moved {
		for _, e := range v.edges {
			if slices.Contains(moved, e.from) && !e.value.Uniform && !slices.Contains(w.columns, e.value) {
				w.columns = append(w.columns, e.value)
			}
		}
	}
	for i, v := range w.outputs {
		if r.outputs>>i&1 == 1 && slices.Contains(moved, v) {
			f.Outputs |= 1 << i
		}
	}
	f.Columns = len(w.columns)
	stem := w.of.Name + r.name
	f.Slopes, f.Forward = w.slopes(stem+"Slopes"), w.forward(stem+"Forward", f, moved)
	if w.of.State == 0 && r.name != "Idle" {
		f.Backward = w.backward(stem+"Backward", f, moved)
	}
	return f
}

// sheet is a kernel that is being written.
type sheet struct {
	*builder
	kernel *ir.Kernel
	copies map[*ir.Node]*ir.Node // of the graph's nodes
}

func newSheet(name string, params int) *sheet {
	k := &ir.Kernel{Func: ir.Func{Name: name}, Params: params, Derived: true, Apart: true}
	return &sheet{newBuilder(&k.Func), k, map[*ir.Node]*ir.Node{}}
}

func (s *sheet) copy(n *ir.Node) *ir.Node {
	if s.copies[n] == nil {
		own := *n
		own.Args = make([]*ir.Node, len(n.Args))
		for i, arg := range n.Args {
			own.Args[i] = s.copy(arg)
		}
		s.copies[n] = s.Intern(own)
	}
	return s.copies[n]
}

func (s *sheet) copyAll(nodes []*ir.Node) {
	for _, n := range nodes {
		s.copy(n)
	}
}

func (s *sheet) take(nodes []*ir.Node) {
	for _, n := range nodes {
		s.copies[n] = s.input(n.Type)
	}
}

func (s *sheet) give(n *ir.Node) {
	if n == nil {
		n = s.constant(0)
	}
	s.kernel.Outputs = append(s.kernel.Outputs, n)
}

// addProduct always rounds once. So a term that a narrower form leaves out changes no bit by being there as zero.
func (s *sheet) addProduct(sum, x, y *ir.Node) *ir.Node {
	switch {
	case sum == nil:
		return s.times(x, y)
	case isConstant(x, 1):
		return s.float(ir.Add, sum, y)
	}
	return s.float(ir.FMA, x, y, sum)
}

func (w *writer) slopes(name string) *ir.Kernel {
	s := newSheet(name, w.of.Params)
	s.kernel.Table, s.kernel.Apart = w.of.Table, w.of.State > 0
	s.take(w.function.Inputs)
	outputs := w.columns
	if w.of.State == 0 {
		outputs = slices.Concat(w.primal, outputs)
	}
	s.copyAll(w.function.Live(outputs))
	for _, n := range outputs {
		s.give(s.copy(n))
	}
	return s.kernel
}

func (w *writer) sourceVertex(own abi.Sources) *vertex {
	return w.vertices[slices.IndexFunc(w.vertices, func(v *vertex) bool { return v.own == own })]
}

func (w *writer) forward(name string, f ir.Form, moved []*vertex) *ir.Kernel {
	s := newSheet(name, w.of.Params)
	if f.Params != 0 {
		s.kernel.Params *= 1 + abi.Directions
	}
	s.take(w.columns)
	s.kernel.Adjacent = len(w.columns)
	for direction := range abi.Directions {
		tangents := map[*vertex]*ir.Node{}
		for _, i := range abi.Members(f.Inputs) {
			tangents[w.sourceVertex(abi.Sources{Inputs: 1 << i})] = s.input(ir.Float)
		}
		for _, v := range moved {
			switch n := v.node; {
			case v.own.Params != 0:
				tangents[v] = s.Intern(ir.Node{Op: ir.Param, Type: ir.Float, Imm: n.Imm + uint64((1+direction)*w.of.Params)})
			case v.own.Table:
				tangents[v] = s.rowEntry(s.copies[n.Args[0]], direction, n.Imm)
			case !v.isSource():
				tangents[v] = s.tangentOf(v, tangents)
			}
		}
		for _, i := range abi.Members(f.Outputs) {
			s.give(tangents[w.outputs[i]])
		}
	}
	return s.kernel
}

// tangentOf adds first the terms that are the same on every path, which then cost nothing.
func (s *sheet) tangentOf(v *vertex, tangents map[*vertex]*ir.Node) (sum *ir.Node) {
	for _, uniform := range []bool{true, false} {
		for _, e := range v.edges {
			if tangent := tangents[e.from]; tangent != nil && uniform == (e.from.node.Uniform && e.value.Uniform) {
				sum = s.addProduct(sum, s.copy(e.value), tangent)
			}
		}
	}
	return sum
}

// rowEntry reads a direction's table. Those of all the directions follow each other.
func (s *sheet) rowEntry(index *ir.Node, direction int, entry uint64) *ir.Node {
	if s.kernel.Table = abi.Directions * param.Nodes; direction > 0 {
		offset := s.Intern(ir.Node{Op: ir.Const, Type: ir.Uint, Imm: uint64(direction * param.Nodes)})
		index = s.Intern(ir.Node{Op: ir.AddInt, Type: ir.Uint, Args: []*ir.Node{index, offset}})
	}
	return s.Intern(ir.Node{Op: ir.InRow, Type: ir.Float, Imm: entry, Args: []*ir.Node{index}})
}

func (w *writer) backward(name string, f ir.Form, moved []*vertex) *ir.Kernel {
	s, adjoints := newSheet(name, w.of.Params), map[*vertex]*ir.Node{}
	if w.of.State > 0 {
		s.kernel.Table = w.of.Table
		s.take(w.function.Inputs)
		s.copyAll(w.function.Live(w.primal))
	} else {
		s.take(w.columns)
	}
	var sources []*vertex
	for _, i := range abi.Members(f.Inputs) {
		sources = append(sources, w.sourceVertex(abi.Sources{Inputs: 1 << i}))
	}
	for _, i := range abi.Members(f.Outputs) {
		adjoints[w.outputs[i]] = s.plus(adjoints[w.outputs[i]], s.input(ir.Float))
	}
	for _, v := range sources {
		adjoints[v] = s.plus(adjoints[v], s.input(ir.Float))
	}
	for _, v := range slices.Backward(moved) {
		for _, reader := range w.readersOf(v) {
			adjoints[v] = s.addProduct(adjoints[v], s.copy(reader.edges[reader.edgeFrom(v)].value), adjoints[reader])
		}
	}
	for _, i := range abi.Members(f.Params) {
		sources = append(sources, w.sourceVertex(abi.Sources{Params: 1 << i}))
	}
	for _, v := range sources {
		s.give(adjoints[v])
	}
	for _, row := range w.rows {
		entries := make([]*ir.Node, ir.RowEntries)
		for _, v := range moved {
			if v.own.Table && v.node.Args[0] == row {
				entries[v.node.Imm] = adjoints[v]
			}
		}
		s.give(s.copy(row))
		for _, adjoint := range entries {
			s.give(adjoint)
		}
	}
	return s.kernel
}
