package shard

import (
	"slices"

	"github.com/lockstep-mc/lockstep/internal/run/result"
	"github.com/lockstep-mc/lockstep/internal/valuation"
	"github.com/lockstep-mc/lockstep/internal/valuation/recipe"
)

// mostLabels bounds the totals, whose size is the product of the labels and the figures.
const mostLabels = 256

// audit checks that a recipe refers only to what it has. A checksum does not vouch for that, since anyone can make one.
type audit struct {
	book    *recipe.Book
	outputs int // since the last sheet
	// The sheets since the last underlying need this many of its rows and names.
	rows, quotes, tenors, parameters int
	names                            map[string]bool
	indexes                          []int // of all the rows
	lastCaution                      int   // one past the latest row that has one
}

func unsound(what string) error { return damaged("its recipe has %s", what) }

func (a *audit) start(b *recipe.Book) error {
	a.book, a.names = b, map[string]bool{}
	if len(b.TotalsBy) > mostLabels {
		return unsound("totals by too many columns")
	}
	return nil
}

func (a *audit) sheet(s *recipe.Sheet) error {
	for i, greek := range s.Greeks {
		if greek > int(valuation.ThetaByDate) || i > 0 && greek <= s.Greeks[i-1] {
			return unsound("an unknown Greek")
		}
	}
	if len(s.Trades) == 0 || s.Scenarios != len(a.book.Scenarios) {
		return unsound("a sheet that does not fit the book")
	}
	for i, cell := range s.Cells {
		if cell.Source > recipe.Failed || cell.Source == recipe.Simulated && cell.Output >= a.outputs ||
			reaches(cell.Controls, i) || slices.ContainsFunc(cell.Parts, func(part int) bool { return part >= i }) {
			return unsound("a value that comes from nowhere")
		}
	}
	for _, t := range s.Trades {
		if t.Price >= len(s.Cells) || len(t.Figures) != len(s.Greeks)+s.Quotes+s.Tenors+s.Parameters+s.Scenarios ||
			reaches(t.Forwards, len(s.Cells)) || slices.ContainsFunc(t.Figures, func(f recipe.Figure) bool { return reaches(f.Terms, len(s.Cells)) }) {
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
	moved := len(u.Conversion.InScenarios)
	wrongScenarios := moved > 0 && moved != len(a.book.Scenarios)
	if wrongScenarios || a.names[u.Name] || a.rows > len(u.Rows) ||
		a.quotes > len(u.Quotes) || a.tenors > len(u.Tenors) || a.parameters > len(u.Parameters) {
		return unsound("an underlying that does not fit its sheets")
	}
	for _, row := range u.Rows {
		if len(row.Labels) != len(a.book.TotalsBy) ||
			slices.ContainsFunc(row.Styles, func(s recipe.Style) bool { return !slices.Contains(result.Styles, s.Name) }) {
			return unsound("a trade that does not fit the book")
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
	a.names[u.Name], a.rows, a.quotes, a.tenors, a.parameters = true, 0, 0, 0, 0
	return nil
}

func (a *audit) end() error {
	slices.Sort(a.indexes)
	for i, index := range a.indexes {
		if index != i {
			return unsound("a trade missing or repeated")
		}
	}
	if a.lastCaution > len(a.indexes) {
		return unsound("a warning about no trade")
	}
	return nil
}
