// Package derive differentiates kernels.
//
// A kernel is linearised into a graph whose edges are partial derivatives, and vertices are eliminated from that until
// few edges are left (Griewank and Walther 2008, chapters 9 and 10). One kernel then computes those edges, the slopes,
// once for each path. Another carries tangents forward along them, and a third carries adjoints back.
package derive

import (
	"fmt"
	"slices"

	"github.com/lockstep-mc/lockstep/internal/kernelgen/ir"
)

// watches are the kernels, beside the models and the ops, that a step applies. Each takes last what it gives anew.
var watches = []string{"bridge", "observe"}

// Program adds the derivative of each model, watch and op that has one. The kernels' calls must not have been inlined.
func Program(p *ir.Program) error {
	for _, k := range p.Kernels {
		if k.Single || k.NoDerivative || k.State == 0 && !k.IsOp && !slices.Contains(watches, k.Name) {
			continue
		}
		d, err := derivativeOf(k)
		if err != nil {
			return fmt.Errorf("%s: %w", k.Name, err)
		}
		p.Derivatives = append(p.Derivatives, d)
	}
	return nil
}

func derivativeOf(k *ir.Kernel) (*ir.Derivative, error) {
	g, err := linearise(k)
	if err != nil {
		return nil, err
	}
	d := &ir.Derivative{Of: k, Rows: len(g.rows)}
	for i, fixed := range fixedParams(k.Signature) {
		if fixed {
			d.Fixed |= 1 << i
		}
	}
	for _, v := range g.outputs {
		d.DependsOn = append(d.DependsOn, v.dependsOn())
	}
	reaches, direct := reachesOf(d)
	g.simplify(direct)
	w := newWriter(g, k)
	for _, r := range reaches {
		d.Forms = append(d.Forms, w.form(r))
	}
	if whole := &d.Forms[len(d.Forms)-1]; k.State > 0 {
		// For one sweep it is cheaper to go back along every edge than to multiply them out first.
		g, _ = linearise(k)
		whole.Backward = newWriter(g, k).backward(k.Name+"Backward", *whole, g.vertices)
	}
	return d, nil
}
