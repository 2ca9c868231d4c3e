package input

import (
	"cmp"
	"errors"
	"slices"

	"github.com/lockstep-mc/lockstep/internal/base/fault"
)

// ErrBlocked stands for a check that cannot be made until another problem, which is reported itself, is mended.
var ErrBlocked = errors.New("cannot be checked until the other problems are mended")

func isBlocked(err error) bool { return errors.Is(err, ErrBlocked) }

// Join is [fault.Join], but it gives [ErrBlocked] only if there is no other error.
func Join(errs ...error) error {
	all := fault.Join(errs...)
	return cmp.Or(fault.Join(slices.DeleteFunc(fault.Each(all), isBlocked)...), all)
}

// All returns each error that was joined, once, without those that are blocked.
func All(err error) []error {
	seen := map[string]bool{}
	return slices.DeleteFunc(fault.Each(err), func(err error) bool {
		repeated := seen[err.Error()]
		seen[err.Error()] = true
		return repeated || isBlocked(err)
	})
}

// EachRow reads every row, whatever became of those before, and joins their errors.
func EachRow(rows []*Record, read func(i int, row *Record)) error {
	var errs []error
	for i, row := range rows {
		read(i, row)
		if row.Err() != nil {
			errs = append(errs, row.Err())
		}
	}
	return Join(errs...)
}
