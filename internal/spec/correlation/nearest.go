package correlation

import (
	"math"
	"math/big"
	"slices"
)

// Nearest returns the valid table with the least sum of squared changes to the given pairs. It repairs only the assets
// that may be in a set that fails, so one that has nothing to do with a fault keeps its bits.
func (t Table) Nearest() Table {
	const mostRounds = 3
	repaired, taken := t, new(big.Int)
	for round := 0; ; round++ {
		s := repaired.search()
		if s.first == nil && !s.gaveUp() {
			return repaired
		}
		whole := s.gaveUp() || round == mostRounds
		for i := 0; whole && i < len(t); i++ {
			taken.SetBit(taken, i, 1)
		}
		repaired = t.clone()
		for _, group := range t.groups(members(taken.Or(taken, &s.suspect))) {
			repaired.repair(group)
		}
		if whole {
			return repaired
		}
	}
}

// groups parts some assets, so that no pair is given between two groups.
func (t Table) groups(assets []int) (all [][]int) {
	for len(assets) > 0 {
		group := []int{assets[0]}
		assets = assets[1:]
		for i := 0; i < len(group); i++ {
			var others []int
			for _, k := range assets {
				if t.Has(group[i], k) {
					group = append(group, k)
				} else {
					others = append(others, k)
				}
			}
			assets = others
		}
		all = append(all, slices.Sorted(slices.Values(group)))
	}
	return all
}

// repair rounds to ten decimals, and first shrinks by enough to leave the matrix definite after that.
func (t Table) repair(assets []int) {
	const decimals = 1e10
	x := t.of(assets).project()
	shrink := 1 - float64(len(assets)+100)/decimals
	for i, row := range x {
		for k, covariance := range row[:i] {
			if !t.Has(assets[i], assets[k]) {
				continue
			}
			scale := math.Sqrt(max(row[i], 0.01) * max(x[k][k], 0.01)) // which is 1 once the projections have converged
			t.Set(assets[i], assets[k], math.Round(shrink*covariance/scale*decimals)/decimals+0)
		}
	}
}

// project alternates between the positive semi-definite matrices and those with a unit diagonal, with Dykstra's correction
// (Higham 2002, algorithm 3.3). The matrix that is projected then changes only on its diagonal, and in the missing pairs,
// which take the last projection's values. What it returns is semi-definite even if it has not converged.
func (t Table) project() Table {
	const tolerance, mostWork = 1e-11, 1e10
	r, size := t.clone(), float64(len(t))
	var free [][2]int
	for i, row := range r {
		for k := range row {
			if k == i || !t.Has(i, k) {
				free = append(free, [2]int{i, k})
			}
		}
	}
	point, step := make([]float64, len(free)), make([]float64, len(free))
	for p, at := range free {
		if at[0] == at[1] {
			point[p] = 1
		}
	}
	var faster anderson
	for left := int(min(max(mostWork/(size*size*size), 30), 3000)); ; left-- {
		for p, at := range free {
			r[at[0]][at[1]] = point[p]
		}
		x, largest := semiDefinitePart(r), 0.0
		for p, at := range free {
			if step[p] = x[at[0]][at[1]] - point[p]; at[0] == at[1] {
				step[p] = 1 - x[at[0]][at[1]]
			}
			largest = max(largest, math.Abs(step[p]))
		}
		if largest <= tolerance*size || left == 0 {
			return x
		}
		point = faster.next(point, step)
	}
}

// anderson speeds up an iteration to a fixed point by mixing its last few steps (Higham and Strabić 2016).
type anderson struct {
	ends, steps [][]float64 // where each of them led, and the step itself
	length      float64     // of the last step, squared
}

func (a *anderson) next(point, step []float64) []float64 {
	const memory = 6
	length, last := dot(step, step), len(a.steps)-1
	if last > 0 && !(length <= a.length) { // the mixing has done harm, which a plain step never does
		plain := a.ends[last]
		a.ends, a.steps = nil, nil
		return plain
	}
	end := slices.Clone(point)
	addTo(end, 1, step)
	mixed := slices.Clone(end)
	for i, weight := range a.weights(step) {
		addTo(mixed, weight, a.ends[i])
		addTo(mixed, -weight, end)
	}
	oldest := max(0, len(a.steps)+1-memory)
	a.ends, a.steps, a.length = append(a.ends[oldest:], end), append(a.steps[oldest:], slices.Clone(step)), length
	return mixed
}

// weights are those of the earlier steps in the shortest mixture with this one.
func (a *anderson) weights(step []float64) (weights []float64) {
	var factor, gaps [][]float64
	for i, earlier := range a.steps {
		gap := slices.Clone(step)
		addTo(gap, -1, earlier)
		row := nextRow(factor, func(k int) float64 { return dot(gap, gaps[k]) }, dot(gap, gap)*(1+1e-10))
		if row == nil {
			return nil
		}
		factor, gaps, weights = append(factor, row), append(gaps, gap), append(weights, (dot(gap, step)-dot(weights, row))/row[i])
	}
	for i, row := range slices.Backward(factor) {
		weights[i] /= row[i]
		addTo(weights[:i], -weights[i], row)
	}
	return weights
}
