package input

import (
	"cmp"
	"errors"
	"fmt"
	"iter"
	"slices"

	"github.com/lockstep-mc/lockstep/internal/base/fault"
	"github.com/lockstep-mc/lockstep/internal/spec/sheet"
)

// OpenSquare is [OpenTable] for a matrix whose rows and columns are both named by the user's own names.
func OpenSquare(name string, data []byte, isName func(string) bool) (*Table, error) {
	return (&Table{header: fault.Place{File: name}, isName: isName}).open(data, nil)
}

// score is the number of known columns, or of a matrix's names, that a row has.
func (t *Table) score(row sheet.Row, known []string) (found int) {
	if t.isName == nil {
		return score(row, known)
	}
	for _, cell := range row.Cells {
		if t.isName(tidy(cell.Text)) {
			found++
		}
	}
	return found
}

// Columns returns how many of the known ones the header names.
func (t *Table) Columns(known []string) int { return match(t.headings, known) }

// NamedRow is a row of a matrix. Its fields are named by their columns.
type NamedRow struct {
	Name string
	*Record
}

// Square returns a matrix's rows, and the names in its header. The header may lack its corner, and the rows their
// names if they are in the header's order. A row may stop short, as a triangle's does.
func (t *Table) Square(f Format) (rows []NamedRow, warnings []error, err error) {
	if len(t.rows) == 0 {
		return nil, nil, t.header.Wrap(errors.New("the matrix has no rows"))
	}
	labels, names, err := t.sides()
	if err != nil {
		return nil, nil, err
	}
	var records []*Record
	for i, row := range t.rows {
		r, cells := NamedRow{Record: &Record{Place: t.placeOf(row.Line)}}, row.Cells
		switch {
		case labels < 0:
			r.Name = tidy(t.top.Cells[i].Text)
		case int(cells[0].Column) == labels:
			r.Name, cells = tidy(cells[0].Text), cells[1:]
		default:
			r.Fail(errors.New("the row has no name"))
		}
		for _, cell := range cells {
			name, named := names[cell.Column]
			if !named {
				r.Fail(fmt.Errorf("cell %d, %q, is under no name; is there a comma in a number?", cell.Column+1, fault.Excerpt(cell.Text)))
				break
			}
			r.fields = append(r.fields, field{name: name, line: row.Line, text: cell.Text, typed: cell.Kind != sheet.Text})
			if cell.Kind == sheet.Broken {
				r.Refuse(name, "%s", cell.Text)
			}
		}
		rows, records = append(rows, r), append(records, r.Record)
	}
	f.Numbers = nil
	for _, name := range names {
		f.Numbers = append(f.Numbers, name)
	}
	more := respell(records, dialect{Format: f, separator: t.separator})
	return rows, slices.Concat(t.warnings, more), Join(t.errs...)
}

// sides returns the column that has the rows' names, or -1, and the name of each other.
func (t *Table) sides() (labels int, names map[int32]string, err error) {
	top, corner := t.top.Cells, t.rows[0].Cells[0]
	labels, names = int(corner.Column), map[int32]string{}
	var shift int32
	switch startsAbove := top[0].Column <= corner.Column; {
	case startsAbove && !t.isName(tidy(corner.Text)) && splitNumber(tidy(corner.Text)).digits != "":
		if labels = -1; len(t.rows) != len(top) {
			return 0, nil, t.header.Wrap(fmt.Errorf("the rows have no names, and there are %d of them for %d columns", len(t.rows), len(top)))
		}
	case startsAbove && t.isName(tidy(top[0].Text)):
		shift = 1
	case startsAbove:
		top = top[1:]
	}
	seen := map[string]bool{}
	for _, cell := range top {
		name := tidy(cell.Text)
		switch {
		case !t.isName(name):
			err = cmp.Or(err, fault.In(fault.Excerpt(name), "is not one of the underlyings; %s", squareOrPairs))
		case seen[name]:
			err = cmp.Or(err, fault.In(fault.Excerpt(name), "the column is given twice"))
		}
		names[cell.Column+shift], seen[name] = name, true
	}
	if err != nil {
		return 0, nil, t.header.Wrap(err)
	}
	return labels, names, nil
}

const squareOrPairs = "the header must name them, for a matrix, or else the columns first, second and correlation"

// Cells takes each field that has a single value, in order. It spares a long row the search for each.
func (r *Record) Cells() iter.Seq2[string, string] {
	return func(yield func(name, text string) bool) {
		for i := range r.fields {
			if f := &r.fields[i]; f.node != nil {
				r.Text(f.name) // which refuses it
			} else if f.text != "" && !f.refused && !yield(f.name, f.text) {
				return
			}
		}
	}
}

// Under returns a list as a row, with a name for each item.
func (r *Record) Under(name string, columns []string) *Record {
	row := &Record{Place: fault.Place{File: r.File, Line: r.find(name).line}}
	for i, item := range r.items(name) {
		row.fields = append(row.fields, newField(columns[i], item.Line, item))
	}
	return row
}
