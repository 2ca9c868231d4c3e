// Package isel is instruction selection: it turns a kernel into machine instructions on virtual registers.
// The target only has to match single nodes. Columns, parameters, rows and branches are the same on every machine.
package isel

import (
	"maps"
	"slices"

	"github.com/lockstep-mc/lockstep/internal/kernelgen/ir"
	"github.com/lockstep-mc/lockstep/internal/kernelgen/machine"
)

// Target is an instruction set.
type Target interface {
	Description() *machine.Description
	// Match returns the opcode that computes a node, and its arguments: earlier nodes, or new constants.
	// For an [ir.InRow] the opcode gives all the entries of the row.
	Match(n *ir.Node) (*machine.Opcode, []*ir.Node)
	// Class returns the registers that hold a type.
	Class(t ir.Type) machine.Class
}

// Select returns a kernel's instructions in source order. The kernel's branches must have been formed.
func Select(k *ir.Kernel, target Target) *machine.Func {
	s := newSelector(target, map[*ir.Node]*machine.Instr{})
	for _, statement := range k.Body {
		if statement.Branch != nil {
			s.branch(statement.Branch)
		} else {
			s.node(statement.Node)
		}
	}
	for _, n := range k.Inputs[:k.Adjacent] {
		if load := s.values[n]; load != nil {
			load.Adjacent = target.Description().AdjacentColumns
		}
	}
	own := len(k.Outputs) - k.Ahead
	var stores []*machine.Instr
	for i, n := range k.Outputs {
		store := &machine.Instr{Kind: machine.Store, Index: uint64(len(k.Inputs) + i), NoAlias: k.Apart || i >= own}
		store.Args = []*machine.Instr{s.values[n]}
		stores = append(stores, store)
	}
	return &machine.Func{
		Name:    k.Name,
		Chained: k.Derived,
		Machine: target.Description(),
		Body:    s.endingWith(stores[:own]),
		Ahead:   s.endingWith(stores[own:]),
	}
}

// selector makes one list of instructions.
type selector struct {
	target Target
	values map[*ir.Node]*machine.Instr
	rows   map[*machine.Instr]*machine.Instr // by index
	list   []*machine.Instr
}

func newSelector(target Target, values map[*ir.Node]*machine.Instr) *selector {
	return &selector{target: target, values: values, rows: map[*machine.Instr]*machine.Instr{}}
}

func (s *selector) add(in *machine.Instr) *machine.Instr {
	s.list = append(s.list, in)
	return in
}

func constant(n *ir.Node) *machine.Instr {
	return &machine.Instr{Kind: machine.Const, Index: n.Imm, Uniform: true}
}

func (s *selector) node(n *ir.Node) {
	switch n.Op {
	case ir.Const:
		s.values[n] = constant(n)
	case ir.Param:
		s.values[n] = s.add(&machine.Instr{Kind: machine.Param, Index: n.Imm, Name: n.Name, Uniform: true})
	case ir.Input:
		s.values[n] = s.add(&machine.Instr{Kind: machine.Load, Index: n.Imm, Name: n.Name})
	case ir.Reinterpret:
		s.values[n] = s.values[n.Args[0]]
	case ir.InRow:
		s.values[n] = s.rowEntry(n)
	default:
		s.values[n] = s.compute(n)
		s.values[n].Name = n.Name
	}
}

func (s *selector) compute(n *ir.Node) *machine.Instr {
	opcode, args := s.target.Match(n)
	in := &machine.Instr{Opcode: opcode, Class: s.target.Class(n.Type), Uniform: n.Uniform}
	for _, arg := range args {
		if arg.Op == ir.Const && s.values[arg] == nil {
			s.node(arg)
		}
		in.Args = append(in.Args, s.values[arg])
	}
	return s.add(in)
}

func (s *selector) result(of *machine.Instr) *machine.Instr {
	return s.add(&machine.Instr{Kind: machine.Result, Args: []*machine.Instr{of}, Uniform: of.Uniform})
}

// rowEntry shares one instruction among the entries of a row.
func (s *selector) rowEntry(n *ir.Node) *machine.Instr {
	index := s.values[n.Args[0]]
	row := s.rows[index]
	if row == nil {
		row = s.compute(n)
		row.Results = make([]*machine.Instr, ir.RowEntries)
		s.rows[index] = row
	}
	if row.Results[n.Imm] == nil {
		row.Results[n.Imm] = s.result(row)
	}
	return row.Results[n.Imm]
}

// branch makes cold code that blends each rare value into the usual one, since only some lanes may need it.
func (s *selector) branch(b *ir.Branch) {
	cold := newSelector(s.target, maps.Clone(s.values))
	for _, n := range slices.Concat(b.Nodes, b.Results) {
		cold.node(n)
	}
	branch := s.add(&machine.Instr{Kind: machine.Branch, Args: []*machine.Instr{s.values[b.Condition]}})
	var saves []*machine.Instr
	for _, r := range b.Results {
		saves = append(saves, &machine.Instr{Kind: machine.Save, Args: []*machine.Instr{cold.values[r]}})
		s.values[r] = s.result(branch)
		branch.Args = append(branch.Args, s.values[r.Args[2]])
		branch.Results = append(branch.Results, s.values[r])
	}
	branch.Cold = cold.endingWith(saves)
	for _, in := range branch.Cold {
		for _, arg := range in.Args {
			isOutside := arg.Kind != machine.Const && !slices.Contains(branch.Cold, arg)
			if isOutside && !slices.Contains(branch.Args, arg) {
				branch.Args = append(branch.Args, arg)
			}
		}
	}
}

// endingWith returns the instructions that some last ones need, and then those.
// It drops what other instructions have absorbed.
func (s *selector) endingWith(last []*machine.Instr) []*machine.Instr {
	live := map[*machine.Instr]bool{}
	for _, in := range last {
		live[in] = true
	}
	list := slices.Concat(s.list, last)
	for _, in := range slices.Backward(list) {
		for _, arg := range in.Args {
			live[arg] = live[arg] || live[in]
		}
	}
	return slices.DeleteFunc(list, func(in *machine.Instr) bool { return !live[in] })
}
