package page

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/lockstep-mc/lockstep/internal/output/chart"
	"github.com/lockstep-mc/lockstep/internal/output/report"
	"github.com/lockstep-mc/lockstep/internal/output/study"
	"github.com/lockstep-mc/lockstep/internal/valuation"
)

// drawGrids draws each grid that has the spot along one side as a ladder of the spot for each of the other moves.
// It returns the places of their scenarios.
func (p Prices) drawGrids(g *group, total valuation.Total) (drawn map[int]bool) {
	drawn = map[int]bool{}
	movesSpotAlone := func(moves string) bool { return strings.HasPrefix(moves, "spot ") && !strings.Contains(moves, ", ") }
	for _, grid := range p.Grids() {
		if movesSpotAlone(grid.Columns[0]) {
			grid = grid.Turned()
		}
		if !movesSpotAlone(grid.Rows[0]) {
			continue
		}
		_, axis := ladderAxis(study.Spot)
		c, notes := chart.Chart{X: axis, Y: chart.Axis{Label: priceLabel("profit and loss", p.Currency)}}, []string(nil)
		lines := min(len(grid.Columns), len(modelColours))
		for i := range lines {
			c.Series = append(c.Series, p.ladderOf(grid, i*(len(grid.Columns)-1)/(lines-1), total))
			c.Series[i].Colour = modelColour(i)
		}
		if lines < len(grid.Columns) {
			notes = []string{fmt.Sprintf("%d of %s ladders are drawn. The results have them all.", lines, count(len(grid.Columns)))}
		}
		g.add("Grid of scenarios", "the run's own", c, notes...)
		for i, end := grid.Span(); i < end; i++ {
			drawn[i] = true
		}
	}
	return drawn
}

func (p Prices) ladderOf(grid report.Grid, column int, total valuation.Total) chart.Series {
	ladder := chart.Series{Name: short(grid.Columns[column]), Mark: chart.Beads}
	for row := range grid.Rows {
		i := grid.At(row, column)
		if e := total.ProfitAndLoss[i]; e.Err == nil {
			ladder.Points = append(ladder.Points, chart.Point{X: p.Shocks[i].Shocks[""].Spot, Y: e.Value, Error: errorWidth * e.StdErr})
		}
	}
	slices.SortStableFunc(ladder.Points, func(a, b chart.Point) int { return cmp.Compare(a.X, b.X) })
	return ladder
}
