package input

import (
	"errors"
	"fmt"
	"slices"
)

// Place is where a value was written. Its line is 0 if it is the file as a whole.
type Place struct {
	File string
	Line int
}

func (p Place) String() string {
	if p.Line == 0 {
		return p.File
	}
	return fmt.Sprintf("%s:%d", p.File, p.Line)
}

// Problem is an error at a place.
type Problem struct {
	Place
	Err error
}

func (p *Problem) Error() string { return p.String() + ": " + p.Err.Error() }
func (p *Problem) Unwrap() error { return p.Err }

// Wrap puts the place before an error, if there is one.
func (p Place) Wrap(err error) error {
	if err == nil {
		return nil
	}
	return &Problem{p, err}
}

// ErrBlocked stands for a check that cannot be made until another problem, which is reported itself, is mended.
var ErrBlocked = errors.New("cannot be checked until the other problems are mended")

// several reads as its first error, and [All] gives the rest.
type several struct{ errs []error }

func (s *several) Error() string { return s.errs[0].Error() }
func (s *several) Unwrap() error { return s.errs[0] }

// Join returns nil if every error is. The first that is not [ErrBlocked] speaks for them all.
func Join(errs ...error) error {
	var kept []error
	var blocked error
	for _, err := range errs {
		if many, is := err.(*several); is { //nolint:errorlint // a wrapped one has another message
			kept = append(kept, many.errs...)
		} else if errors.Is(err, ErrBlocked) {
			blocked = err
		} else if err != nil {
			kept = append(kept, err)
		}
	}
	switch len(kept) {
	case 0:
		return blocked
	case 1:
		return kept[0]
	}
	return &several{kept}
}

// All returns each error that was joined, once, without those that are blocked.
func All(err error) []error {
	errs := []error{err}
	if many, is := err.(*several); is { //nolint:errorlint // as in Join
		errs = slices.Clone(many.errs)
	}
	seen := map[string]bool{}
	return slices.DeleteFunc(errs, func(err error) bool {
		if err == nil || errors.Is(err, ErrBlocked) || seen[err.Error()] {
			return true
		}
		seen[err.Error()] = true
		return false
	})
}

// EachRow reads every row, whatever became of those before, and joins their errors.
func EachRow(rows []*Record, read func(i int, row *Record)) error {
	var errs []error
	for i, row := range rows {
		if read(i, row); row.Err() != nil {
			errs = append(errs, row.Err())
		}
	}
	return Join(errs...)
}
