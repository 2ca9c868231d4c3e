package warning

import (
	"cmp"
	"slices"
)

// Refit names a calibration to moved quotes, which many figures may share.
type Refit struct{ Underlying, Move string }

// OfEachRefit keeps one warning of each kind for a move, since a Greek refits at many spots. That is the first by its
// text, and they come in that order, so it does not matter which machine met which.
func OfEachRefit(warnings []Warning) (kept []Warning) {
	type key struct {
		Refit
		mended bool
	}
	byText := func(a, b Warning) int {
		return cmp.Or(cmp.Compare(a.Message, b.Message), cmp.Compare(a.Code, b.Code), cmp.Compare(a.Refit.Move, b.Refit.Move))
	}
	seen := map[key]bool{}
	for _, w := range slices.SortedFunc(slices.Values(warnings), byText) {
		if k := (key{w.Refit, w.Code == MendedShock}); !seen[k] {
			kept, seen[k] = append(kept, w), true
		}
	}
	return kept
}
