package spec

import (
	"path/filepath"
	"slices"

	"github.com/lockstep-mc/lockstep/internal/base/fault"
	"github.com/lockstep-mc/lockstep/internal/base/warning"
	"github.com/lockstep-mc/lockstep/internal/spec/input"
)

// layout is the columns that a table may have.
type layout struct {
	columns  []string
	optional []string // a name that resembles one of these is no error
	// more are read only as far as needed says. Otherwise a file's columns of those names are unknown ones.
	more    []string
	needed  func(t *input.Table, known []string) []string
	scripts input.Vocabulary
	numbers []string // of the columns, those that only this table has as numbers
	keys    []string // that only a row in the job itself may have
}

func (l layout) all() []string { return eachOnce(slices.Concat(l.columns, l.more, l.optional)) }

// withNeeded keeps the conventions of a leg apart, since a book's own columns, such as spot or day, resemble them.
func (l layout) withNeeded(t *input.Table) (columns, lenient []string) {
	columns = slices.Clone(l.columns)
	for _, name := range l.needed(t, slices.Concat(l.columns, l.optional)) {
		if slices.Contains(conventionColumns, name) {
			lenient = append(lenient, name)
		} else {
			columns = append(columns, name)
		}
	}
	return eachOnce(columns), lenient
}

func eachOnce(names []string) (kept []string) {
	for _, name := range names {
		if !slices.Contains(kept, name) {
			kept = append(kept, name)
		}
	}
	return kept
}

// table returns the rows of a field that is a list, or that names a file beside the job.
// An error in the header comes with the rows, so that they can be checked too.
func (j *jobReader) table(r *input.Record, name string, columns []string) ([]*input.Record, error) {
	return j.tableIn(r, name, layout{columns: columns})
}

func (j *jobReader) tableIn(r *input.Record, name string, l layout) ([]*input.Record, error) {
	if r.Nested(name) {
		format := j.calendar.Format
		format.Scripts, format.Numbers = l.scripts, l.numbers
		rows, warnings := r.Rows(name, format, append(l.all(), l.keys...))
		j.warnOfAll(warnings)
		return rows, r.ErrIn(name)
	}
	path, data, err := j.readBeside(r, name)
	if err != nil {
		return nil, err
	}
	return j.parseTable(path, data, l)
}

// tableAt reads a file that a flag names.
func (j *jobReader) tableAt(path string, l layout) ([]*input.Record, error) {
	data, err := j.files.read(path)
	if err != nil {
		return nil, err
	}
	return j.parseTable(path, data, l)
}

// readBeside reads the file that a field names, relative to the job.
func (j *jobReader) readBeside(r *input.Record, name string) (path string, data []byte, err error) {
	path = r.Text(name)
	if path == "" {
		return "", nil, r.Err()
	}
	return j.readNamed(r, name, path)
}

// beside returns the path of a file that a record names.
func beside(r *input.Record, name string) string {
	if filepath.IsAbs(name) {
		return name
	}
	return filepath.Join(filepath.Dir(r.File), name)
}

func (j *jobReader) readNamed(r *input.Record, field, name string) (path string, data []byte, err error) {
	path = beside(r, name)
	data, err = j.files.read(path)
	if err != nil {
		return "", nil, r.Locate(fault.In(field, "%v", err))
	}
	return path, data, nil
}

func (j *jobReader) parseTable(path string, data []byte, l layout) ([]*input.Record, error) {
	format, name := j.formats.For(path, j.calendar.Today)
	j.warned["formats "+name], format.Scripts, format.Numbers = true, l.scripts, l.numbers
	t, err := j.files.open(path, data, l.all())
	if err != nil {
		return nil, err
	}
	columns, optional := l.columns, l.optional
	if l.needed != nil {
		var lenient []string
		columns, lenient = l.withNeeded(t)
		optional = slices.Concat(optional, lenient)
	}
	rows, warnings, err := t.Records(format, columns, optional...)
	j.warnOfAll(warnings)
	return rows, err
}

// warnOfAll says each thing once, though a table may be read for many trades.
func (j *jobReader) warnOfAll(doubts []error) {
	for _, doubt := range doubts {
		if text := doubt.Error(); !j.warned[text] {
			j.warned[text], j.Warnings = true, append(j.Warnings, warning.Of(doubt))
		}
	}
}

func (j *jobReader) readFormats() (err error) {
	j.formats, j.formatted, err = input.ReadFormats(j.top.Section("formats"))
	j.calendar.Format, _ = j.formats.For("", j.calendar.Today)
	return err
}

// warnOfUnusedFormats is called once all of the job's own tables have been read.
func (j *jobReader) warnOfUnusedFormats() {
	for _, name := range j.formatted.Names() {
		if !j.warned["formats "+name] {
			j.warn(warning.UnusedInput, j.formatted, name, "the job has no table of this name, so its format is not used")
		}
	}
}
