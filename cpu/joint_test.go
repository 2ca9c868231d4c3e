package cpu

import (
	"math"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/lockstep-mc/lockstep/internal/engine/param"
	"github.com/lockstep-mc/lockstep/internal/engine/program"
	"github.com/lockstep-mc/lockstep/internal/engine/sobol"
	"github.com/lockstep-mc/lockstep/internal/testkit/check"
)

const noiseStep = 1.0 / 12

// noiseProgram pays some places of its noise in each step. There are six exponentials.
func noiseProgram(motions, steps int, knots bool, places ...int) *program.Program {
	p := &program.Program{Noise: program.Noise{First: program.Own + 1, Motions: motions, Exponentials: 6}, Slots: make([]float64, motions+7)}
	bridge := sobol.NewBridge(func(t float64) float64 { return math.Round(t/noiseStep/3) * 3 * noiseStep }, float64(steps)*noiseStep, false)
	for i := range steps {
		step := program.Step{Draw: uint64(i)}
		if knots {
			p.Knots = bridge.Knots
			step.Fill, step.Point = bridge.Fill(float64(i)*noiseStep, float64(i+1)*noiseStep-1e-12)
		}
		for _, place := range places {
			pay := program.PayTotal().On(p.Noise.First+program.Slot(place), program.Payment)
			step.Payoffs = append(step.Payoffs, program.Payoff{Op: pay, Output: p.Outputs})
			p.Outputs++
		}
		p.Steps = append(p.Steps, step)
	}
	return p
}

// sampled returns the paths of each output.
func sampled(t *testing.T, p *program.Program, b program.Batch) [][]float64 {
	t.Helper()
	s, err := New(Options{Threads: 2})
	require.NoError(t, err)
	samples, err := s.Sample(t.Context(), p, b)
	require.NoError(t, err)
	outputs := make([][]float64, p.Outputs)
	for i, c := range slices.Collect(slices.Chunk(samples, program.Chunk)) {
		outputs[i%p.Outputs] = append(outputs[i%p.Outputs], c...)
	}
	return outputs
}

func TestJointNoiseIsIndependentAndOfUnitVariance(t *testing.T) {
	const motions, paths = 300, 1 << 14
	places := []int{0, 1, 4, 5, 290, 299, motions, motions + 5}
	for _, knots := range []bool{false, true} {
		outputs := sampled(t, noiseProgram(motions, 10, knots, places...), program.Batch{Seed: 3, Count: paths})
		for i, x := range outputs {
			shift := 0.0
			if places[i%len(places)] >= motions {
				shift = 1
			}
			mean := 0.0
			for path := range x {
				x[path] -= shift
				mean += x[path] / paths
			}
			require.InDelta(t, 0, mean, 0.05, "output %d", i)
			for k, y := range outputs[:i+1] {
				product := 0.0
				for path := range x {
					product += x[path] * y[path] / paths
				}
				if k == i {
					require.InDelta(t, 1, product, 0.1+0.1*shift, "output %d", i)
				} else { // eight paths share a number of the fill, so the error may be 0.022
					require.InDelta(t, 0, product, 0.09, "outputs %d and %d", i, k)
				}
			}
		}
	}
}

func TestJointNoiseDependsOnNothingElseInTheProgram(t *testing.T) {
	for _, knots := range []bool{false, true} {
		whole := sampled(t, noiseProgram(7, 60, knots, 0, 5, 6, 7, 12), program.Batch{Seed: 1, Count: 2 * program.Chunk})
		part := sampled(t, noiseProgram(7, 7, knots, 5, 12), program.Batch{Seed: 1, First: program.Chunk, Count: program.Chunk})
		for step := range 7 {
			assert.Equal(t, whole[5*step+1][program.Chunk:], part[2*step])
			assert.Equal(t, whole[5*step+4][program.Chunk:], part[2*step+1])
		}
	}
}

func TestJointNoiseIsMirroredOrSharedOnRequest(t *testing.T) {
	p, b := noiseProgram(2, 2, false, 1, 3), program.Batch{Count: program.Chunk, Antithetic: true}
	apart := sampled(t, p, b)
	assert.Zero(t, apart[0][6]+apart[0][7])
	assert.InDelta(t, 1, math.Exp(-apart[1][6])+math.Exp(-apart[1][7]), 1e-9)
	p.Steps[0].Together = true
	together := sampled(t, p, b)
	assert.Equal(t, slices.Repeat(apart[0][:1], program.Chunk), together[0])
	assert.Equal(t, slices.Repeat(apart[1][:1], program.Chunk), together[1])
	assert.Equal(t, apart[2:], together[2:])
}

func TestAModelMovesAsAnOpWithOrWithoutItsSpan(t *testing.T) {
	p := noiseProgram(1, 3, false, 0)
	z, level, variance, lean := p.Noise.First, program.Own, p.Noise.First+1, p.Noise.First+2
	p.Noise.Exponentials, p.Slots[0] = 0, 5
	for i := range p.Steps {
		out := []program.Slot{level, variance, lean}[:1+i%2*2]
		params := param.Words(&param.BlackScholes{Drift: 1, Deviation: 2, Variance: 4})
		p.Steps[i].Ops = []program.Op{program.JointOp("blackScholes", params, nil, []program.Slot{level, z, z, z, z, z, z}, out)}
	}
	last := program.Payoff{Op: program.PayTotal().On(level, program.Payment), Output: 3}
	p.Steps[2].Payoffs, p.Outputs = append(p.Steps[2].Payoffs, last), 4
	x := sampled(t, p, program.Batch{Count: 2 * program.Chunk})
	total := 0.0
	for path := range 300 {
		assert.InDelta(t, 8+2*(x[0][path]+x[1][path]+x[2][path]), x[3][path], 1e-12)
		total += x[3][path]
	}
	s, err := New(Options{})
	require.NoError(t, err)
	sums, err := s.Sum(t.Context(), p, program.Batch{Count: 300, ByBlock: true})
	require.NoError(t, err)
	assert.InDelta(t, total, sums.Moments[3].Values.Float(), 1e-9)
}

func TestAChunkOfAJointProgramAllocatesNothing(t *testing.T) {
	s, err := New(Options{Threads: 1})
	require.NoError(t, err)
	for _, knots := range []bool{false, true} {
		p := noiseProgram(5, 10, knots, 0, 4, 5)
		allocations := func(count int64) float64 {
			return testing.AllocsPerRun(3, func() { check.Must(s.Sum(t.Context(), p, program.Batch{Count: count})) })
		}
		assert.InDelta(t, allocations(program.Chunk), allocations(50*program.Chunk), 5)
	}
}
