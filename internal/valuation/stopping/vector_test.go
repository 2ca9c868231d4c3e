package stopping

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/lockstep-mc/lockstep/internal/engine/vector"
)

// Small integers leave nothing to round, so any order of the sums gives the same.
func TestVectorsMissNoRow(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	var unit vector.Unit
	for _, rows := range []int{0, 1, 31, 32, 255, 256, 257, 1000, vector.Block, 2*vector.Block + 600} {
		weights, columns := []float64{3, 0, -2, 5, 1, 7, 0}, make([][]float64, 7)
		for k := range columns {
			for range rows {
				columns[k] = append(columns[k], float64(1+random.IntN(99)))
			}
		}
		columns[1] = slices.Repeat([]float64{math.NaN()}, rows)
		products, sums, dot := make([]float64, rows), make([]float64, rows), 0.0
		unit.Multiply(columns[0], columns[2], products)
		unit.Weigh(weights, columns, sums)
		for j := range rows {
			dot += columns[0][j] * columns[2][j]
			require.Zero(t, products[j]-columns[0][j]*columns[2][j])
			require.Zero(t, sums[j]-(3*columns[0][j]-2*columns[2][j]+5*columns[3][j]+columns[4][j]+7*columns[5][j]))
		}
		require.Zero(t, unit.Dot(columns[0], columns[2])-dot, "%d rows", rows)
	}
}
