package protocol

import (
	"bufio"
	"context"
	"encoding/binary"
	"encoding/json"
	"math"
	"strconv"

	"github.com/lockstep-mc/lockstep/internal/base/warning"
	"github.com/lockstep-mc/lockstep/internal/cli"
	"github.com/lockstep-mc/lockstep/internal/output/frame"
)

// Reply is what a method gives. It may have both results and an error.
type Reply struct {
	Err      error
	Warnings []warning.Warning
	Frames   []frame.Frame
	Arrays   []frame.Array
	Output   string   // what the command wrote to standard output
	Notes    []string // and to standard error, but for warnings
	Work     *Work
	Disk     map[string]File // the files that were read from there
	// Commit, if set, is called just before the reply is sent, and never for a request that is answered as interrupted.
	Commit func()
}

// Work counts what a request of a session had to do.
type Work struct {
	Calibrated int `json:"calibrated"`
	Simulated  int `json:"simulated"`
}

// result is a reply as it is sent.
type result struct {
	Type     string          `json:"type"`
	ID       *int64          `json:"id"`
	Status   int             `json:"status"`
	Error    *failure        `json:"error,omitempty"`
	Warnings []sentWarning   `json:"warnings,omitempty"`
	Notes    []string        `json:"notes,omitempty"`
	Output   string          `json:"output,omitempty"`
	Work     *Work           `json:"work,omitempty"`
	Disk     map[string]File `json:"disk,omitempty"`
	Frames   []sentFrame     `json:"frames,omitempty"`
	Arrays   []sentArray     `json:"arrays,omitempty"`
	Bytes    int             `json:"bytes,omitempty"`

	binary   bool
	attached [][]float64
}

type sentWarning struct {
	warning.Warning
	Folded bool `json:"folded,omitempty"`
}

type sentFrame struct {
	Name    string       `json:"name"`
	Rows    int          `json:"rows"`
	Columns []sentColumn `json:"columns"`
}

type sentColumn struct {
	Name string `json:"name"`
	Kind string `json:"kind"`
	sentValues
}

type sentArray struct {
	Name  string `json:"name"`
	Shape []int  `json:"shape"`
	sentValues
}

// sentValues has one field or the other.
type sentValues struct {
	Values any  `json:"values,omitempty"`
	Offset *int `json:"offset,omitempty"`
}

var kindNames = map[frame.Kind]string{frame.Texts: "text", frame.Numbers: "number", frame.Counts: "count", frame.Dates: "date"}

func failed(id *int64, err error) *result {
	return &result{Type: "result", ID: id, Status: cli.Status(err), Error: failureOf(err)}
}

func resultOf(ctx context.Context, r *Request, reply *Reply) *result {
	sent := failed(r.ID, reply.Err)
	sent.Notes, sent.Output, sent.Work, sent.Disk, sent.binary = reply.Notes, reply.Output, reply.Work, reply.Disk, r.Binary
	for _, w := range reply.Warnings {
		sent.Warnings = append(sent.Warnings, sentWarning{w, w.Folded})
	}
	for _, f := range reply.Frames {
		sent.addFrame(ctx, f)
	}
	for _, a := range reply.Arrays {
		sent.Arrays = append(sent.Arrays, sentArray{a.Name, a.Shape, sent.place(a.Values, false)})
	}
	return sent
}

// addFrame turns rows into columns.
func (r *result) addFrame(ctx context.Context, f frame.Frame) {
	sent := sentFrame{Name: f.Name, Columns: make([]sentColumn, len(f.Columns))}
	figures, texts := make([][]float64, len(f.Columns)), make([][]*string, len(f.Columns))
	for row := range f.Rows {
		if sent.Rows++; ctx.Err() != nil {
			return
		}
		for i, cell := range row {
			switch kind := f.Columns[i].Kind; {
			case isNumeric(kind) && cell.Filled:
				figures[i] = append(figures[i], cell.Number)
			case isNumeric(kind):
				figures[i] = append(figures[i], math.NaN())
			case cell.Filled:
				texts[i] = append(texts[i], new(cell.Text))
			default:
				texts[i] = append(texts[i], nil)
			}
		}
	}
	for i, column := range f.Columns {
		values := sentValues{Values: append([]*string{}, texts[i]...)}
		if isNumeric(column.Kind) {
			values = r.place(figures[i], column.Kind == frame.Counts)
		}
		sent.Columns[i] = sentColumn{column.Name, kindNames[column.Kind], values}
	}
	r.Frames = append(r.Frames, sent)
}

func isNumeric(kind frame.Kind) bool { return kind == frame.Numbers || kind == frame.Counts }

// place puts numbers in the line, or after it.
func (r *result) place(values []float64, whole bool) sentValues {
	if !r.binary {
		return sentValues{Values: numbers{values, whole}}
	}
	offset := r.Bytes
	r.Bytes, r.attached = offset+8*len(values), append(r.attached, values)
	return sentValues{Offset: &offset}
}

type numbers struct {
	values []float64
	whole  bool
}

// MarshalJSON writes the shortest text that reads back to the same bits. Zero has a point, or a reader may drop its sign.
func (n numbers) MarshalJSON() ([]byte, error) {
	text := []byte{'['}
	for i, x := range n.values {
		if i > 0 {
			text = append(text, ',')
		}
		switch {
		case math.IsNaN(x) || math.IsInf(x, 0):
			text = append(text, "null"...)
		case n.whole:
			text = strconv.AppendInt(text, int64(x), 10)
		case x == 0:
			text = strconv.AppendFloat(text, x, 'f', 1, 64)
		default:
			text = strconv.AppendFloat(text, x, 'g', -1, 64)
		}
	}
	return append(text, ']'), nil
}

// writeMessage writes a line, and then any numbers as they are in memory on a little-endian machine.
func writeMessage(w *bufio.Writer, message any, attached [][]float64) error {
	encoder := json.NewEncoder(w)
	encoder.SetEscapeHTML(false)
	if err := encoder.Encode(message); err != nil {
		return err
	}
	for _, values := range attached {
		for len(values) > 0 {
			if w.Available() < 8 {
				if err := w.Flush(); err != nil {
					return err
				}
			}
			room, count := w.AvailableBuffer(), min(len(values), w.Available()/8)
			for _, x := range values[:count] {
				room = binary.LittleEndian.AppendUint64(room, math.Float64bits(x))
			}
			_, _ = w.Write(room) // which fits
			values = values[count:]
		}
	}
	return w.Flush()
}
