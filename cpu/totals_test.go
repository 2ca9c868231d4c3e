package cpu

import (
	"math"
	"testing"

	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/lockstep-mc/lockstep/internal/engine/abi"
	"github.com/lockstep-mc/lockstep/internal/engine/exactsum"
	"github.com/lockstep-mc/lockstep/internal/testkit/check"
	"github.com/lockstep-mc/lockstep/kernels"
)

func TestGatheringChangesNoTotal(t *testing.T) {
	check.Property(t, func(t *rapid.T) {
		const outputs = 130
		waiting, want := newTotals(kernels.For(abi.Target(Backends()[0])), outputs), make([]exactsum.Moments, outputs)
		odd := rapid.SampledFrom([]float64{0, 1, 1, 1, -1, 1e-9, 1e14, 1e-30, math.NaN(), math.Inf(1)})
		for chunk := range rapid.IntRange(1, 40).Draw(t, "chunks") {
			waiting.startChunk()
			x, y := rapid.Float64Range(1, 2).Draw(t, "x"), rapid.Float64Range(0, 1).Draw(t, "y")*odd.Draw(t, "odd")
			for i := range want {
				sum := chunkSum{math.Ldexp(x/3*float64(1-chunk%3), 5*i-350), math.Ldexp(y, 5*i-350)}
				waiting.current()[i] = sum
				want[i].Values.Add(sum.values)
				want[i].Squares.Add(sum.squares)
			}
			waiting.endChunk()
		}
		waiting.flush(nil)
		for i := range want {
			require.True(t, want[i].Equal(waiting.moments[i]), "output %d", i)
		}
	})
}
