package fault

import "slices"

// several reads as its first error, and [Each] gives the rest.
type several struct{ errs []error }

func (s *several) Error() string { return s.errs[0].Error() }
func (s *several) Unwrap() error { return s.errs[0] }

// Join returns nil if every error is. The first speaks for them all, and the others are kept for a list of problems,
// so none should follow from another.
func Join(errs ...error) error {
	var kept []error
	for _, err := range errs {
		kept = append(kept, Each(err)...)
	}
	switch len(kept) {
	case 0:
		return nil
	case 1:
		return kept[0]
	}
	return &several{kept}
}

// Each returns the errors that were joined.
func Each(err error) []error {
	if many, is := err.(*several); is { //nolint:errorlint // a wrapped one has another message
		return slices.Clone(many.errs)
	}
	if err == nil {
		return nil
	}
	return []error{err}
}

// Map changes each of the errors that were joined.
func Map(err error, change func(error) error) error {
	errs := Each(err)
	for i := range errs {
		errs[i] = change(errs[i])
	}
	return Join(errs...)
}

// InEachRow checks every row, and joins the errors.
func InEachRow[T any](rows []T, check func(i int, row T) error) error {
	var errs []error
	for i, row := range rows {
		if err := check(i, row); err != nil {
			errs = append(errs, InRow(i, err))
		}
	}
	return Join(errs...)
}
