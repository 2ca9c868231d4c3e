package kernels

import (
	"math"

	"github.com/lockstep-mc/lockstep/internal/engine/param"
)

// The generator knows these functions by name and gives each target its own instruction for them.

func fma(a, b, c float64) float64 { return math.FMA(a, b, c) }
func sqrt(x float64) float64      { return math.Sqrt(x) }
func abs(x float64) float64       { return math.Abs(x) }
func bits(x float64) uint64       { return math.Float64bits(x) }
func fromBits(b uint64) float64   { return math.Float64frombits(b) }

// mul32 multiplies the low halves of a and b.
func mul32(a, b uint64) uint64 { return uint64(uint32(a)) * uint64(uint32(b)) }

func choose(condition bool, then, otherwise float64) float64 {
	if condition {
		return then
	}
	return otherwise
}

// minimum and maximum return b on a tie or a NaN, so put second the value whose NaN must not be lost.
func minimum(a, b float64) float64 { return choose(a < b, a, b) }
func maximum(a, b float64) float64 { return choose(a > b, a, b) }

// rowAt returns three entries from an index on. There must be a fourth, since vector code loads it too.
func rowAt(table *[param.Nodes]float64, index uint64) (first, second, third float64) {
	row := (*[4]float64)(table[index:])
	return row[0], row[1], row[2]
}
