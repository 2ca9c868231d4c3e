package stopping

import (
	"slices"
	"testing"

	"github.com/lockstep-mc/lockstep/internal/testkit/check"
	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"
)

func TestASampleIsSortedAsTheLibrarySortsIt(t *testing.T) {
	check.Property(t, func(t *rapid.T) {
		number := rapid.SampledFrom([]*rapid.Generator[float64]{rapid.Float64(), rapid.Float64Range(1, 2)}).Draw(t, "kind")
		x := rapid.SliceOfN(number, 1, sampled+4).Draw(t, "sample")
		require.Equal(t, slices.Sorted(slices.Values(x)), sorted(x))
	})
}
