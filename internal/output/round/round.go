// Package round finds the numbers that people like to see on an axis or in a ladder.
package round

import (
	"cmp"
	"math"
	"slices"
)

// Nearest returns the nearest of 1, 2 and 5 times a power of ten to a positive number, by ratio.
func Nearest(x float64) float64 {
	power := math.Pow10(int(math.Floor(math.Log10(x))))
	return power * slices.MinFunc([]float64{1, 2, 5, 10}, func(a, b float64) int {
		return cmp.Compare(math.Abs(math.Log(a*power/x)), math.Abs(math.Log(b*power/x)))
	})
}
