package cpu

import (
	"slices"

	"github.com/lockstep-mc/lockstep/internal/engine/abi"
	"github.com/lockstep-mc/lockstep/internal/engine/fuse"
	"github.com/lockstep-mc/lockstep/internal/engine/param"
)

// fusedPayer is the working memory of the payoffs that package fuse plans.
type fusedPayer struct {
	columns   []column
	calls     [fuse.Kernels][2][fuse.SignedColumns]abi.Call // by kernel, value and extremes
	arguments []column                                      // of sign: three to fill in, and then the columns
	sign      *abi.Kernel
	check     abi.Call
	folded    column
	finisher
}

func newFusedPayer(set abi.Set, f finisher) *fusedPayer {
	p := &fusedPayer{columns: newColumns(fuse.SignedColumns), folded: newColumn(), finisher: f}
	p.sign, p.arguments = set["signColumns"], append(make([]column, 3), p.columns...)
	out := eighthsOf(p.folded)
	for value := range 2 {
		for extremes := fuse.HighColumn; extremes < fuse.SignedColumns; extremes++ {
			in := slices.Concat(eighthsOf(p.columns[value]), eighthsOf(p.columns[extremes]))
			p.calls[fuse.WithSquares][value][extremes] = set["foldPlain"].Bind(nil, slices.Concat(in, out[:2])...)
			p.calls[fuse.InPairs][value][extremes] = set["foldPlainPair"].Bind(nil, slices.Concat(in, out[:4])...)
			p.calls[fuse.SumOnly][value][extremes] = set["sumPlain"].Bind(nil, slices.Concat(in, out[:1])...)
			p.calls[fuse.SmoothSum][value][extremes] = set["sumSmoothPlain"].Bind(nil, slices.Concat(in, out[:1])...)
		}
	}
	p.check = set["fold"].Bind(nil, append(eighthsOf(p.columns[fuse.SpotColumn]), out[:2]...)...)
	return p
}

// load makes the columns, and reports whether the fused kernels hold. They do not pass on a broken spot.
func (p *fusedPayer) load(spot, high, low column) bool {
	p.arguments[0], p.arguments[1], p.arguments[2] = spot, high, low
	call := p.sign.Bind(nil, p.arguments...)
	call.Run(nil)
	p.check.Run(nil)
	return p.finish(p.folded, true).squares < 1e300
}

func (p *fusedPayer) pay(step *fuse.Step, sums []chunkSum) {
	for i := range step.Pairs {
		s := &step.Pairs[i]
		p.calls[fuse.InPairs][s.Value][s.Extremes].Run(param.Words(&s.Terms))
		sums[s.Outputs[0]], sums[s.Outputs[1]] = p.finish(p.folded, true), p.finish(p.folded[2*eighth:], true)
	}
	for i := range step.Singles {
		s := &step.Singles[i]
		p.calls[s.Kernel][s.Value][s.Extremes].Run(param.Words(&s.Terms))
		sums[s.Output] = p.finish(p.folded, s.Kernel == fuse.WithSquares)
	}
}
