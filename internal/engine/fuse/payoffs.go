// Package fuse plans a program's short cuts: kernels that do the work of several, with the same bits.
// A backend may take them or leave them.
package fuse

import (
	"math"
	"slices"

	"github.com/lockstep-mc/lockstep/internal/base/numeric"
	"github.com/lockstep-mc/lockstep/internal/engine/param"
	"github.com/lockstep-mc/lockstep/internal/engine/program"
)

// The columns that the kernels of kernels/plain.go read. Each is followed by its negative.
const (
	SpotColumn = 2 * iota
	HighColumn
	LowColumn
	SignedColumns // their number
)

// Those kernels.
const (
	WithSquares = iota
	SumOnly
	SmoothSum
	InPairs
	Kernels // their number
)

// Payoff is one that such a kernel pays and sums in one pass.
type Payoff struct {
	Terms                   param.Plain
	Output                  int32
	Kernel, Value, Extremes uint8
}

// Pair is two that read the same columns.
type Pair struct {
	Terms           param.PlainPair
	Outputs         [2]int32
	Value, Extremes uint8
}

// Step is the payoffs of one step, sorted by how they can be summed. It is empty if none is fused.
type Step struct {
	Singles []Payoff
	Pairs   []Pair
	Others  []program.Payoff
}

// fewestPayoffs is the number in a step from which the signed columns repay their making.
const fewestPayoffs = 3

// Payoffs returns the plan of each step.
func Payoffs(p *program.Program) []Step {
	steps := make([]Step, len(p.Steps))
	for i := range p.Steps {
		if !p.Deflated && !p.IsJoint() && len(p.Steps[i].Payoffs) >= fewestPayoffs {
			steps[i] = planStep(p.Steps[i].Payoffs)
		}
	}
	return steps
}

func planStep(payoffs []program.Payoff) (step Step) {
	var unpaired [2][SignedColumns]*Payoff
	for i := range payoffs {
		fused, can := restate(&payoffs[i])
		waiting := &unpaired[fused.Value][fused.Extremes]
		switch first := *waiting; {
		case !can:
			step.Others = append(step.Others, payoffs[i])
		case fused.Kernel != WithSquares:
			step.Singles = append(step.Singles, fused)
		case first == nil:
			*waiting = new(fused)
		default:
			terms := param.PlainPair{First: first.Terms, Second: fused.Terms}
			step.Pairs = append(step.Pairs, Pair{terms, [2]int32{first.Output, fused.Output}, fused.Value, fused.Extremes})
			*waiting = nil
		}
	}
	for _, single := range slices.Concat(unpaired[0][:], unpaired[1][:]) {
		if single != nil {
			step.Singles = append(step.Singles, *single)
		}
	}
	return step
}

// isOneOf also asks that the op read the slots that its kernel names.
func isOneOf(op *program.Op, kernels ...program.OpKernel) bool {
	return slices.Contains(kernels, op.Kernel) && slices.Equal(op.In, op.Kernel.Layout().In)
}

// restate takes an option with at most one barrier, and no rebate.
func restate(p *program.Payoff) (fused Payoff, can bool) {
	if !isOneOf(&p.Op, program.OpPayAtExpiry, program.OpPaySmoothly) {
		return fused, false
	}
	t := param.View[param.Payoff](p.Params)
	if math.Abs(t.Sign) != 1 || t.CashIfHit != 0 || t.CashIfMissed != 0 || !(math.Abs(t.Strike) < 1e300) {
		return fused, false
	}
	fused = Payoff{Terms: param.Plain{Offset: -t.Sign * t.Strike}, Output: int32(p.Output), Value: SpotColumn}
	if t.Sign < 0 {
		fused.Value++
	}
	if p.NoSquares {
		fused.Kernel = SumOnly
	}
	terms := &fused.Terms
	switch {
	case math.IsInf(t.Lower, -1):
		fused.Extremes, terms.Limit = HighColumn, t.Upper
	case math.IsInf(t.Upper, 1):
		fused.Extremes, terms.Limit = LowColumn+1, -t.Lower
	default:
		return fused, false
	}
	out, in := t.OptionIfHit == 0 && t.OptionIfMissed == 1, t.OptionIfHit == 1 && t.OptionIfMissed == 0
	unwatched := math.IsInf(terms.Limit, 1) && t.OptionIfMissed == 1
	if p.Kernel == program.OpPaySmoothly {
		fused.Kernel, terms.Slope, terms.Limit = SmoothSum, t.Slope, numeric.FMA(t.Slope, terms.Limit, 0.5)
		if in {
			terms.Slope, terms.Limit = -t.Slope, 1-terms.Limit
		}
		return fused, (out || in) && t.Slope > 0 && p.NoSquares
	}
	if in {
		fused.Extremes, terms.Limit = fused.Extremes^1, math.Nextafter(-terms.Limit, math.Inf(1))
	}
	return fused, out || in || unwatched
}
