package market

import (
	"cmp"
	"math"
	"slices"

	"github.com/lockstep-mc/lockstep/internal/base/fault"
	"github.com/lockstep-mc/lockstep/internal/engine/timegrid"
)

// Fixing is the spot that was fixed today, or at a negative time.
type Fixing struct {
	Time, Spot float64
}

// History is an underlying's fixings. Make one with [NewHistory]; nil has none.
type History struct {
	fixings []Fixing // by time
}

// NewHistory takes fixings in any order.
func NewHistory(fixings []Fixing) (*History, error) {
	given := map[float64]bool{}
	err := fault.InEachRow(fixings, func(_ int, f Fixing) error {
		repeated := given[f.Time]
		given[f.Time] = true
		switch {
		case f.Time > timegrid.Tolerance:
			return fault.In("date", "is after the valuation date")
		case repeated:
			return fault.In("date", "is given twice")
		}
		return fault.Join(fault.Date("date", f.Time), fault.Finite("spot", f.Spot))
	})
	if err != nil {
		return nil, err
	}
	return &History{slices.SortedFunc(slices.Values(fixings), func(a, b Fixing) int { return cmp.Compare(a.Time, b.Time) })}, nil
}

// sameTime is about half a minute, so that a time which is rounded to six decimals finds its fixing.
const sameTime = 1e-6

func (h *History) from(t float64) []Fixing {
	if h == nil {
		return nil
	}
	i, _ := slices.BinarySearchFunc(h.fixings, t-sameTime, func(f Fixing, t float64) int { return cmp.Compare(f.Time, t) })
	return h.fixings[i:]
}

// At returns the spot that was fixed at t, if there is one.
func (h *History) At(t float64) (spot float64, found bool) {
	if rest := h.from(t); len(rest) > 0 && math.Abs(rest[0].Time-t) <= sameTime {
		return rest[0].Spot, true
	}
	return 0, false
}

// FirstOutside returns the time of the first fixing from start to end that is not strictly between two levels.
func (h *History) FirstOutside(lower, upper, start, end float64) (t float64, found bool) {
	for _, f := range h.from(start) {
		if f.Time > end+sameTime {
			break
		}
		if f.Spot <= lower || f.Spot >= upper {
			return f.Time, true
		}
	}
	return 0, false
}
