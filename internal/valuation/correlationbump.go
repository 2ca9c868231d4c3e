package valuation

import (
	"math"
	"slices"
	"strings"

	"github.com/lockstep-mc/lockstep/internal/base/fault"
	"github.com/lockstep-mc/lockstep/internal/engine/joint"
)

// correlationsPlus asks for the change of each two assets, the later first.
func (b *bumper) correlationsPlus(change func(i, k int) float64) (*joint.Mixing, error) {
	names, today := b.underlying.joint.Assets, b.underlying.joint.Mixing.Correlations
	var moved [][]float64
	for i := range today {
		moved = append(moved, slices.Clone(today[i]))
		for k := range i {
			value := today[i][k] + change(i, k)
			if math.Abs(value) > 1+1e-12 {
				return nil, fault.In("correlation", "that of %s and %s would be %.6g", fault.Excerpt(names[k]), fault.Excerpt(names[i]), value)
			}
			moved[i][k], moved[k][i] = value, value
		}
	}
	if sound := joint.NewMixing(moved); sound != nil {
		return sound, nil
	}
	return nil, fault.In("correlation", "those of %s would not be positive semi-definite", fault.Excerpt(strings.Join(names, ", ")))
}

// inCorrelation narrows its bump near a correlation of 1. At a matrix that is all but singular, any bump of one
// correlation is unsound or mere noise, so the slope is taken a little inside.
func (w *worksheet) inCorrelation(first, second int) ([]term, error) {
	const usual, narrowings, inside = 1.0 / 32, 5, 0.01
	if w.shrunk == nil {
		w.shrunk = w.underlying.joint.Mixing.Shrunk(inside)
	}
	for _, around := range []*joint.Mixing{w.underlying.joint.Mixing, w.shrunk} {
		step := min(usual, (1-math.Abs(around.Correlations[first][second]))/6)
		for range narrowings {
			if higher := around.Tilted(first, second, step); higher != nil && step > 1e-7 {
				lower := around.Tilted(first, second, -step)
				return w.across(2*step, w.mixedBy(first, second, -step, lower), w.mixedBy(first, second, step, higher)), nil
			}
			step /= 2
		}
	}
	return nil, fault.In("correlation", "cannot be moved, and leave the others positive semi-definite")
}

// mixedBy gives the trades on the same assets one world for a bump.
func (b *bumper) mixedBy(first, second int, size float64, to *joint.Mixing) move {
	key := apartKey{first: first, second: second, correlation: size}
	if b.apart[key] == nil {
		b.apart[key] = &jointMove{correlations: to}
	}
	return move{joint: b.apart[key]}
}
