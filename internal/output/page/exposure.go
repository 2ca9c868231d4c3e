package page

import (
	"context"
	"fmt"
	"strings"

	"github.com/lockstep-mc/lockstep/internal/output/chart"
	"github.com/lockstep-mc/lockstep/internal/output/report"
	"github.com/lockstep-mc/lockstep/internal/output/study"
	"github.com/lockstep-mc/lockstep/internal/valuation"
)

// books are studied once, for the heat maps and for the ladders.
type books map[any]*study.Book

func (b books) of(lab study.Lab, u study.Underlying) *study.Book {
	if b[u.Name] == nil {
		b[u.Name] = lab.Book(u)
	}
	return b[u.Name]
}

func (b books) ofJoint(lab study.Lab, joint *study.JointBook) *study.Book {
	if b[joint] == nil {
		b[joint] = lab.JointBook(joint)
	}
	return b[joint]
}

func jointTitle(b *study.JointBook) string {
	return strings.TrimSuffix("Joint trades in "+b.Currency, " in ")
}

// exposure draws the run's own grids and vega buckets, and works out those that it lacks.
func (p Prices) exposure(ctx context.Context, run Run) section {
	s := section{ID: "exposure", Title: "Risk maps", Lead: "The profit and loss when two factors move at once, and the vega to each quote. " +
		"Blue is positive and orange negative, on each map's own scale. A cell within two standard errors of zero is not shaded."}
	if len(run.Joint) > 0 {
		s.Lead += " The page's own maps of one underlying leave out the trades on several assets, and the quantos. " +
			"With --vega-by-quote the vegas have them too."
	}
	all := p.askedGrids()
	hasGrid := len(all.Figures) > 0
	// Each book has a map or two, so they share rows and are named in their titles.
	include := func(name string, g group) {
		for _, f := range g.Figures {
			f.Title = strings.TrimSuffix(f.Title+": "+name, ": ")
			all.Figures = append(all.Figures, f)
		}
	}
	for _, u := range run.Underlyings {
		g, canStudy := group{}, len(u.Trades) > 0 && u.Model.Absent == nil
		if canStudy && !hasGrid {
			g.addOwnGrid(ctx, run.books.of(run.Lab, u), u.Factors()[0], u.Currency)
		}
		if v := p.askedVegas(u); v.figures != nil {
			g.addVegas(v)
		} else if canStudy && u.Vols != nil && len(u.Vols.Quotes) > 1 {
			g.addOwnVegas(ctx, run.books.of(run.Lab, u), u, p.vegaUnit(u))
		}
		include(u.Name, g)
	}
	for _, b := range run.Joint[:min(len(run.Joint), mostCharted)] {
		if g := (group{}); !hasGrid {
			g.addOwnGrid(ctx, run.books.ofJoint(run.Lab, b), study.Spot, b.Currency)
			include(jointTitle(b), g)
		}
	}
	if len(all.Figures) > 0 {
		s.Groups = []group{all}
	}
	return s
}

// askedGrids draws those of the whole book.
func (p Prices) askedGrids() (g group) {
	if len(p.Totals) == 0 || p.Totals[0].Price.Err != nil || len(p.Totals[0].ProfitAndLoss) != len(p.Scenarios) {
		return g
	}
	grids := p.Grids()
	for _, grid := range grids[:min(len(grids), mostCharted)] {
		if factor, _ := sideOf(grid.Rows); factor == "spot" && len(grid.Rows) <= max(mostMapColumns, len(grid.Columns)) {
			grid = grid.Turned()
		}
		g.addAskedGrid(grid, p.Totals[0].ProfitAndLoss, p.Currency)
	}
	if len(grids) > mostCharted {
		g.note("%d of %s grids are drawn. The tables have them all.", mostCharted, count(len(grids)))
	}
	return g
}

func (g *group) addAskedGrid(grid report.Grid, pnl []valuation.Estimate, currency string) {
	var m chart.Matrix
	side := func(moves []string, most int) (factor string, labels []string, places []int) {
		factor, sizes := sideOf(moves)
		places = spread(len(moves), most)
		for _, i := range places {
			labels = append(labels, short(sizes[i]))
		}
		return factor, labels, places
	}
	var rows, columns []int
	m.Down, m.Rows, rows = side(grid.Rows, mostMapRows)
	m.Across, m.Columns, columns = side(grid.Columns, mostMapColumns)
	var notes []string
	if all := len(grid.Rows) * len(grid.Columns); len(rows)*len(columns) < all {
		notes = []string{fmt.Sprintf("%d of %s scenarios are drawn. The tables have them all.", len(rows)*len(columns), count(all))}
	}
	title := "Grid of scenarios"
	if m.Across != "" && m.Down != "" {
		title = strings.ToUpper(m.Across[:1]) + m.Across[1:] + " by " + m.Down
	}
	g.addMatrix(title, priceLabel("profit and loss", currency)+"; the run's own", m,
		func(row, column int) *valuation.Estimate { return &pnl[grid.At(rows[row], columns[column])] }, notes...)
}

// sideOf parts moves such as "spot -5%" into their factor and their sizes, if they all move the same one alone.
func sideOf(moves []string) (factor string, sizes []string) {
	factor, _, _ = strings.Cut(moves[0], " ")
	for _, move := range moves {
		size, same := strings.CutPrefix(move, factor+" ")
		if !same || strings.Contains(size, ", ") {
			return "", moves
		}
		sizes = append(sizes, strings.Replace(size, "-", "−", 1))
	}
	return factor, sizes
}

func (g *group) addOwnGrid(ctx context.Context, book *study.Book, factor study.Factor, currency string) {
	name, axis := ladderAxis(factor)
	title := name + " by vol"
	grid, err := book.Grid(ctx, factor)
	if err != nil {
		g.Figures = append(g.Figures, undrawn(title, err))
		return
	}
	labels := func(sizes []float64, unit chart.Unit) (labels []string) {
		for _, size := range sizes {
			labels = append(labels, strings.Replace(fmt.Sprintf("%+.4g%s", unit.Per*size, unit.Suffix), "-", "−", 1))
		}
		labels[len(labels)/2] = "0"
		return labels
	}
	m := chart.Matrix{Across: axis.Label, Columns: labels(grid.Sizes, axis.Unit), Down: "vol", Rows: labels(grid.Vols, chart.Percent)}
	g.addMatrix(title, priceLabel("profit and loss", currency)+"; "+effort(grid.Trades, grid.Paths), m,
		func(row, column int) *valuation.Estimate { return &grid.Cells[row][column] })
}

// effort says what is behind a chart. It has no paths if it is the run's own.
func effort(trades int, paths int64) string {
	text := count(trades) + " trades"
	if trades == 1 {
		text = "1 trade"
	}
	if paths == 0 {
		return text + ", the run's own"
	}
	return text + ", " + count(paths) + " paths"
}
