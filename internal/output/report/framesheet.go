package report

import (
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/lockstep-mc/lockstep/internal/output/frame"
	"github.com/lockstep-mc/lockstep/internal/valuation"
)

// SheetOf rounds a frame for a page. A figure and its standard error share a cell, a column named error comes last as
// the remark, and empty columns are left out, as are those that are named.
func SheetOf(title string, f frame.Frame, without ...string) Sheet {
	type source struct{ value, stdErr int }
	var sources []source
	sheet, remark := Sheet{Title: title}, -1
	for i := 0; i < len(f.Columns); i++ {
		column, from := f.Columns[i], source{i, -1}
		if i+1 < len(f.Columns) && isErrorOf(column, f.Columns[i+1]) {
			i++
			from.stdErr = i
		}
		switch {
		case slices.Contains(without, column.Name):
		case column == frame.Column{Name: "error", Kind: frame.Texts}:
			remark = i
		default:
			sheet.Columns, sources = append(sheet.Columns, column.Name), append(sources, from)
		}
	}
	if remark >= 0 {
		sheet.Columns, sources = append(sheet.Columns, "remark"), append(sources, source{remark, -1})
	}
	for cells := range f.Rows {
		row := make([]string, len(sources))
		for i, from := range sources {
			switch cell, kind := cells[from.value], f.Columns[from.value].Kind; {
			case !cell.Filled || kind == frame.Texts || kind == frame.Dates:
				row[i] = cell.Text
			case from.stdErr >= 0:
				row[i] = brief(valuation.Estimate{Value: cell.Number, StdErr: cells[from.stdErr].Number})
			default:
				row[i] = sevenDigits(cell.Number)
			}
		}
		sheet.Rows = append(sheet.Rows, row)
	}
	return sheet.trimmed()
}

// isErrorOf knows the three ways to name one: "price" and "stderr", "delta" and "delta_stderr", "pnl up" and "pnl_stderr up".
func isErrorOf(figure, next frame.Column) bool {
	return figure.Kind == frame.Numbers && next.Kind == frame.Numbers &&
		(next.Name == "stderr" || next.Name == figure.Name+"_stderr" || next.Name == strings.Replace(figure.Name, " ", "_stderr ", 1))
}

// brief is [Rounded], but that an exact amount has no exponent.
func brief(e valuation.Estimate) string {
	if e.Err == nil && e.StdErr <= 1e-9*math.Abs(e.Value) {
		return sevenDigits(e.Value)
	}
	return Rounded(e)
}

// sevenDigits keeps every digit of an amount's whole part.
func sevenDigits(x float64) string {
	if size := math.Abs(x); size >= 1e6 && size < 1e15 {
		return strconv.FormatFloat(x, 'f', 0, 64)
	}
	return strconv.FormatFloat(x+0, 'g', 7, 64)
}
