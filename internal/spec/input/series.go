package input

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/lockstep-mc/lockstep/internal/base/fault"
	"github.com/lockstep-mc/lockstep/internal/spec/sheet"
)

// Series is a heading of a table that has a row for each date, and whose columns the user names.
type Series struct {
	Name   string // as it was written, without any unit
	unit   string
	column int32
}

// Headings returns those of a table that [OpenSquare] has opened, and their place.
func (t *Table) Headings() ([]Series, fault.Place) {
	all := make([]Series, len(t.top.Cells))
	for i, cell := range t.top.Cells {
		all[i] = SeriesNamed(cell.Text)
		all[i].column = cell.Column
	}
	return all, t.header
}

// SeriesNamed takes a heading, which may end in a unit such as (%) or bp.
func SeriesNamed(heading string) Series {
	s := Series{Name: strings.Join(strings.Fields(tidy(heading)), " ")}
	if parts := unitPattern.FindStringSubmatch(s.Name); parts != nil {
		if s.Name, s.unit = parts[1], "%"; strings.HasPrefix(strings.ToLower(parts[2]+parts[3]), "b") {
			s.unit = "bp"
		}
	}
	return s
}

// Squashed leaves a name's letters and digits, in lower case.
func Squashed(name string) string { return squash(name) }

// DatedRows returns a record for each row, with the field key and one for each filled cell of some series, under its name.
// A nil key column is the one before the first heading, as a data frame's index is.
func (t *Table) DatedRows(f Format, key string, keyColumn *Series, wanted []Series) (rows []*Record, warnings []error, err error) {
	at := t.top.Cells[0].Column - 1
	if keyColumn != nil {
		at = keyColumn.column
	}
	if at < 0 {
		return nil, nil, t.header.Wrap(errors.New("one column must be named date"))
	}
	names, units := map[int32]string{at: key}, map[string]string{}
	f.Numbers = nil
	for _, s := range wanted {
		names[s.column], units[s.Name], f.Numbers = s.Name, s.unit, append(f.Numbers, s.Name)
	}
	for _, row := range t.rows {
		rows = append(rows, t.datedRow(row, names))
	}
	more := respell(rows, dialect{Format: f, separator: t.separator, from1904: t.from1904})
	for _, r := range rows {
		for i := range r.fields {
			r.fields[i].text = withUnit(r.fields[i].text, units[r.fields[i].name], numberKind)
		}
	}
	return rows, slices.Concat(t.warnings, more), Join(t.errs...)
}

func (t *Table) datedRow(row sheet.Row, names map[int32]string) *Record {
	r := &Record{Place: t.placeOf(row.Line), fields: make([]field, 0, len(names))}
	for _, cell := range row.Cells {
		name, wanted := names[cell.Column]
		switch {
		case wanted:
			r.fields = append(r.fields, field{name: name, line: row.Line, text: cell.Text, typed: cell.Kind != sheet.Text})
			if cell.Kind == sheet.Broken {
				r.Refuse(name, "%s", cell.Text)
			}
		case t.separator != 0 && int(cell.Column) >= len(t.headings):
			r.Fail(fmt.Errorf("cell %d, %q, is under no column; is there a comma in a number?", cell.Column+1, fault.Excerpt(cell.Text)))
			r.shapeless = true
		}
	}
	return r
}
