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

// inCorrelation narrows its bump near a singular matrix, and at one takes the side that is sound.
func (w *worksheet) inCorrelation(first, second int) ([]term, error) {
	const usual, least = 1.0 / 32, 1.0 / 1024
	today := w.underlying.joint.Mixing
	to := func(moved func(first, second int, size float64) *joint.Mixing, size float64) (m move) {
		key := apartKey{first: first, second: second, correlation: size}
		if w.apart[key] == nil {
			if c := moved(first, second, size); c != nil {
				w.apart[key] = &jointMove{assets: make([]move, len(w.assets)), correlations: c}
			}
		}
		return move{joint: w.apart[key]}
	}
	for step := usual; step >= least; step /= 2 {
		if room := 1 - math.Abs(today.Correlations[first][second]); step <= room/6 && to(today.Tilted, step) != (move{}) {
			return w.across(2*step, to(today.Tilted, -step), to(today.Tilted, step)), nil
		}
	}
	const step = least / 2
	switch lower, higher := to(today.Bumped, -step), to(today.Bumped, step); {
	case lower == higher:
		return nil, fault.In("correlation", "can move neither way, and leave the others positive semi-definite")
	case lower == move{} || higher == move{}:
		return w.across(step, lower, higher), nil
	default:
		return w.across(2*step, lower, higher), nil
	}
}
