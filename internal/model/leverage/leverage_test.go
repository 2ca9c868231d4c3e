package leverage_test

import (
	"math"
	"slices"
	"testing"

	"github.com/lockstep-mc/lockstep/internal/engine/param"
	"github.com/lockstep-mc/lockstep/internal/model/leverage"
	"github.com/lockstep-mc/lockstep/internal/testkit/check"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"
)

func TestASliceGivesALineBackAndIsFlatBeyondItsInnerNodes(t *testing.T) {
	check.Property(t, func(t *rapid.T) {
		r := leverage.Range{Low: -rapid.Float64Range(0.01, 5).Draw(t, "low"), High: rapid.Float64Range(0.01, 5).Draw(t, "high")}
		line := func(x float64) float64 { return 1 + 0.1*x }
		s, x := leverage.Tabulate(1, r, line), rapid.Float64Range(-10, 10).Draw(t, "x")
		cell := (r.High - r.Low) / (param.Nodes - 1)
		require.InDelta(t, line(min(max(x, r.Low+cell), r.High-cell)), s.At(x), 1e-12)
	})
}

// For a + bx + cx² at 0, the slope squared and the level times the curvature and itself are b² + a(2|c| + a).
func TestRoughnessOfAParabola(t *testing.T) {
	s := leverage.Tabulate(1, leverage.Range{Low: -1, High: 1.55}, func(x float64) float64 { return 0.2 + 0.3*x - 0.5*x*x })
	require.InDelta(t, 0, s.Node(100), 1e-12)
	assert.InEpsilon(t, 0.09+0.2*(1+0.2), s.Roughness(100), 1e-9)
}

func steps(ends, vols []float64) *leverage.Function {
	f := new(leverage.Function)
	for i, end := range ends {
		f.Slices = append(f.Slices, leverage.Flat(end, vols[i], 0.04))
	}
	return f
}

func TestAStepThatEndsOnASlicesEndIsInThatSlice(t *testing.T) {
	f := steps([]float64{0.5, 1}, []float64{0.1, 0.3})
	for time, want := range map[float64]float64{0.1: 0.1, 0.5: 0.1, 0.5 + 1e-12: 0.1, 0.501: 0.3, 30: 0.3} {
		assert.InDelta(t, want, f.Until(time).At(0), 1e-15, time)
	}
	assert.InEpsilon(t, 0.5*0.01+1.5*0.09, f.Clock().At(2), 1e-12)
	assert.True(t, f.IsFlat())
}

func TestOneRoughSliceGetsNodesOfItsOwn(t *testing.T) {
	f := steps([]float64{1, 1.1, 2}, []float64{0.2, 0.2, 0.2})
	f.Slices[1].LongestStep = 1.5 / 365
	longest, dates := f.Grid()
	assert.InDelta(t, 0.04, longest, 0)
	require.True(t, slices.IsSorted(dates))
	assert.InDeltaSlice(t, []float64{1, 1.1, 2}, []float64{dates[0], dates[len(dates)-2], dates[len(dates)-1]}, 1e-12)
	for i := 1; i < len(dates)-1; i++ {
		assert.LessOrEqual(t, dates[i]-dates[i-1], 1.5/365)
	}
}

func TestAFunctionThatNoCalibrationGivesIsRefused(t *testing.T) {
	require.NoError(t, steps([]float64{1, 2}, []float64{0.1, 0.2}).Check())
	require.ErrorContains(t, (*leverage.Function)(nil).Check(), "not been calibrated")
	for want, spoil := range map[string]func(*leverage.Slice){
		"row 2: end":          func(s *leverage.Slice) { s.End = 1 },
		"row 2: low":          func(s *leverage.Slice) { s.High = s.Low },
		"row 2: longest_step": func(s *leverage.Slice) { s.LongestStep = 0 },
		"there are 3":         func(s *leverage.Slice) { s.Values = s.Values[:3] },
		"not -1":              func(s *leverage.Slice) { s.Values[9] = -1 },
		"not NaN":             func(s *leverage.Slice) { s.Values[9] = math.NaN() },
	} {
		f := steps([]float64{1, 2}, []float64{0.1, 0.2})
		spoil(&f.Slices[1])
		assert.ErrorContains(t, f.Check(), want)
	}
}
