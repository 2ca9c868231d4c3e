package ir

import (
	"errors"
	"fmt"
	"maps"
	"slices"
)

// Verify checks what every pass must keep true of a kernel.
func (k *Kernel) Verify() error {
	for _, f := range k.callees([]*Func{&k.Func}) {
		if err := f.verify(); err != nil {
			return fmt.Errorf("%s: %w", f.Name, err)
		}
	}
	for _, n := range k.Nodes {
		if n.Op == Param && n.Imm >= uint64(k.Params) {
			return fmt.Errorf("%s: there is no parameter %d", k.Name, n.Imm)
		}
	}
	if k.Body != nil && !k.bodyIsInOrder() {
		return fmt.Errorf("%s: a statement reads a value that is not in scope", k.Name)
	}
	return nil
}

// scope is the nodes that have been computed.
type scope map[*Node]bool

func (s scope) has(nodes ...*Node) bool {
	return !slices.ContainsFunc(nodes, func(n *Node) bool { return !s[n] })
}

func (f *Func) verify() error {
	defined := scope{}
	for i, n := range f.Nodes {
		var fault string
		switch {
		case defined[n]:
			fault = "is listed twice"
		case !defined.has(n.Args...):
			fault = "comes before an argument"
		case !n.isWellTyped():
			fault = "has the wrong types"
		case n.Uniform != n.isUniform():
			fault = "is wrongly marked as uniform or not"
		case n.Op == Input && slices.Index(f.Inputs, n) != int(n.Imm):
			fault = "is not in its place among the inputs"
		}
		if fault != "" {
			return fmt.Errorf("v%d (%s) %s", i, n.Op, fault)
		}
		defined[n] = true
	}
	if !defined.has(f.Outputs...) {
		return errors.New("an output is not computed")
	}
	return nil
}

func (n *Node) isWellTyped() bool {
	if n.Op == Call {
		return slices.EqualFunc(n.Args, n.Callee.Inputs, func(arg, input *Node) bool { return arg.Type == input.Type })
	}
	fits := func(value *Node, want Type) bool {
		return want == anyType || want == value.Type || want == resultType && value.Type == n.Type
	}
	return fits(n, operations[n.Op].result) && slices.EqualFunc(n.Args, operations[n.Op].args, fits)
}

func (k *Kernel) bodyIsInOrder() bool {
	defined := scope{}
	for _, s := range k.Body {
		if s.Branch == nil {
			if !defined.has(s.Node.Args...) {
				return false
			}
			defined[s.Node] = true
			continue
		}
		if !s.Branch.isInOrder(defined) {
			return false
		}
		for _, r := range s.Branch.Results {
			defined[r] = true
		}
	}
	return defined.has(k.Outputs...)
}

func (b *Branch) isInOrder(outer scope) bool {
	inner := maps.Clone(outer)
	for _, n := range b.Nodes {
		if !inner.has(n.Args...) {
			return false
		}
		inner[n] = true
	}
	return !slices.ContainsFunc(b.Results, func(r *Node) bool {
		return r.Args[0] != b.Condition || !outer.has(r.Args[0], r.Args[2]) || !inner.has(r.Args[1])
	})
}
