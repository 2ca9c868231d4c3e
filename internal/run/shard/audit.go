package shard

import (
	"math"
	"slices"

	"github.com/lockstep-mc/lockstep/internal/run/result"
	"github.com/lockstep-mc/lockstep/internal/valuation"
	"github.com/lockstep-mc/lockstep/internal/valuation/currency"
	"github.com/lockstep-mc/lockstep/internal/valuation/recipe"
	"github.com/lockstep-mc/lockstep/internal/valuation/tail"
)

// mostLabels bounds the totals, whose size is the product of the labels and the figures.
const mostLabels = 256

// audit checks that a recipe refers only to what it has. A checksum does not vouch for that, since anyone can make one.
type audit struct {
	book       *recipe.Book
	outputs    int // since the last sheet
	hasRosters bool
	roster     *recipe.Roster // of the underlying in hand
	had        map[int]int    // the number of scenarios of each of its rows that a sheet has had
	// The sheets since the last underlying need this many of its rows and names.
	rows, quotes, tenors, parameters int
	names                            map[string]bool
	indexes                          []int // of all the rows
	lastCaution                      int   // one past the latest row that has one
}

func unsound(what string) error { return damaged("its recipe has %s", what) }

func (a *audit) start(b *recipe.Book, version int) error {
	a.book, a.names, a.hasRosters = b, map[string]bool{}, version >= 4
	if len(b.TotalsBy) > mostLabels {
		return unsound("totals by too many columns")
	}
	if b.Joint && b.Underlyings < 2 {
		return unsound("joint trades on no underlying")
	}
	if b.Desk != nil && slices.ContainsFunc(b.Desk.Assets, func(a recipe.Asset) bool { return !(a.VolPoint > 0 && a.VolPoint <= 1) }) {
		return unsound("a vol point that is no number")
	}
	if len(b.Confidences) > 0 && (!b.Totals || b.TotalsAlone || tail.Check(b.Confidences, len(b.Scenarios)) != nil) {
		return unsound("a value at risk that cannot be found")
	}
	return nil
}

func (a *audit) converts(c currency.Conversion) bool {
	return len(c.InScenarios) == 0 || len(c.InScenarios) == len(a.book.Scenarios)
}

func (a *audit) open(r *recipe.Roster) error {
	if !a.hasRosters || a.roster != nil {
		return unsound("a roster out of place")
	}
	if len(r.Order) != len(a.book.Scenarios) || !isPermutation(r.Order) || !a.converts(r.Conversion) ||
		slices.ContainsFunc(r.Labels, func(labels []string) bool { return len(labels) != len(a.book.TotalsBy) }) {
		return unsound("a roster that does not fit the book")
	}
	if !a.housesItsRows(r) {
		return unsound("joint trades out of place")
	}
	a.roster, a.had = r, map[int]int{}
	return nil
}

// isJoint reports whether the part in hand is that of the joint trades.
func (a *audit) isJoint() bool { return a.book.Joint && len(a.names) == a.book.Underlyings-1 }

func (a *audit) housesItsRows(r *recipe.Roster) bool {
	if !a.isJoint() {
		return len(r.Homes) == 0
	}
	return len(r.Homes) == len(r.Labels) && !slices.ContainsFunc(r.Homes, func(h recipe.Home) bool { return !a.converts(h.Conversion) })
}

// namesItsFigures reports whether a total could name each of a sheet's figures by its asset.
func (a *audit) namesItsFigures(s *recipe.Sheet) bool {
	if a.isJoint() {
		return s.Quotes+s.Tenors+s.Parameters == 0
	}
	if slices.ContainsFunc(s.Trades, func(t recipe.Trade) bool { return len(t.Risks) > 0 }) {
		return false
	}
	return !a.book.Joint ||
		s.Quotes <= len(a.roster.Buckets[0]) && s.Tenors <= len(a.roster.Buckets[1]) && s.Parameters <= len(a.roster.Buckets[2])
}

func isPermutation(places []int) bool {
	for i, place := range slices.Sorted(slices.Values(places)) {
		if place != i {
			return false
		}
	}
	return true
}

// continues reports whether a sheet has the next figures of each of its trades.
func (a *audit) continues(s *recipe.Sheet) bool {
	if a.roster == nil {
		return !a.hasRosters && s.Scenarios == len(a.book.Scenarios)
	}
	for _, t := range s.Trades {
		had, again := a.had[t.Row]
		if t.Row >= len(a.roster.Labels) || had+s.Scenarios > len(a.book.Scenarios) || again && len(t.Figures) != s.Scenarios {
			return false
		}
		a.had[t.Row] = had + s.Scenarios
	}
	return true
}

// ends reports whether an underlying is that of its roster, and its sheets have left no scenario out.
func (a *audit) ends(u *recipe.Underlying) bool {
	if a.roster == nil {
		return !a.hasRosters
	}
	for _, had := range a.had {
		if had != len(a.book.Scenarios) {
			return false
		}
	}
	return u.Name == a.roster.Name && len(u.Rows) == len(a.roster.Labels)
}

func (a *audit) sheet(s *recipe.Sheet) error {
	for i, greek := range s.Greeks {
		if greek > int(valuation.ThetaByDate) || i > 0 && greek <= s.Greeks[i-1] {
			return unsound("an unknown Greek")
		}
	}
	if len(s.Trades) == 0 || !a.continues(s) || !a.namesItsFigures(s) {
		return unsound("a sheet that does not fit the book")
	}
	for i, cell := range s.Cells {
		if cell.Source > recipe.Failed || cell.Source == recipe.Simulated && cell.Output >= a.outputs ||
			reaches(cell.Controls, i) || slices.ContainsFunc(cell.Parts, func(part int) bool { return part >= i }) {
			return unsound("a value that comes from nowhere")
		}
	}
	for _, t := range s.Trades {
		if t.Price >= len(s.Cells) || len(t.Figures) != len(s.Greeks)+s.Quotes+s.Tenors+s.Parameters+len(t.Risks)+s.Scenarios ||
			reaches(t.Forwards, len(s.Cells)) ||
			slices.ContainsFunc(t.Figures, func(f recipe.Figure) bool { return reaches(f.Terms, len(s.Cells)) }) {
			return unsound("a figure that comes from nowhere")
		}
		a.rows = max(a.rows, t.Row+1)
	}
	a.outputs, a.quotes, a.tenors, a.parameters = 0, max(a.quotes, s.Quotes), max(a.tenors, s.Tenors), max(a.parameters, s.Parameters)
	return nil
}

func reaches(terms []recipe.Weighted, limit int) bool {
	return slices.ContainsFunc(terms, func(w recipe.Weighted) bool { return w.Cell >= limit })
}

func (a *audit) underlying(u *recipe.Underlying) error {
	if !a.ends(u) || !a.converts(u.Conversion) || a.names[u.Name] || a.rows > len(u.Rows) ||
		a.quotes > len(u.Quotes) || a.tenors > len(u.Tenors) || a.parameters > len(u.Parameters) {
		return unsound("an underlying that does not fit its sheets")
	}
	for _, row := range u.Rows {
		if !a.hasRosters && len(row.Labels) != len(a.book.TotalsBy) ||
			slices.ContainsFunc(row.Styles, func(s recipe.Style) bool { return !slices.Contains(result.Styles, s.Name) }) {
			return unsound("a trade that does not fit the book")
		}
		if gap := row.Gap; gap != nil && !(math.Abs(gap.Value)+math.Abs(gap.StdErr) <= math.MaxFloat64/4) {
			return unsound("a dual bound that is no number")
		}
		a.indexes = append(a.indexes, row.Index)
	}
	for _, c := range u.Cautions {
		if c.Own != nil && len(c.Own) != len(c.Rows) {
			return unsound("a warning that does not fit its trades")
		}
		for _, row := range c.Rows {
			a.lastCaution = max(a.lastCaution, row+1)
		}
	}
	a.roster = nil
	a.names[u.Name], a.rows, a.quotes, a.tenors, a.parameters = true, 0, 0, 0, 0
	return nil
}

func (a *audit) end() error {
	if !isPermutation(a.indexes) {
		return unsound("a trade missing or repeated")
	}
	if a.lastCaution > len(a.indexes) {
		return unsound("a warning about no trade")
	}
	return nil
}
