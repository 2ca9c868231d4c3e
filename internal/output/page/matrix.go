package page

import (
	"cmp"
	"fmt"
	"math"
	"strings"

	"github.com/lockstep-mc/lockstep/internal/output/chart"
	"github.com/lockstep-mc/lockstep/internal/valuation"
)

// The bounds of a heat map, within which its cells have room for their amounts.
const mostMapRows, mostMapColumns = 25, 13

// addMatrix draws a heat map of figures. It notes the largest of their errors, and why one is missing.
func (g *group) addMatrix(title, detail string, m chart.Matrix, cell func(row, column int) *valuation.Estimate, notes ...string) {
	var missing error
	var largestError float64
	m.Faint = map[[2]int]bool{}
	for row := range m.Rows {
		values := make([]float64, len(m.Columns))
		for column := range values {
			switch e := cell(row, column); {
			case e == nil:
				values[column] = math.NaN()
			case e.Err != nil:
				values[column], missing = math.NaN(), cmp.Or(missing, e.Err)
			default:
				values[column], largestError = e.Value, max(largestError, e.StdErr)
				m.Faint[[2]int{row, column}] = math.Abs(e.Value) < errorWidth*e.StdErr
			}
		}
		m.Cells = append(m.Cells, values)
	}
	if largestError > 0 {
		notes = append(notes, fmt.Sprintf("The standard error of a cell is at most %s.", chart.Amount(largestError)))
	}
	if missing != nil {
		m.SumRow, m.SumColumn = "", ""
		notes = append(notes, fmt.Sprintf("Some cells have no value: %v.", missing))
	}
	if len(notes) > 1 {
		notes = []string{strings.Join(notes, " ")}
	}
	g.add(title, detail, m, notes...)
}

// spread returns up to so many of the places below a number, evenly, with the first and the last among them.
func spread(all, most int) []int {
	places := make([]int, min(all, most))
	for i := 1; i < len(places); i++ {
		places[i] = i * (all - 1) / (len(places) - 1)
	}
	return places
}
