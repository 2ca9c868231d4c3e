package ir_test

import (
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/lockstep-mc/lockstep/internal/kernelgen/ir"
	"github.com/lockstep-mc/lockstep/internal/kernelgen/kerneltest"
)

func TestVerifyFindsEachFault(t *testing.T) {
	const source = "kernel k(p *struct{ a float64 }, x float64) float64 { if x < p.a { return -x }; return x }"
	for _, c := range []struct {
		reason string
		damage func(k *ir.Kernel)
	}{
		{"before an argument", func(k *ir.Kernel) { slices.Reverse(k.Nodes) }},
		{"listed twice", func(k *ir.Kernel) { k.Nodes = append(k.Nodes, k.Nodes[0]) }},
		{"wrong types", func(k *ir.Kernel) { k.Outputs[0].Type = ir.Uint }},
		{"uniform", func(k *ir.Kernel) { k.Outputs[0].Uniform = true }},
		{"among the inputs", func(k *ir.Kernel) { k.Inputs[0].Imm = 1 }},
		{"not computed", func(k *ir.Kernel) { k.Nodes = k.Nodes[:len(k.Nodes)-1] }},
		{"no parameter", func(k *ir.Kernel) { k.Params = 0 }},
		{"not in scope", func(k *ir.Kernel) { k.Body[len(k.Body)-1].Branch.Nodes = nil }},
	} {
		k := kerneltest.Ready(t, source)
		c.damage(k)
		require.ErrorContains(t, k.Verify(), c.reason)
	}
}
