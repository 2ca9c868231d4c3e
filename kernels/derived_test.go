package kernels

import (
	"maps"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/lockstep-mc/lockstep/internal/engine/abi"
	"github.com/lockstep-mc/lockstep/internal/engine/param"
)

// What the derived kernels compute is tested in internal/engine/derivative.
func TestEveryTargetGivesTheSameDerivatives(t *testing.T) {
	source := Derived(abi.Go)
	for _, target := range allTargets[1:] {
		t.Run(string(target), func(t *testing.T) {
			set, random := Derived(target), rand.New(rand.NewPCG(5, 6))
			if set == nil {
				t.Skip("not available in this build or on this processor")
			}
			for _, name := range slices.Sorted(maps.Keys(source)) {
				k := source[name]
				params, table := numbers(k.Params, random.Float64), numbers(k.Table, random.Float64)
				words := numbers((k.Inputs+k.Outputs)*abi.ColumnStride, random.NormFloat64)
				for i := range rowsReadBy(name, k) * abi.ColumnStride {
					words[i] = math.Float64frombits(random.Uint64N(param.Nodes - 3))
				}
				outputsOf := func(k *abi.Kernel) []uint64 {
					var columns [][]float64
					for column := range slices.Chunk(slices.Clone(words), abi.ColumnStride) {
						columns = append(columns, column[:abi.Lanes])
					}
					new(k.Bind(table, columns...)).Run(params)
					return outputBits(columns[k.Inputs:])
				}
				require.Equal(t, outputsOf(k), outputsOf(set[name]), name)
			}
		})
	}
}

// rowsReadBy returns how many of a forward kernel's first columns are indices.
func rowsReadBy(name string, k *abi.Kernel) int {
	switch {
	case k.Table != abi.Directions*param.Nodes:
		return 0
	case strings.HasPrefix(name, "bondDupire"):
		return param.Bonds
	}
	return 1
}
