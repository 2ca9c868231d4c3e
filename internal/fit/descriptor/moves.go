package descriptor

import (
	"math"
	"slices"

	"github.com/lockstep-mc/lockstep/internal/engine/timegrid"
	"github.com/lockstep-mc/lockstep/internal/model/leverage"
	"github.com/lockstep-mc/lockstep/models"
)

// nearer drops the pieces that have ended, but for the last, which holds for ever.
func nearer[T any](pieces []T, years float64, end func(*T) *float64) (kept []T) {
	for i, piece := range pieces {
		if left := *end(&piece) - years; left > 2*timegrid.Tolerance {
			*end(&piece) = left
		} else if i < len(pieces)-1 {
			continue
		}
		kept = append(kept, piece)
	}
	return kept
}

func laterFunction(f *leverage.Function, years float64) *leverage.Function {
	if f == nil {
		return nil
	}
	return &leverage.Function{Slices: nearer(f.Slices, years, func(s *leverage.Slice) *float64 { return &s.End })}
}

// shiftEach is the level of a model that has a vol in each of some parts.
func shiftEach[T any](parts []T, volOf func(*T) *float64, build func([]T) models.Model) VolLevel {
	lowest := math.Inf(1)
	for i := range parts {
		lowest = min(lowest, *volOf(&parts[i]))
	}
	return VolLevel{lowest, func(shift float64) models.Model {
		moved := slices.Clone(parts)
		for i := range moved {
			*volOf(&moved[i]) += shift
		}
		return build(moved)
	}}
}
