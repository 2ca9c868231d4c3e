package stopping

import (
	"math"
	"slices"
)

// sampled is the number of paths that give the quantiles.
const sampled = 256

// sorted sorts a sample in place. It deals the numbers into even bins first, which leaves hardly any to compare.
func sorted(x []float64) []float64 {
	const fewInABin = 16
	scale := 0.0
	least := slices.Min(x)
	if len(x) <= sampled {
		scale = (sampled - 1) / (slices.Max(x) - least)
	}
	if !(scale > 0 && scale <= math.MaxFloat64) {
		slices.Sort(x)
		return x
	}
	var given [sampled]float64
	var places [sampled + 1]int
	for _, value := range x {
		places[int((value-least)*scale)+1]++
	}
	crowded := slices.Max(places[:]) > fewInABin
	for bin := range sampled {
		places[bin+1] += places[bin]
	}
	for _, value := range given[:copy(given[:], x)] {
		bin := int((value - least) * scale)
		x[places[bin]] = value
		places[bin]++
	}
	if crowded {
		slices.Sort(x)
		return x
	}
	for i := range x {
		for k := i; k > 0 && x[k] < x[k-1]; k-- {
			x[k], x[k-1] = x[k-1], x[k]
		}
	}
	return x
}

func quantile(sorted []float64, share float64) float64 {
	return sorted[min(len(sorted)-1, int(share*float64(len(sorted))))]
}
