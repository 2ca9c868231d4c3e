package spec

import (
	"cmp"
	"math"
	"slices"
	"strings"

	"github.com/lockstep-mc/lockstep/internal/base/fault"
	"github.com/lockstep-mc/lockstep/internal/base/numeric"
	"github.com/lockstep-mc/lockstep/internal/base/warning"
	"github.com/lockstep-mc/lockstep/internal/fit/descriptor"
	"github.com/lockstep-mc/lockstep/internal/valuation"
	"github.com/lockstep-mc/lockstep/internal/valuation/currency"
)

// drifts reports whether each value is close to the last, as levels are. For independent moves the ratio of the two sums
// is 2, and for overlapping moves of ten days it is 0.2.
func (s *series) drifts() bool {
	const fewest, mostForLevels = 10, 0.05
	var steps, sizes float64
	for i := 1; i < len(s.values); i++ {
		steps, sizes = steps+numeric.Square(s.values[i]-s.values[i-1]), sizes+numeric.Square(s.values[i])
	}
	return len(s.values) >= fewest && s.shock != "days" && steps < mostForLevels*sizes
}

// refuseLevels finds a series that drifts and stays well to one side of zero, unless the user vouches for the moves.
func (h *historyReader) refuseLevels(all []*series) error {
	const widest = 10
	for _, s := range all {
		if h.levels != nil || !s.drifts() {
			continue
		}
		if low, high := slices.Min(s.values), slices.Max(s.values); low > high/widest || high < low/widest && s.shock != "spot" {
			return s.at.Wrap(fault.In(fault.Excerpt(s.name), "these look like levels, from %.6g to %.6g, and not like a day's moves; "+
				"give --levels, or levels: true under var, to take the moves between them, or --levels=false if they are moves", low, high))
		}
	}
	return nil
}

// doubtSizes warns of the first series that may be levels, and of the first whose moves are far above the usual size.
func (h *historyReader) doubtSizes(all []*series) {
	warn := func(applies func(*series) bool, format string) {
		if i := slices.IndexFunc(all, applies); i >= 0 {
			doubt := all[i].at.Wrap(fault.In(fault.Excerpt(all[i].name), format, 100*all[i].typical()))
			h.Warnings = append(h.Warnings, warning.New(warning.DoubtfulUnit, "%v", doubt))
		}
	}
	warn(func(s *series) bool { return h.levels == nil && s.drifts() },
		"each value is close to the last, as levels are, but they are taken as moves, typically of %.3g%%; see --levels")
	warn(func(s *series) bool {
		usual := map[string]float64{"spot": 0.1, "vol": 0.05, correlationShock: 0.2, "days": math.Inf(1)}[s.shock]
		return s.typical() > cmp.Or(usual, 0.01)
	}, "the typical move is %.3g%%; if the cells are percentages or basis points, say so in them or in the heading")
	warn(h.isFarTooSmall, "the typical move is only %.3g%%, far below what the vols imply; are the cells decimals under a heading in percent?")
	warn(func(s *series) bool {
		const usual = 20 * valuation.BasisPoint
		return s.shock == "vol" && s.typical() > usual && slices.ContainsFunc(h.Underlyings, func(u *Underlying) bool {
			hasOwn := func(other *series) bool { return other.shock == "vol" && strings.EqualFold(other.underlying, u.Name) }
			return !u.Broken && u.hasNormalVols() && (hasOwn(s) || s.underlying == "" && !slices.ContainsFunc(all, hasOwn))
		})
	}, "the typical move is %.3g%%, and it is added to normal vols, which move by a few basis points")
}

// isFarTooSmall sets a spot's moves against a thirtieth of a day's deviation.
func (h *historyReader) isFarTooSmall(s *series) bool {
	u := h.Underlyings[max(0, h.placeOf(s.underlying))]
	if s.shock != "spot" || u.Broken || !u.HasSpot || u.hasNormalVols() {
		return false
	}
	var vol float64
	if u.Quotes != nil {
		vol = u.Quotes.Smiles.Lowest
	} else if level := descriptor.Of(u.Model.Given).VolLevel; level != nil {
		vol = level(u.Market).Lowest
	}
	return s.typical() > 0 && s.typical() < vol/16/30
}

// typical is the root of the mean square.
func (s *series) typical() float64 {
	var squares float64
	for _, x := range s.values {
		squares += numeric.Square(x)
	}
	return math.Sqrt(squares / float64(max(1, len(s.values))))
}

// warnOfGaps is for a table of shocks, in which what a day leaves out does not move.
func (h *historyReader) warnOfGaps(all []*series) {
	forAll := map[string]bool{}
	for _, s := range all {
		forAll[s.shock] = forAll[s.shock] || s.underlying == ""
	}
	var gappy []string
	for _, s := range all {
		if len(s.values) < len(h.history.Days) && (s.underlying == "" || !forAll[s.shock]) {
			gappy = append(gappy, fault.Excerpt(s.name))
		}
	}
	if gappy != nil {
		h.warnOfTable(warning.Unmoved, "moves", "some days have no move for %s; write 0 where nothing moved", listed(gappy))
	}
}

func (h *historyReader) movesAnything() bool {
	return slices.ContainsFunc(h.history.Days, func(day valuation.Scenario) bool {
		moves := func(u *Underlying) bool { return day.On(u.Name) != valuation.Shock{} }
		return len(day.Correlations) > 0 || slices.ContainsFunc(h.Underlyings, moves)
	})
}

func (h *historyReader) exampleHeading() string {
	return seriesKey{underlying: fault.Excerpt(h.Underlyings[0].Name), shock: "vol", tenor: "1M"}.String()
}

// warnOfUnmoved names the markets that the book needs and no day moves: a spot, or for rates the curve. It also names
// the vols of an underlying if those of another do move.
func (h *historyReader) warnOfUnmoved() {
	moves := func(u *Underlying, applies func(valuation.Shock) bool) bool {
		return slices.ContainsFunc(h.history.Days, func(day valuation.Scenario) bool { return applies(day.On(u.Name)) })
	}
	spot := func(s valuation.Shock) bool { return s.Spot != 0 }
	curve := func(s valuation.Shock) bool { return s.Moves(valuation.DomesticFactor) }
	vols := func(s valuation.Shock) bool { return s.Moves(valuation.VolFactor) }
	anyVols := slices.ContainsFunc(h.Underlyings, func(u *Underlying) bool { return moves(u, vols) })
	converting := h.convertingPairs()
	var unmoved []string
	for _, u := range h.Underlyings {
		switch traded := u.Horizon > 0; {
		case u.HasSpot && (traded || converting[u.Name]) && !moves(u, spot):
			unmoved = append(unmoved, seriesKey{underlying: u.Name, shock: "spot"}.String())
		case !u.HasSpot && traded && !moves(u, curve):
			unmoved = append(unmoved, seriesKey{underlying: u.Name, shock: "domestic"}.String())
		case traded && anyVols && !moves(u, vols):
			unmoved = append(unmoved, seriesKey{underlying: u.Name, shock: "vol"}.String())
		}
	}
	if unmoved != nil {
		h.warnOfTable(warning.Unmoved, "moves", "no day moves %s, so the value at risk leaves out that risk", listed(unmoved))
	}
}

// convertingPairs are those that take some trade's currency into that of the totals.
func (h *historyReader) convertingPairs() map[string]bool {
	paidIn, names, pairs := map[currency.Pair]bool{}, map[string]bool{}, h.Pairs()
	for _, t := range h.Trades {
		if t.Joint != nil {
			paidIn[currency.Pair{Currency: t.Joint.Currency}] = true
		} else if t.Err == nil {
			paidIn[h.Underlyings[t.Underlying].Pair()] = true
		}
	}
	for own := range paidIn {
		for _, leg := range currency.Find(own, h.Currency, pairs) {
			names[leg.Name] = true
		}
	}
	return names
}
