package report

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/lockstep-mc/lockstep/internal/output/frame"
)

// Several are the results of more than one command on the same job.
type Several []Part

// Part is one of [Several]. Its name is a word in snake case.
type Part struct {
	Name string
	Results
}

// ErrNoCSV is why several results have none.
var ErrNoCSV = errors.New("these results are several tables, and CSV holds one; use --workbook or --format json")

// CSV fails.
func (Several) CSV(io.Writer) error { return ErrNoCSV }

// Table writes each under its name.
func (s Several) Table(w io.Writer) error {
	gap := ""
	for _, part := range s {
		if _, err := fmt.Fprintf(w, "%s== %s ==\n", gap, strings.ReplaceAll(part.Name, "_", " ")); err != nil {
			return err
		}
		if err := part.Table(w); err != nil {
			return err
		}
		gap = "\n"
	}
	return nil
}

// JSON writes an object that has each part's own document under its name.
func (s Several) JSON(w io.Writer) error {
	_, err := io.WriteString(w, "{")
	for i := 0; err == nil && i < len(s); i++ {
		_, err = fmt.Fprintf(w, "%s\n  %q: ", ","[:min(i, 1)], s[i].Name)
		err = cmp.Or(err, s[i].JSON(&indented{to: w}))
	}
	if err == nil {
		_, err = io.WriteString(w, "\n}\n")
	}
	return err
}

// indented moves each line after the first to the right, and leaves out the last line's end.
type indented struct {
	to    io.Writer
	ended bool
}

func (in *indented) Write(data []byte) (int, error) {
	var out []byte
	for line := range bytes.Lines(data) {
		if in.ended {
			out = append(out, "\n  "...)
		}
		line, in.ended = bytes.CutSuffix(line, []byte("\n"))
		out = append(out, line...)
	}
	_, err := in.to.Write(out)
	return len(data), err
}

// Frames are named as in prices_trades. The frame runs has a row for each part, and run is that of the first.
func (s Several) Frames() (frames []frame.Frame) {
	var ofRuns []frame.Frame
	for _, part := range s {
		own := part.Frames()
		for _, f := range own[:len(own)-1] {
			if !strings.HasPrefix(f.Name, part.Name) {
				f.Name = part.Name + "_" + f.Name
			}
			frames = append(frames, f)
		}
		ofRuns = append(ofRuns, own[len(own)-1])
	}
	if len(s) == 0 {
		return nil
	}
	return append(frames, s.runs(ofRuns), ofRuns[0])
}

// runs has every column that any part's run has.
func (s Several) runs(ofParts []frame.Frame) frame.Frame {
	columns := frame.ColumnsOf(frame.Texts, "part")
	for _, f := range ofParts {
		for _, column := range f.Columns {
			if !slices.Contains(columns, column) {
				columns = append(columns, column)
			}
		}
	}
	var rows [][]frame.Cell
	for i, f := range ofParts {
		for cells := range f.Rows {
			row := make([]frame.Cell, len(columns))
			row[0] = frame.Text(s[i].Name)
			for k, cell := range cells {
				row[slices.Index(columns, f.Columns[k])] = cell
			}
			rows = append(rows, row)
		}
	}
	return frame.Frame{Name: "runs", Columns: columns, Rows: slices.Values(rows)}
}
