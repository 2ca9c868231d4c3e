package spec

import (
	"errors"

	"github.com/lockstep-mc/lockstep/internal/base/fault"
	"github.com/lockstep-mc/lockstep/internal/spec/input"
)

// rowSet is the rows of a table, and the field that holds or names it.
type rowSet struct {
	rows   []*input.Record
	unread error // what is known to be wrong with the table so far
	owner  *input.Record
	name   string
}

func (j *jobReader) rowsIn(owner *input.Record, name string, l layout) rowSet {
	rows, err := j.tableIn(owner, name, l)
	return rowSet{rows, err, owner, name}
}

// fromRows builds something of a value from each row. It goes on without the rows that cannot be read, so that the
// faults of the others are listed too.
func fromRows[V, T any](all rowSet, read func(*input.Record) V, build func([]V) (T, error)) (T, error) {
	var values []V
	sound := rowSet{owner: all.owner, name: all.name}
	sound.unread = input.Join(all.unread, input.EachRow(all.rows, func(_ int, row *input.Record) {
		if value := read(row); row.Err() == nil {
			values, sound.rows = append(values, value), append(sound.rows, row)
		}
	}))
	built, err := build(values)
	if err = sound.with(err); err != nil {
		return *new(T), err
	}
	return built, nil
}

// with adds an error of what was built of the rows. One about the whole table counts only if that was read whole.
func (s rowSet) with(err error) error {
	if _, inRow := errors.AsType[*fault.Row](err); !inRow && s.unread != nil {
		return s.unread
	}
	return input.Join(s.unread, locateRow(err, s.rows, s.owner, s.name))
}

// locateRow places errors about some of a list of rows. Any other goes to the field that holds the table.
func locateRow(err error, rows []*input.Record, owner *input.Record, name string) error {
	return fault.Map(err, func(err error) error {
		if row, ok := errors.AsType[*fault.Row](err); ok {
			return rows[row.Index].Locate(row.Err)
		}
		return owner.Locate(fault.In(name, "%v", err))
	})
}
