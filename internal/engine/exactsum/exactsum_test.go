package exactsum_test

import (
	"math"
	"math/big"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/stat"
	"pgregory.net/rapid"

	"github.com/lockstep-mc/lockstep/internal/engine/exactsum"
	"github.com/lockstep-mc/lockstep/internal/testkit/check"
)

func TestTotalIsTheRationalSumInAnyOrderAndSplit(t *testing.T) {
	addend := rapid.Custom(func(t *rapid.T) float64 {
		return math.Ldexp(float64(rapid.Int64Range(1-1<<53, 1<<53-1).Draw(t, "mantissa")), rapid.IntRange(-256, 203).Draw(t, "exponent"))
	})
	check.Property(t, func(t *rapid.T) {
		values := rapid.SliceOf(addend).Draw(t, "values")
		var exact big.Rat
		var parts [2]exactsum.Sum
		for _, x := range rapid.Permutation(values).Draw(t, "order") {
			exact.Add(&exact, new(big.Rat).SetFloat64(x))
			parts[rapid.IntRange(0, 1).Draw(t, "part")].Add(x)
		}
		parts[0].Merge(&parts[1])
		want, _ := exact.Float64()
		require.Zero(t, want-parts[0].Float())
	})
}

func TestABadAddendIsNeverLost(t *testing.T) {
	for _, x := range []float64{math.NaN(), math.Inf(-1), 0x1p256} {
		var bad, total exactsum.Moments
		bad.Squares.Add(x)
		total.Merge(&bad)
		_, stdErr := total.Estimate(2)
		assert.True(t, math.IsNaN(stdErr))
	}
}

func TestEstimateIsTheSampleMeanAndItsError(t *testing.T) {
	for _, values := range [][]float64{{1, 4, 0, 2.5}, {0.1, 0.1, 0.1}} {
		var m exactsum.Moments
		for _, x := range values {
			m.Values.Add(x)
			m.Squares.Add(x * x)
		}
		mean, stdErr := m.Estimate(int64(len(values)))
		assert.InDelta(t, stat.Mean(values, nil), mean, 1e-15)
		assert.InDelta(t, stat.StdErr(stat.StdDev(values, nil), float64(len(values))), stdErr, 1e-15)
	}
}
