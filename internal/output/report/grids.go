package report

import (
	"iter"
	"slices"
	"strings"

	"github.com/lockstep-mc/lockstep/internal/run/result"
	"github.com/lockstep-mc/lockstep/internal/valuation"
)

// Grid is scenarios that cross some moves with others.
type Grid struct {
	Rows, Columns []string
	first         int
	turned        bool // its scenarios go down each column, and not along each row
}

// At returns the place of a scenario among them all.
func (g Grid) At(row, column int) int {
	if g.turned {
		return g.first + column*len(g.Rows) + row
	}
	return g.first + row*len(g.Columns) + column
}

// Span returns the place of its first scenario, and that after its last.
func (g Grid) Span() (from, to int) { return g.first, g.first + len(g.Rows)*len(g.Columns) }

// Turned has the rows as its columns.
func (g Grid) Turned() Grid { return Grid{g.Columns, g.Rows, g.first, !g.turned} }

// mostSideBySide is the most figures that a terminal's row holds.
const mostSideBySide = 8

// Grids finds them by the names that a job gives to their scenarios, such as "spot -5%, vol 1%", since a shard has no more.
func (p Prices) Grids() (grids []Grid) {
	for i := 0; i < len(p.Scenarios); {
		g := gridFrom(p.Scenarios, i)
		if len(g.Rows) < 2 || len(g.Columns) < 2 {
			i++
			continue
		}
		if len(g.Columns) > max(mostSideBySide, len(g.Rows)) {
			g = g.Turned()
		}
		grids, i = append(grids, g), i+len(g.Rows)*len(g.Columns)
	}
	return grids
}

func gridFrom(names []string, first int) Grid {
	g := Grid{first: first}
	top, _ := lastMove(names[first])
	for _, name := range names[first:] {
		row, column := lastMove(name)
		if row != top || row == "" {
			break
		}
		g.Columns = append(g.Columns, column)
	}
	for rest := names[first:]; len(g.Columns) > 0 && len(rest) >= len(g.Columns); rest = rest[len(g.Columns):] {
		row, _ := lastMove(rest[0])
		if !slices.EqualFunc(rest[:len(g.Columns)], g.Columns, func(name, column string) bool { return name == row+", "+column }) {
			break
		}
		g.Rows = append(g.Rows, row)
	}
	return g
}

// lastMove parts it from the others. Both are empty unless the name is that of two or more moves.
func lastMove(name string) (others, last string) {
	moves := strings.Split(name, ", ")
	for _, move := range moves {
		factor, _, sized := strings.Cut(move, " ")
		isShock := factor == "spot" || factor == "days" || factor == "correlation" || slices.Contains(valuation.FactorNames[:], factor)
		if !sized || len(moves) < 2 || !isShock {
			return "", ""
		}
	}
	return strings.Join(moves[:len(moves)-1], ", "), moves[len(moves)-1]
}

// gridRows gives those of each line in turn.
func (p Prices) gridRows(g Grid) iter.Seq[[]string] {
	return func(yield func([]string) bool) {
		for l := range p.lines {
			pnl := l.profitAndLoss()
			for r := 0; r < len(g.Rows) && len(pnl) == len(p.Scenarios); r++ {
				row := []string{l.name, g.Rows[r]}
				for c := range g.Columns {
					row = append(row, withError(&result.Figure{Estimate: pnl[g.At(r, c)]}))
				}
				if !yield(row) {
					return
				}
			}
		}
	}
}
