package page

import (
	"compress/gzip"
	"encoding/base64"
	"encoding/json"
	"html/template"
	"slices"
	"strconv"
	"strings"

	"github.com/lockstep-mc/lockstep/internal/output/report"
)

// pageRows are shown at a time. The browser lays out no more, however many there are.
const pageRows = 25

// mostPlainCells are those of a table that is not compressed.
const mostPlainCells = 10_000

// table has its first rows in the markup, for a reader without scripts, and all of them as data.
type table struct {
	Title    string
	Columns  []column
	First    [][]string
	Rows     int
	PageRows int
	Data     template.JS   // the rows, if there are few
	Packed   template.HTML // or else the columns, compressed
}

type column struct {
	Name  string
	Class string // how page.js sorts it, and page.css sets it
}

// classOf finds a column of numbers by its cells, since a name may be the user's. An id is always text.
func classOf(sheet report.Sheet, column int) string {
	switch {
	case column == len(sheet.Columns)-1 && sheet.Columns[column] == "remark":
		return "remark"
	case column == 0 || slices.ContainsFunc(sheet.Rows, func(row []string) bool { return !isFigure(row[column]) }):
		return "text"
	}
	return "number"
}

// isFigure allows for a missing one, and for a unit or an error after it.
func isFigure(cell string) bool {
	number, _, _ := strings.Cut(cell, " ")
	_, err := strconv.ParseFloat(strings.TrimSuffix(number, "%"), 64)
	return err == nil && (number == cell || strings.Contains(cell, " ±") || strings.HasSuffix(cell, " se")) || cell == "" || cell == "-"
}

// newTable takes the sheet's rows for its own.
func newTable(sheet report.Sheet) table {
	t := table{Title: sheet.Title, Rows: len(sheet.Rows), PageRows: pageRows, First: sheet.Rows[:min(pageRows, len(sheet.Rows))]}
	for i, name := range sheet.Columns {
		t.Columns = append(t.Columns, column{name, classOf(sheet, i)})
	}
	for _, row := range sheet.Rows {
		for i, cell := range row {
			row[i] = report.Printable(cell)
		}
	}
	if len(sheet.Rows) > pageRows && len(sheet.Rows)*len(sheet.Columns) > mostPlainCells {
		t.Packed = pack(sheet)
		return t
	}
	data, _ := json.Marshal(append([][]string{}, sheet.Rows...)) // which cannot fail, and escapes every <, > and &
	t.Data = template.JS(data)
	return t
}

// pack gives a line for each column, with tabs between its cells, in gzip and then base64. A printable cell has neither
// a tab nor a line break, and a column's cells are more alike than a row's.
func pack(sheet report.Sheet) template.HTML {
	var packed strings.Builder
	coded := base64.NewEncoder(base64.StdEncoding, &packed)
	zipped, _ := gzip.NewWriterLevel(coded, 4) // past which it gains little, slowly
	var line []byte
	for column := range sheet.Columns {
		line = line[:0]
		for _, row := range sheet.Rows {
			line = append(append(line, row[column]...), '\t')
		}
		line[len(line)-1] = '\n'
		_, _ = zipped.Write(line) // a builder takes anything
	}
	_, _ = zipped.Close(), coded.Close()
	return template.HTML(packed.String())
}

func tables(sheets ...report.Sheet) (g group) {
	for _, sheet := range sheets {
		g.Tables = append(g.Tables, newTable(sheet))
	}
	return g
}
