package report

import (
	"cmp"
	"encoding/csv"
	"io"
	"slices"
	"strconv"

	"github.com/lockstep-mc/lockstep/internal/base/warning"
	"github.com/lockstep-mc/lockstep/internal/output/frame"
	"github.com/lockstep-mc/lockstep/internal/valuation"
)

// Results are those of a command that gives every format.
type Results interface {
	Table(io.Writer) error
	JSON(io.Writer) error
	CSV(io.Writer) error
	// Frames has all the figures, and lastly a frame named run, with one row.
	Frames() []frame.Frame
}

func writeCSV(w io.Writer, f frame.Frame) error {
	out, row := csv.NewWriter(w), make([]string, len(f.Columns))
	for i, column := range f.Columns {
		row[i] = inert(column.Name)
	}
	if err := out.Write(row); err != nil {
		return err
	}
	for cells := range f.Rows {
		for i, cell := range cells {
			row[i] = csvCell(f.Columns[i].Kind, cell)
		}
		if err := out.Write(row); err != nil {
			return err
		}
	}
	out.Flush()
	return out.Error()
}

func csvCell(kind frame.Kind, cell frame.Cell) string {
	switch {
	case !cell.Filled:
		return ""
	case kind == frame.Numbers:
		return exact(cell.Number)
	case kind == frame.Counts:
		return strconv.FormatInt(int64(cell.Number), 10)
	}
	return inert(cell.Text)
}

// figureColumns are those of a figure's value and of its standard error.
func figureColumns(name string) []frame.Column {
	return frame.ColumnsOf(frame.Numbers, name, name+"_stderr")
}

// appendFigure fills the figureColumns, and leaves them empty for a figure that failed.
func appendFigure(row []frame.Cell, e valuation.Estimate) []frame.Cell {
	if e.Err != nil {
		return append(row, frame.Cell{}, frame.Cell{})
	}
	return append(row, frame.Number(e.Value), frame.Number(e.StdErr))
}

// frame gives the seed as text, since a spreadsheet's numbers cannot hold every one.
func (r jsonRun) frame() frame.Frame {
	return frame.Frame{
		Name: "run",
		Columns: slices.Concat(frame.ColumnsOf(frame.Texts, "backend"), frame.ColumnsOf(frame.Counts, "paths"),
			frame.ColumnsOf(frame.Texts, "seed", "sampler", "precision", "engine", "fingerprint")),
		Rows: slices.Values([][]frame.Cell{{
			frame.Text(r.Backend), frame.Count(r.Paths), frame.Text(strconv.FormatUint(r.Seed, 10)),
			frame.Text(cmp.Or(r.Sampler, "philox")), frame.Text(cmp.Or(r.Precision, "double")), frame.Text(r.Engine), frame.Text(r.Fingerprint),
		}}),
	}
}

// WarningFrame has a row for each warning.
func WarningFrame(warnings []warning.Warning) frame.Frame {
	rows := func(yield func([]frame.Cell) bool) {
		for _, w := range warnings {
			if !yield([]frame.Cell{frame.Text(w.Code), frame.Text(w.Trade), frame.Text(w.Message)}) {
				return
			}
		}
	}
	return frame.Frame{Name: "warnings", Columns: frame.ColumnsOf(frame.Texts, "code", "trade", "message"), Rows: rows}
}
