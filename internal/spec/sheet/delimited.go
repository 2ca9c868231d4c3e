package sheet

import (
	"bytes"
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"regexp"
	"strings"

	"github.com/lockstep-mc/lockstep/internal/base/fault"
)

// Delimited is UTF-8 text with Unix line ends, from the start of one of its file's lines.
type Delimited struct {
	Text      []byte
	Line      int
	Separator byte
}

var errLongRow = fmt.Errorf("the row is over the limit of %d MiB; is a quotation mark left open?", LongestRow>>20)

// rowLimitReader fails once more than a row's worth has been read since it was last refilled.
type rowLimitReader struct {
	io.Reader
	used int
}

func (r *rowLimitReader) Read(p []byte) (int, error) {
	const readAhead = 8 << 10
	if r.used > LongestRow+readAhead {
		return 0, errLongRow
	}
	n, err := r.Reader.Read(p[:min(len(p), readAhead)])
	r.used += n
	return n, err
}

func (d Delimited) reader(from io.Reader) *csv.Reader {
	reader := csv.NewReader(from)
	reader.Comma, reader.FieldsPerRecord, reader.ReuseRecord = rune(d.Separator), -1, true
	reader.TrimLeadingSpace = d.Separator != '\t'
	return reader
}

// each visits every record, or the reason that it cannot be split, until visit returns false.
func (d Delimited) each(visit func(line int, cells []string, err error) bool) {
	source := &rowLimitReader{Reader: bytes.NewReader(d.Text)}
	reader, line := d.reader(source), d.Line
	for start := int64(0); ; source.used = 0 {
		cells, err := reader.Read()
		if errors.Is(err, io.EOF) {
			return
		}
		whole := d.Text[start:reader.InputOffset()]
		record := bytes.TrimLeft(whole, "\n")
		line += len(whole) - len(record)
		if parse, ok := errors.AsType[*csv.ParseError](err); len(record) > LongestRow {
			err = errLongRow
		} else if ok {
			cells, err = d.splitLoosely(record, parse)
		}
		if !visit(line, cells, err) || errors.Is(err, errLongRow) {
			return
		}
		start, line = reader.InputOffset(), line+bytes.Count(record, []byte("\n"))
	}
}

var spaceAfterQuote = regexp.MustCompile(`((?:^|[,;|\t]) *"(?:[^"]|"")*") +`)

// splitLoosely splits a line that has spaces after a quoted cell, or a quotation mark inside a bare one.
func (d Delimited) splitLoosely(record []byte, parse *csv.ParseError) ([]string, error) {
	if parse.StartLine == parse.Line {
		reader := d.reader(bytes.NewReader(spaceAfterQuote.ReplaceAll(bytes.TrimSuffix(record, []byte("\n")), []byte("$1"))))
		reader.LazyQuotes = errors.Is(parse.Err, csv.ErrBareQuote)
		if cells, err := reader.Read(); err == nil {
			return cells, nil
		}
	}
	return nil, errors.New("a quoted cell is not closed, or has more text after its closing quotation mark")
}

func rowOf(line int, texts []string) Row {
	row := Row{Line: line, Width: len(texts)}
	if filled := countFilled(texts); filled > 0 {
		row.Cells = make([]Cell, 0, filled)
	}
	for i, text := range texts {
		text = strings.TrimSpace(text)
		if text != "" {
			row.Cells = append(row.Cells, Cell{Text: text, Column: int32(i)})
		}
	}
	return row
}

func countFilled(texts []string) (filled int) {
	for _, text := range texts {
		if strings.TrimSpace(text) != "" {
			filled++
		}
	}
	return filled
}

// First returns the first record, which has no cells if it is empty or cannot be split.
func (d Delimited) First() (row Row) {
	d.each(func(line int, cells []string, err error) bool {
		if err == nil {
			row = rowOf(line, cells)
		}
		return false
	})
	return row
}

// Rows returns the rows that can be split, and an error for each that cannot. A table over the limits has no rows.
func (d Delimited) Rows() (rows []Row, errs []error) {
	if err := d.checkSize(); err != nil {
		return nil, []error{err}
	}
	d.each(func(line int, cells []string, err error) bool {
		if err != nil {
			errs = append(errs, fault.InRow(line-1, err))
		} else if row := rowOf(line, cells); row.Cells != nil {
			rows = append(rows, row)
		}
		return true
	})
	return rows, errs
}

// checkSize counts a table that may be too large before any of it is kept.
func (d Delimited) checkSize() (over error) {
	lines := bytes.Count(d.Text, []byte("\n")) + 1
	if new(tally).add(lines, lines+bytes.Count(d.Text, []byte{d.Separator})) == nil {
		return nil
	}
	size := tally{rows: -1} // the header is not one
	d.each(func(line int, cells []string, err error) bool {
		if filled := countFilled(cells); filled > 0 || err != nil {
			over = fault.InRow(line-1, size.add(1, filled))
		}
		return over == nil
	})
	return over
}
