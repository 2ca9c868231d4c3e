package quote

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/lockstep-mc/lockstep/internal/base/numeric"
)

// Change is a move of a whole table. Its parts add up. Those of the smile's shape are the changes at 25 delta.
type Change struct {
	Level, RiskReversal, Strangle TermShift
}

// TermShift is what is added at each expiry. It is in order of expiry, straight between its points and flat beyond them.
type TermShift []ShiftAt

// ShiftAt is a point of a [TermShift].
type ShiftAt struct{ Expiry, Size float64 }

// Parallel returns what is added to every vol, if that is all that the change does.
func (c Change) Parallel() (level float64, is bool) {
	if len(c.Level) > 0 {
		level = c.Level[0].Size
	}
	return level, c.Level.isAll(level) && !c.movesShape()
}

func (t TermShift) isAll(size float64) bool {
	return !slices.ContainsFunc(t, func(s ShiftAt) bool { return s.Size != size })
}

// At returns what is added at an expiry.
func (t TermShift) At(expiry float64) float64 {
	after, _ := slices.BinarySearchFunc(t, expiry, func(s ShiftAt, expiry float64) int { return cmp.Compare(s.Expiry, expiry) })
	switch {
	case len(t) == 0:
		return 0
	case after == len(t):
		return t[after-1].Size
	case after == 0 || t[after].Expiry == expiry:
		return t[after].Size
	}
	early, late := t[after-1], t[after]
	return numeric.Lerp(early.Size, late.Size, (expiry-early.Expiry)/(late.Expiry-early.Expiry))
}

func (c Change) movesShape() bool { return !c.RiskReversal.isAll(0) || !c.Strangle.isAll(0) }

// String is for a message, as in "with every vol moved by 0.01". It is empty if nothing changes.
func (c Change) String() string {
	var parts []string
	for i, t := range []TermShift{c.Level, c.RiskReversal, c.Strangle} {
		what := [...]string{"vol", "risk reversal", "strangle"}[i]
		if t.isAll(0) {
			continue
		}
		if t.isAll(t[0].Size) {
			parts = append(parts, fmt.Sprintf("every %s moved by %.3g", what, t[0].Size))
			continue
		}
		var sizes []string
		for _, s := range t {
			sizes = append(sizes, fmt.Sprintf("%.3g at %.3g", s.Size, s.Expiry))
		}
		parts = append(parts, fmt.Sprintf("the %ss moved by %s years", what, strings.Join(sizes, ", ")))
	}
	return strings.Join(parts, " and ")
}

// reach says how far out a strike lies, from its distance in standard deviations. It is 1 at 25 delta and 1.82 at 10, and
// levels off below 4.53. A risk reversal's change goes with it, and a strangle's with its square.
func reach(deviations float64) float64 {
	const limit = 3
	return numeric.Saturate(deviations, limit) / numeric.Saturate(at25Delta, limit)
}

var at25Delta = deviationsAt(0.25)

func deviationsAt(delta float64) float64 {
	z, _ := numeric.Root(func(z float64) float64 { return numeric.NormalCDF(-z) - delta }, 0, 10) // the market has checked the delta
	return z
}
