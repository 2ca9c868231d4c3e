package script

import (
	"math"
	"slices"

	"github.com/lockstep-mc/lockstep/internal/engine/abi"
	"github.com/lockstep-mc/lockstep/internal/engine/joint"
	"github.com/lockstep-mc/lockstep/internal/engine/program"
	"github.com/lockstep-mc/lockstep/internal/valuation/payoff"
	"github.com/lockstep-mc/lockstep/internal/valuation/stopping"
	"github.com/lockstep-mc/lockstep/kernels"
)

// path is a market with no rates, in which the spot is known at every time.
type path func(t float64) float64

func (p path) Fixing(t float64) (float64, bool) { return p(t), true }
func (p path) Extremes(from, to float64) (float64, float64, bool) {
	return min(p(from), p(to)), max(p(from), p(to)), true
}
func (p path) Named(string) (payoff.Source, payoff.Past) { return 0, p }
func (path) Bond(_, _ float64) (float64, float64)        { return 1, -1 }
func (path) Discount(due float64) float64                { return 1 + due/64 } // so that a payment's time shows in its value

func flat(float64) float64 { return 100 }

func build(text string) (*payoff.Graph, error) {
	defs, err := Load(Source{Name: "p.star", Text: text})
	if err != nil {
		return nil, err
	}
	g := new(payoff.Graph)
	return g, defs[0].Run(g, make([]any, len(defs[0].Params)))
}

func bind(g *payoff.Graph, p path, ramps payoff.Ramps) *payoff.Bound {
	b := new(payoff.Bound)
	g.Bind(payoff.Binding{Market: p, Scale: 1, Ramps: ramps}, b)
	return b
}

// endingAt uses a graph's rights from a time on, wherever they are offered.
func endingAt(time float64, b *payoff.Bound) *payoff.Bound {
	s := b.Schedule()
	if s == nil {
		return b
	}
	s.Observe(payoff.Paths{HasSpot: true, Factors: make([][]joint.Aspect, 1), Sources: make([]joint.Basket, 1), Seen: math.Abs})
	rules := make([]stopping.Rule, s.Len())
	for k := range rules {
		if t, _ := s.Date(k); t >= time {
			rules[k].Gain = stopping.Outright([]float64{1})
		}
	}
	s.Follow(rules)
	return b
}

var goKernels = kernels.For(abi.Go)

// worth runs the ops on one path. What is not meant to outlast a time is spoilt after it.
func worth(b *payoff.Bound, p path) float64 {
	code := b.Lower(false)
	slots := slices.Repeat([]float64{math.NaN()}, code.Passing+int(program.Own)+code.Slots)
	at := func(s program.Slot) []float64 { return slots[code.Passing+int(s):][:1] }
	at(program.Total)[0], at(program.Deflator)[0] = b.Certain, 1
	for i, stage := range code.Stages {
		for s := 0; s < code.Passing && i > 0 && stage.Time != code.Stages[i-1].Time; s++ {
			slots[s] = math.NaN()
		}
		at(program.Spot)[0] = p(stage.Time)
		at(program.Low)[0], at(program.High)[0], _ = p.Extremes(stage.Since, stage.Time)
		for _, op := range stage.Ops {
			var columns [][]float64
			for _, s := range slices.Concat(op.In, op.Out) {
				columns = append(columns, at(s))
			}
			goKernels[op.Kernel.Layout().Name].Func(op.Params, nil, columns, 1)
		}
	}
	return at(program.Total)[0]
}

func law(_ payoff.Source, t float64) (forward, variance, factorVariance float64) {
	return 100, 400 * t, 1e-4 * t
}
