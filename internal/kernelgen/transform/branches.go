package transform

import (
	"slices"

	"github.com/lockstep-mc/lockstep/internal/kernelgen/ir"
)

// maxResults bounds the results of one branch, since vector code holds them all in registers.
const maxResults = 8

// FormBranches gives a kernel its body, in which the work that only a rare value needs is behind a branch.
// Neighbouring choices on one condition share a branch.
func FormBranches(k *ir.Kernel) {
	hot := hotNodes(k)
	k.Body = nil
	var open *ir.Branch
	for _, n := range k.Nodes {
		if !hot[n] {
			continue
		}
		if n.Op != ir.Rarely {
			k.Body, open = append(k.Body, ir.Statement{Node: n}), nil
			continue
		}
		if open == nil || !canJoin(k, open, n) {
			open = &ir.Branch{Condition: n.Args[0]}
			k.Body = append(k.Body, ir.Statement{Branch: open})
		}
		open.Results = append(open.Results, n)
	}
	for _, s := range k.Body {
		if s.Branch != nil {
			s.Branch.Nodes = coldNodes(k, s.Branch, hot)
		}
	}
}

// hotNodes finds what is computed even if no branch is taken. Uniform values are, since they cost nothing per path.
func hotNodes(k *ir.Kernel) map[*ir.Node]bool {
	hot := map[*ir.Node]bool{}
	for _, n := range k.Outputs {
		hot[n] = true
	}
	for _, n := range slices.Backward(k.Nodes) {
		hot[n] = hot[n] || n.Op == ir.Input || n.Uniform && n.Op != ir.Const
		for i, arg := range n.Args {
			isRareValue := n.Op == ir.Rarely && i == 1
			hot[arg] = hot[arg] || hot[n] && !isRareValue
		}
	}
	return hot
}

func canJoin(k *ir.Kernel, b *ir.Branch, choice *ir.Node) bool {
	if choice.Args[0] != b.Condition || len(b.Results) == maxResults {
		return false
	}
	isResult := func(n *ir.Node) bool { return slices.Contains(b.Results, n) }
	return !slices.ContainsFunc(k.Live(choice.Args), isResult)
}

// coldNodes finds what a branch has to compute for itself.
func coldNodes(k *ir.Kernel, b *ir.Branch, hot map[*ir.Node]bool) []*ir.Node {
	cold := map[*ir.Node]bool{}
	for _, r := range b.Results {
		cold[r.Args[1]] = !hot[r.Args[1]]
	}
	for _, n := range slices.Backward(k.Nodes) {
		for _, arg := range n.Args {
			cold[arg] = cold[arg] || cold[n] && !hot[arg]
		}
	}
	return slices.DeleteFunc(slices.Clone(k.Nodes), func(n *ir.Node) bool { return !cold[n] })
}
