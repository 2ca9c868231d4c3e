// Package sheet reads delimited text and xlsx workbooks into rows of cells, within limits. It gives them no meaning.
// An error about one row is a [fault.Row], whose index is the row's line less one.
package sheet

import "fmt"

// The limits of a table.
const (
	MostRows    = 2_000_000
	MostColumns = 16_384     // with the empty ones
	MostCells   = 50_000_000 // that have a value
	LongestRow  = 1 << 20    // in bytes
)

// Kind is what a file says that a cell holds.
type Kind uint8

// The kinds.
const (
	Text   Kind = iota // as it was typed, in any locale
	Typed              // a workbook's number, date or switch, written the way a job file would have it
	Broken             // the text says why there is no value
)

// Cell has a value.
type Cell struct {
	Text   string
	Column int32 // from 0
	Kind   Kind
}

// Row has at least one cell.
type Row struct {
	Line   int
	Cells  []Cell
	Width  int // with the empty cells; 0 in a workbook, whose rows have no end
	Hidden bool
}

// tally holds a table to the limits.
type tally struct{ rows, cells int }

func (t *tally) add(rows, cells int) error {
	t.rows, t.cells = t.rows+rows, t.cells+cells
	switch {
	case t.rows > MostRows:
		return fmt.Errorf("the table is over the limit of %d rows; split it", MostRows)
	case t.cells > MostCells:
		return fmt.Errorf("the table is over the limit of %d filled cells; split it", MostCells)
	}
	return nil
}
