package sheet

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/lockstep-mc/lockstep/internal/base/fault"
)

// sheetReader gathers the rows of a worksheet from its elements.
type sheetReader struct {
	*Workbook
	rows   []Row
	wanted int
	size   tally
	bytes  int

	inRow, inCell bool

	row  Row
	cell struct {
		column                         int
		kind, style, value             string
		isFormula, hasValue, hasInline bool
	}
	inline richText
}

// Rows returns a sheet's first rows that have a value, or all of them if wanted is 0.
// A cell that is merged down several rows then has its value in each.
func (w *Workbook) Rows(s Worksheet, wanted int) ([]Row, error) {
	r := &sheetReader{Workbook: w, wanted: wanted}
	if err := w.parts.walk(s.part, r.visit); err != nil {
		return nil, err
	}
	return r.rows, nil
}

func (r *sheetReader) visit(e element) error {
	switch {
	case e.name == "row" && !e.ends:
		line, err := strconv.Atoi(cmp.Or(e.attribute("r"), strconv.Itoa(r.row.Line+1)))
		if err != nil || r.inRow || line <= r.row.Line || line > math.MaxInt32 {
			return damaged(fmt.Errorf("the rows after %d are out of order", r.row.Line))
		}
		r.row, r.cell.column, r.inRow = Row{Line: line, Hidden: e.isSet("hidden"), Cells: r.row.Cells[:0]}, -1, true
	case e.name == "row":
		return r.endRow()
	case e.name == "c" && !e.ends:
		return r.startCell(e)
	case e.name == "c":
		return r.endCell()
	case e.name == "f":
		r.cell.isFormula = true
	case e.name == "is":
		r.cell.hasInline = true
	case e.name == "v" && e.ends:
		r.cell.value, r.cell.hasValue = strings.TrimSpace(string(e.text)), true
	case e.name == "mergeCell" && !e.ends:
		return r.fillDown(e.attribute("ref"))
	}
	return r.inline.add(e)
}

func (r *sheetReader) endRow() error {
	r.inRow = false
	if len(r.row.Cells) == 0 {
		return nil
	}
	row := r.row
	row.Cells, r.row.Cells = slices.Clone(row.Cells), row.Cells[:0]
	r.rows = append(r.rows, row)
	if len(r.rows) == r.wanted {
		return errEnough
	}
	return fault.InRow(row.Line-1, r.size.add(1, len(row.Cells)))
}

// position reads a reference such as AB12. The column is from 0, and is -1 if there is none.
func position(reference string) (column, line int) {
	digits := strings.TrimLeft(reference, "ABCDEFGHIJKLMNOPQRSTUVWXYZ")
	for _, letter := range reference[:len(reference)-len(digits)] {
		column = min(26*column+int(letter-'A'+1), MostColumns+1)
	}
	line, _ = strconv.Atoi(digits)
	return column - 1, line
}

func (r *sheetReader) startCell(e element) error {
	column := r.cell.column + 1
	if reference := e.attribute("r"); reference != "" {
		column, _ = position(reference)
	}
	if column <= r.cell.column || column >= MostColumns || !r.inRow || r.inCell {
		return damaged(fmt.Errorf("the cells of row %d are out of order", r.row.Line))
	}
	r.inCell, r.cell.column, r.cell.kind, r.cell.style = true, column, e.attribute("t"), e.attribute("s")
	r.cell.value, r.cell.isFormula, r.cell.hasValue, r.cell.hasInline = "", false, false, false
	r.inline.take()
	return nil
}

func (r *sheetReader) endCell() error {
	r.inCell = false
	text, kind, err := r.value()
	if err != nil {
		return fault.InRow(r.row.Line-1, damaged(err))
	}
	if text != "" {
		r.row.Cells = append(r.row.Cells, Cell{text, int32(r.cell.column), kind})
	}
	return r.count(text)
}

func (r *sheetReader) count(text string) error {
	r.bytes += len(text)
	if r.bytes > LargestExpansion {
		return fmt.Errorf("the sheet's text expands beyond the limit of %d MiB", LargestExpansion>>20)
	}
	return nil
}

func (r *sheetReader) value() (string, Kind, error) {
	switch c := &r.cell; {
	case c.kind == "inlineStr" && (c.hasInline || !c.hasValue): // a value beside an inline string is stale
		return r.inline.take(), Text, nil
	case c.isFormula && (!c.hasValue || c.value == "" && c.kind != "str" || c.value == "0" && r.uncalculated):
		return "is a formula with no saved value; open the workbook in a spreadsheet program and save it", Broken, nil
	case c.value == "" || c.kind == "str" || c.kind == "inlineStr":
		return c.value, Text, nil
	case c.kind == "s":
		i, err := strconv.Atoi(c.value)
		if err != nil || i < 0 || i >= len(r.strings) {
			return "", Text, errors.New("a cell's text is missing")
		}
		return r.strings[i], Text, nil
	case c.kind == "e":
		return fmt.Sprintf("holds the error %.20s", c.value), Broken, nil
	case c.kind == "b":
		return strconv.FormatBool(c.value == "1" || c.value == "true"), Typed, nil
	case c.kind == "d":
		return strings.TrimSuffix(c.value, "T00:00:00"), Typed, nil
	}
	return r.number()
}

func (r *sheetReader) number() (string, Kind, error) {
	x, err := strconv.ParseFloat(r.cell.value, 64)
	if finite := err == nil && fault.Finite("", x) == nil; !finite {
		return fmt.Sprintf("%.20q is not a finite number", r.cell.value), Broken, nil
	}
	var f format
	switch style, err := strconv.Atoi(cmp.Or(r.cell.style, "0")); {
	case err == nil && style >= 0 && style < len(r.formats):
		f = r.formats[style]
	case err != nil || style != 0:
		return "", Text, errors.New("a cell's format is missing")
	}
	return f.write(x, r.From1904), Typed, nil
}

// fillDown copies the first cell of a merged range to the rows below it that have other values.
func (r *sheetReader) fillDown(reference string) error {
	from, to, _ := strings.Cut(reference, ":")
	column, first := position(from)
	_, last := position(to)
	byColumn := func(c Cell, column int) int { return int(c.Column) - column }
	top, found := slices.BinarySearchFunc(r.rows, first, func(row Row, line int) int { return cmp.Compare(row.Line, line) })
	if !found {
		return nil
	}
	i, found := slices.BinarySearchFunc(r.rows[top].Cells, column, byColumn)
	for k := top + 1; found && k < len(r.rows) && r.rows[k].Line <= last; k++ {
		cell, row := r.rows[top].Cells[i], &r.rows[k]
		if at, covered := slices.BinarySearchFunc(row.Cells, column, byColumn); covered {
			row.Cells[at] = cell // what is out of sight there is stale
		} else {
			row.Cells = slices.Insert(row.Cells, at, cell)
		}
		if err := cmp.Or(r.size.add(0, 1), r.count(cell.Text)); err != nil {
			return err
		}
	}
	return nil
}
