package transform

import "github.com/lockstep-mc/lockstep/internal/kernelgen/ir"

// substitution maps the nodes of a function to those that replace them.
type substitution map[*ir.Node]*ir.Node

func (s substitution) of(nodes []*ir.Node) []*ir.Node {
	replaced := make([]*ir.Node, len(nodes))
	for i, n := range nodes {
		replaced[i] = s[n]
	}
	return replaced
}

// apply returns a node's operation on the replacements of its arguments.
func (s substitution) apply(n *ir.Node) ir.Node {
	replaced := *n
	replaced.Args = s.of(n.Args)
	return replaced
}
