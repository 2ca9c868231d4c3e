package joint

import (
	"slices"
	"testing"

	"github.com/lockstep-mc/lockstep/internal/testkit/check"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/floats"
	"pgregory.net/rapid"
)

// drawCorrelations returns those of some unit vectors, which are singular if there are more of them than dimensions.
func drawCorrelations(t *rapid.T, assets, dimensions int) [][]float64 {
	vectors := make([][]float64, assets)
	for i := range vectors {
		for range dimensions {
			vectors[i] = append(vectors[i], float64(rapid.IntRange(-9, 9).Draw(t, "weight"))+0.5)
		}
		floats.Scale(1/floats.Norm(vectors[i], 2), vectors[i])
	}
	return productsOf(vectors)
}

func productsOf(rows [][]float64) (matrix [][]float64) {
	for _, first := range rows {
		var products []float64
		for _, second := range rows {
			common := min(len(first), len(second))
			products = append(products, floats.Dot(first[:common], second[:common]))
		}
		matrix = append(matrix, products)
	}
	return matrix
}

func TestAFactorGivesBackItsMatrixEvenIfThatIsSingular(t *testing.T) {
	check.Property(t, func(t *rapid.T) {
		matrix := drawCorrelations(t, rapid.IntRange(1, 8).Draw(t, "assets"), rapid.IntRange(1, 8).Draw(t, "dimensions"))
		rows, sound := Factorise(matrix)
		require.True(t, sound)
		assert.InDeltaSlice(t, slices.Concat(matrix...), slices.Concat(productsOf(rows)...), 1e-6)
	})
}

func TestAMatrixWithANegativeEigenvalueIsUnsound(t *testing.T) {
	for _, matrix := range [][][]float64{
		{{1, 0.9, 0.2}, {0.9, 1, 0.9}, {0.2, 0.9, 1}}, {{1, 1, 0.5}, {1, 1, 0.501}, {0.5, 0.501, 1}},
		{{1, -0.501, -0.501}, {-0.501, 1, -0.501}, {-0.501, -0.501, 1}},
	} {
		assert.Nil(t, NewMixing(matrix), "%v", matrix)
	}
}

func TestTwoTiltsDifferInOneCorrelationAlone(t *testing.T) {
	check.Property(t, func(t *rapid.T) {
		const assets, size = 5, 1e-3
		today := NewMixing(drawCorrelations(t, assets, 12))
		second := rapid.IntRange(1, assets-1).Draw(t, "second")
		first := rapid.IntRange(0, second-1).Draw(t, "first")
		lower, higher := today.Tilted(first, second, -size), today.Tilted(first, second, size)
		if lower == nil {
			t.Skip("it is too near singular")
		}
		slopes, want := slices.Concat(productsOf(higher.rows)...), make([]float64, assets*assets)
		floats.Sub(slopes, slices.Concat(productsOf(lower.rows)...))
		floats.Scale(0.5/size, slopes)
		want[first*assets+second], want[second*assets+first] = 1, 1
		assert.InDeltaSlice(t, want, slopes, 2e-3)
	})
}
