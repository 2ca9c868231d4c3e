// Package frame is results as typed tables, from which CSV, workbooks and the frames of other languages are all made.
package frame

import "iter"

// Frame is one table. Its rows may be read more than once, and a row is good only until the next.
type Frame struct {
	Name    string // in snake case, and short enough for a workbook's sheet
	Columns []Column
	Rows    iter.Seq[[]Cell]
}

// Column says what its cells hold.
type Column struct {
	Name string
	Kind Kind
}

// Kind is the type of a column.
type Kind int

// The kinds.
const (
	Texts   Kind = iota // as the user wrote them, with nothing escaped
	Numbers             // finite
	Counts              // whole numbers, in a cell's Number
	Dates               // as in 2015-07-27, in a cell's Text
)

// Cell is empty if it is zero.
type Cell struct {
	Text   string
	Number float64
	Filled bool
}

// Text is a cell of [Texts] or [Dates], which is empty if the text is.
func Text(text string) Cell { return Cell{Text: text, Filled: text != ""} }

// Number is a cell of [Numbers].
func Number(x float64) Cell { return Cell{Number: x, Filled: true} }

// Count is a cell of [Counts].
func Count[T int | int64](n T) Cell { return Number(float64(n)) }

// ColumnsOf returns some of one kind.
func ColumnsOf(kind Kind, names ...string) []Column {
	columns := make([]Column, len(names))
	for i, name := range names {
		columns[i] = Column{name, kind}
	}
	return columns
}
