package joint

import (
	"math"
	"slices"

	"github.com/lockstep-mc/lockstep/internal/base/numeric"
)

// Mixing is a sound matrix of correlations, with its factor. It never changes.
type Mixing struct {
	Correlations [][]float64
	rows         [][]float64 // of the weights that each asset gives the first so many motions
	// likeness decides which assets share the numbers behind their extremes. A bump leaves it, or those would jump.
	likeness [][]float64
}

// NewMixing returns nil unless the matrix is positive semi-definite.
func NewMixing(matrix [][]float64) *Mixing {
	rows, sound := Factorise(matrix)
	if !sound {
		return nil
	}
	return &Mixing{matrix, rows, matrix}
}

// Shrunk returns the correlations moved a share of the way to zero, which takes them clear of a singular matrix.
func (c *Mixing) Shrunk(share float64) *Mixing {
	var matrix [][]float64
	for i, row := range c.Correlations {
		matrix = append(matrix, make([]float64, len(row)))
		for k, value := range row {
			matrix[i][k] = float64(value * (1 - share))
		}
		matrix[i][i] = 1
	}
	return NewMixing(matrix)
}

// Tilted moves one correlation, for one side of a central difference. A new factor would move every later asset, and
// make noise of each. Here each of the two gains a share of what is the other's alone, which changes no other correlation
// to first order. The second order is the same on both sides. It returns nil if the matrix is too near singular for that.
func (c *Mixing) Tilted(first, second int, size float64) *Mixing {
	const mostTilt = 0.04
	moved := &Mixing{slices.Clone(c.Correlations), slices.Clone(c.rows), c.likeness}
	for _, pair := range [][2]int{{first, second}, {second, first}} {
		row, tilt := c.ownPartOf(pair[1]), 0.0
		for k := range row {
			row[k] = float64(row[k] * size / 2)
			if tilt += numeric.Square(row[k]); k <= pair[0] {
				row[k] += c.rows[pair[0]][k]
			}
		}
		if !(tilt <= mostTilt*mostTilt) {
			return nil
		}
		for k := range row {
			row[k] /= math.Sqrt(1 + tilt)
		}
		moved.rows[pair[0]], moved.Correlations[pair[0]] = row, slices.Clone(c.Correlations[pair[0]])
		moved.Correlations[pair[0]][pair[1]] += size
	}
	return moved
}

// ownPartOf returns the mix of motions that has a covariance of 1 with an asset, and none with any other: a column of
// the factor's inverse.
func (c *Mixing) ownPartOf(asset int) []float64 {
	column := make([]float64, len(c.rows))
	column[asset] = 1
	for i := asset; i < len(column); i++ {
		for k := asset; k < i; k++ {
			column[i] -= float64(c.rows[i][k] * column[k])
		}
		column[i] /= c.rows[i][i]
	}
	return column
}
