package fault

import (
	"fmt"
	"strings"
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

// Is makes every error that has a place one of bad input, unless it is of a narrower kind.
func (p *Problem) Is(kind error) bool { return kind == ErrBadInput && !hasOwnKind(p.Err) }

// Excerpt shortens a user's text for a message.
func Excerpt(text string) string {
	const longest = 60
	if len(text) <= longest {
		return text
	}
	return strings.ToValidUTF8(text[:longest], "") + "..."
}
