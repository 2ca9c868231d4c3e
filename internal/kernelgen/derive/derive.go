// Package derive differentiates kernels.
//
// A kernel is linearised into a graph whose edges are partial derivatives, and vertices are eliminated from that until
// few edges are left (Griewank and Walther 2008, chapters 9 and 10). One kernel then computes those edges, the slopes,
// once for each path. Another carries tangents forward along them, and a third carries adjoints back.
package derive

import (
	"fmt"
	"slices"

	"github.com/lockstep-mc/lockstep/internal/engine/abi"
	"github.com/lockstep-mc/lockstep/internal/kernelgen/ir"
)

// watches are the kernels, beside the models and the ops, that a step applies. Each takes last what it gives anew.
var watches = []string{"bridge", "observe"}

// Program adds the derivative of each model, watch and op that has one. The kernels' calls must not have been inlined.
func Program(p *ir.Program) error {
	for _, k := range p.Kernels {
		if k.Single || k.Jumps || k.State == 0 && !k.IsOp && !slices.Contains(watches, k.Name) {
			continue
		}
		g, err := linearise(k)
		if err != nil {
			return fmt.Errorf("%s: %w", k.Name, err)
		}
		p.Derivatives = append(p.Derivatives, g.derivative(k))
	}
	if slices.ContainsFunc(p.Derivatives, func(d *ir.Derivative) bool { return d.Rows > 0 }) {
		p.WeighRows = weighRows()
	}
	return nil
}

func (g *graph) derivative(k *ir.Kernel) *ir.Derivative {
	reaches := g.reaches(k)
	if len(reaches) > 1 {
		g.simplify(reaches[len(reaches)-2].Sources)
	} else {
		g.simplify(abi.Sources{})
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
	w := newWriter(g, k)
	for _, r := range reaches {
		d.Forms = append(d.Forms, w.form(r))
	}
	return d
}

// reach is the sources that one form of a derivative serves.
type reach struct {
	abi.Sources
	name string
}

// reaches lists the narrowest first. Most directions of a big run move few sources, and the narrow forms are for them.
func (g *graph) reaches(k *ir.Kernel) (all []reach) {
	var whole abi.Sources
	for _, v := range g.outputs {
		whole = whole.With(v.dependsOn())
	}
	add := func(name string, s abi.Sources) {
		if s != whole && s != (abi.Sources{}) {
			all = append(all, reach{s, name})
		}
	}
	if slices.Contains(watches, k.Name) {
		add("Idle", abi.Sources{Inputs: (1<<len(k.Outputs) - 1) << (len(k.Inputs) - len(k.Outputs))})
	}
	if k.State == 0 {
		add("Light", abi.Sources{Inputs: whole.Inputs})
	} else if whole.Table {
		add("Light", g.movedByTable(k.State, whole))
	}
	return append(all, reach{whole, ""})
}

// movedByTable returns the table, and the state that it moves in any number of steps.
func (g *graph) movedByTable(state int, whole abi.Sources) abi.Sources {
	moved := abi.Sources{Table: true}
	for range state {
		for i, v := range g.outputs[:state] {
			if v.dependsOn().Meets(moved) {
				moved.Inputs |= 1 << i & whole.Inputs
			}
		}
	}
	return moved
}
