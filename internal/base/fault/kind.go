package fault

import (
	"errors"
	"fmt"
)

// The kinds of error. Package errkind exports them.
var (
	ErrBadInput      = errors.New("bad input")
	ErrMissingFixing = errors.New("missing fixing")
	ErrOverflow      = errors.New("the numbers overflowed; check the size of the trade and of the model's parameters")
)

func hasOwnKind(err error) bool {
	return errors.Is(err, errors.ErrUnsupported) || errors.Is(err, ErrOverflow)
}

type marked struct {
	error
	kind error
}

func (m marked) Unwrap() error      { return m.error }
func (m marked) Is(kind error) bool { return kind == m.kind }

// Mark gives each of some joined errors a kind, and leaves their messages alone.
func Mark(err, kind error) error { return Map(err, func(err error) error { return marked{err, kind} }) }

// BadInput returns an error of that kind which names no field.
func BadInput(format string, args ...any) error {
	return marked{fmt.Errorf(format, args...), ErrBadInput}
}
