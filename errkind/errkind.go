// Package errkind tells Lockstep's errors apart, so that a program need not read their words, which may change.
//
// Test for a kind with [errors.Is]. Two more kinds are Go's own: a trade that a method cannot price matches
// [errors.ErrUnsupported], and a run that its context ended matches that context's error. An error of no kind is a
// failure of the machine or of Lockstep, and not of the input.
package errkind

import (
	"errors"

	"github.com/lockstep-mc/lockstep/internal/base/fault"
)

// The kinds.
var (
	// ErrBadInput is a trade, a market, a model, an option or a file that cannot be used as it stands.
	ErrBadInput = fault.ErrBadInput
	// ErrMissingFixing is a running trade that needs a fixing which the market's history lacks. It is bad input too.
	ErrMissingFixing = fault.ErrMissingFixing
	// ErrOverflow is a figure whose paths, or whose size, passed the range of the numbers.
	ErrOverflow = fault.ErrOverflow
)

// Place is where bad input is. Each field is zero if it is not known.
type Place struct {
	File  string
	Line  int    // from 1; in a workbook, the row
	Field string // the key or the column, as a job file names it
}

// PlaceOf returns that of an error.
func PlaceOf(err error) (p Place) {
	for problem, placed := errors.AsType[*fault.Problem](err); placed; problem, placed = errors.AsType[*fault.Problem](problem.Err) {
		p.File, p.Line = problem.File, problem.Line
	}
	if field, named := errors.AsType[*fault.Field](err); named {
		p.Field = field.Name
	}
	return p
}
