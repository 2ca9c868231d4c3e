package input

import (
	"fmt"
	"slices"
	"strings"

	"github.com/lockstep-mc/lockstep/internal/base/fault"
	"github.com/lockstep-mc/lockstep/internal/base/warning"
	"github.com/lockstep-mc/lockstep/internal/spec/sheet"
)

// Table is the cells of a file below its header, which have not yet been given a meaning.
type Table struct {
	header         fault.Place
	top            sheet.Row         // the header as it is
	isName         func(string) bool // set for a matrix
	headings       []heading
	rows           []sheet.Row
	separator      byte // 0 in a workbook
	from1904       bool
	warnings, errs []error
}

// keep takes the first of the rows as the header, and leaves out its repeats.
func (t *Table) keep(above, rows []sheet.Row, known []string) {
	header := rows[0]
	t.header.Line, t.top, t.headings = header.Line, header, headingsOf(header)
	for i := 0; len(above) > 0 && i < len(above[len(above)-1].Cells); i++ {
		if cell := above[len(above)-1].Cells[i]; int(cell.Column) < len(t.headings) {
			t.headings[cell.Column].group = squash(fault.Excerpt(cell.Text))
		}
	}
	t.rows = slices.DeleteFunc(rows[1:], func(row sheet.Row) bool { return slices.Equal(row.Cells, header.Cells) })
	t.doubtLayout(above, header, known)
}

func (t *Table) placeOf(line int) fault.Place { return fault.Place{File: t.header.File, Line: line} }

// Len is the number of rows.
func (t *Table) Len() int { return len(t.rows) }

// Values returns the different values of a column, as words in lower case, if the table is read with the known columns.
func (t *Table) Values(column string, known []string) map[string]bool {
	match(t.headings, known)
	written, values := map[string]bool{}, map[string]bool{}
	for _, row := range t.rows {
		for _, cell := range row.Cells {
			if t.headingOf(cell).column == column && !written[cell.Text] {
				written[cell.Text], values[strings.ToLower(plainWord(column, tidy(cell.Text)))] = true, true
			}
		}
	}
	return values
}

// StartsWith reports whether the first row has a value in any of some columns, if the table is read with the known ones.
func (t *Table) StartsWith(known []string, columns ...string) bool {
	match(t.headings, known)
	isWanted := func(c sheet.Cell) bool { return slices.Contains(columns, t.headingOf(c).column) }
	return len(t.rows) > 0 && slices.ContainsFunc(t.rows[0].Cells, isWanted)
}

func (t *Table) isEmpty(column int) bool {
	return !slices.ContainsFunc(t.rows, func(row sheet.Row) bool {
		return slices.ContainsFunc(row.Cells, func(c sheet.Cell) bool { return int(c.Column) == column })
	})
}

func (t *Table) headingOf(c sheet.Cell) heading {
	if int(c.Column) >= len(t.headings) {
		return heading{}
	}
	return t.headings[c.Column]
}

// Records returns the rows, with their cells spelt as a job file would have them, and each with its own errors.
// The error is about the table as a whole, and comes with the rows all the same.
// Optional columns are read too, but a name that resembles one is no error.
func (t *Table) Records(f Format, columns []string, optional ...string) (rows []*Record, warnings []error, err error) {
	match(t.headings, slices.Concat(columns, optional))
	if !slices.ContainsFunc(t.headings, func(h heading) bool { return slices.Contains(columns, h.column) }) {
		return nil, nil, t.noHeader(columns)
	}
	if slices.Contains(optional, SideColumn) {
		keepTerms(t.headings)
	}
	if slices.Contains(optional, LegColumn) {
		keepLegTerms(t.headings)
	}
	warnings, errs := checkHeadings(t.header, t.headings, t.isEmpty, columns, optional)
	unnamed := map[int32]bool{}
	for _, row := range t.rows {
		rows = append(rows, t.record(row, func(cell sheet.Cell) {
			if !unnamed[cell.Column] {
				unnamed[cell.Column] = true
				unread := fmt.Errorf("column %d has no name, so %q and the cells below it are ignored",
					cell.Column+1, fault.Excerpt(cell.Text))
				warnings = append(warnings, warning.Coded(warning.UnknownColumn, t.placeOf(row.Line).Wrap(unread)))
			}
		}))
	}
	more := respell(rows, dialect{Format: f, separator: t.separator, from1904: t.from1904, headings: t.headings})
	return rows, slices.Concat(t.warnings, warnings, more), Join(slices.Concat(errs, t.errs)...)
}

// record fails a row of text whose cells may have slipped from under their headings.
// A column with no name cannot be such a slip in a workbook, nor before the first named one, as a data frame's index is.
func (t *Table) record(row sheet.Row, passOver func(sheet.Cell)) *Record {
	r := &Record{Place: t.placeOf(row.Line), fields: make([]field, 0, len(row.Cells))}
	if row.Width > 0 && row.Width < len(t.headings) {
		next := t.headings[row.Width+slices.IndexFunc(t.headings[row.Width:], heading.isNamed)]
		r.Fail(fault.In(fault.Excerpt(next.written), "the row ends before this column, with %d cells of %d", row.Width, len(t.headings)))
		r.shapeless = true
	}
	for _, cell := range row.Cells {
		switch h := t.headingOf(cell); {
		case h.isListed && h.column != "" && listedCell(h.column, cell.Text) != cell.Text:
			r.fields = append(r.fields, field{name: h.column, line: row.Line, text: listedCell(h.column, cell.Text)})
		case h.column != "":
			r.fields = append(r.fields, field{name: h.column, line: row.Line, text: cell.Text, typed: cell.Kind != sheet.Text, guessed: h.guessed})
			if cell.Kind == sheet.Broken {
				r.Refuse(h.column, "%s", cell.Text)
			}
		case h.isNamed():
		case t.separator == 0 || int(cell.Column) < slices.IndexFunc(t.headings, heading.isNamed):
			passOver(cell)
		default:
			r.Fail(fmt.Errorf("cell %d, %q, is under no column; is there a comma in a number or in unquoted text?",
				cell.Column+1, fault.Excerpt(cell.Text)))
			r.shapeless = true
		}
	}
	return r
}

func (h heading) isNamed() bool { return h.written != "" }
