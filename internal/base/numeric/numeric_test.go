package numeric_test

import (
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/lockstep-mc/lockstep/internal/base/numeric"
	"github.com/lockstep-mc/lockstep/internal/testkit/check"
)

func TestFunctionsAgreeWithTheStandardLibrary(t *testing.T) {
	for x := -37.0; x < 9; x += 0.0137 {
		require.InEpsilon(t, math.Erfc(-x/math.Sqrt2)/2, numeric.NormalCDF(x), 1e-12, "x = %v", x)
	}
	for _, x := range []float64{-0.999, -1e-9, 1e-300, 1e-17, 1e-9, 0.3, 50} {
		assert.InEpsilon(t, math.Log1p(x), numeric.Log1p(x), 1e-15)
		assert.InEpsilon(t, math.Expm1(x)/x, numeric.Growth(x), 1e-15)
		assert.InEpsilon(t, math.Pow(1+x, 0.3), numeric.Pow(1+x, 0.3), 1e-15)
	}
}

func TestRootFindsSteepFlatAndBrokenCrossings(t *testing.T) {
	shapes := []func(float64) float64{
		math.Sinh, math.Cbrt, func(x float64) float64 { return -x * x * x }, func(x float64) float64 { return math.Copysign(1, x) },
	}
	check.Property(t, func(t *rapid.T) {
		want, shape := rapid.Float64Range(-9, 9).Draw(t, "root"), shapes[rapid.IntRange(0, 3).Draw(t, "shape")]
		got, found := numeric.Root(func(x float64) float64 { return shape(x - want) }, -10, 20)
		require.True(t, found)
		require.InDelta(t, want, got, 1e-14)
	})
}

func TestRootFailsWithoutACrossing(t *testing.T) {
	for _, f := range []func(float64) float64{math.Exp, math.Log, func(x float64) float64 { return x / math.Sqrt(x*x-0.5) }} {
		_, found := numeric.Root(f, -1, 1)
		assert.False(t, found)
	}
}

func TestLeastSquaresFollowsRosenbrocksValley(t *testing.T) {
	x, cost := numeric.LeastSquares(func(x []float64) []float64 {
		if x[0] < -1.2 {
			return nil
		}
		return []float64{10 * (x[1] - x[0]*x[0]), 1 - x[0]}
	}, []float64{-1.2, 1, 7})
	assert.InDeltaSlice(t, []float64{1, 1, 7}, x, 1e-9)
	assert.Less(t, cost, 1e-20)
}
