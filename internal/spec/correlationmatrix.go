package spec

import (
	"slices"

	"github.com/lockstep-mc/lockstep/internal/base/fault"
	"github.com/lockstep-mc/lockstep/internal/spec/input"
)

func (c *correlationReader) readMatrixFile(path string, data []byte) error {
	format, name := c.formats.For(path, c.calendar.Today)
	c.warned["formats "+name] = true
	t, err := input.OpenSquare(path, data, func(name string) bool { return c.placeOf(name) >= 0 })
	if err != nil {
		return err
	}
	rows, warnings, err := t.Square(format)
	c.warnOfAll(warnings)
	return input.Join(err, c.addMatrix(rows))
}

// readInlineMatrix takes each asset's row as a mapping, or as a list in the order of the rows.
func (c *correlationReader) readInlineMatrix(owner *input.Record) error {
	if !owner.IsMapping("matrix") {
		return owner.Locate(fault.In("matrix", "must give each asset its row, as in {A: [1], B: [0.5, 1]}"))
	}
	r := owner.Section("matrix")
	names, whole, upper := r.Keys(), false, false
	var rows []input.NamedRow
	for i, name := range names {
		if r.IsMapping(name) {
			rows = append(rows, input.NamedRow{Name: name, Record: r.Section(name)})
			continue
		}
		length := 0
		if r.Nested(name) {
			length = len(r.List(name))
		}
		if i == 0 && r.Nested(names[len(names)-1]) && !r.IsMapping(names[len(names)-1]) {
			whole = length == len(names)
			upper = whole && len(r.List(names[len(names)-1])) == 1
		}
		columns := names[:i+1]
		if upper {
			columns = names[i:]
		} else if whole {
			columns = names
		}
		if length != len(columns) {
			r.Refuse(name, "must be a list of %d, for the columns from %s to %s",
				len(columns), fault.Excerpt(columns[0]), fault.Excerpt(columns[len(columns)-1]))
			continue
		}
		rows = append(rows, input.NamedRow{Name: name, Record: r.Under(name, columns)})
	}
	return input.Join(r.Err(), c.addMatrix(rows))
}

// addMatrix reads it in percent if its diagonal is 100.
func (c *correlationReader) addMatrix(rows []input.NamedRow) error {
	if slices.ContainsFunc(rows, c.isInPercent) {
		c.per = 100
	}
	var errs []error
	for _, row := range rows {
		if row.Name != "" {
			c.addRow(row)
		}
		errs = append(errs, row.Err())
	}
	return input.Join(errs...)
}

func (c *correlationReader) isInPercent(row input.NamedRow) bool {
	for column, text := range row.Cells() {
		if c.placeOf(column) == c.placeOf(row.Name) {
			diagonal, _ := input.ParseNumber(text)
			return diagonal == 100
		}
	}
	return false
}

// addRow stops at its first error, since a matrix in the wrong unit would have one in every cell.
func (c *correlationReader) addRow(row input.NamedRow) {
	first := c.rankOf(row.Record, "row", row.Name)
	for column, text := range row.Cells() {
		if row.Err() != nil {
			return
		}
		if !isOneOf(text, "- -- n/a na nan") {
			c.add(row.Record, column, first, c.rankOf(row.Record, column, column), text)
		}
	}
}
