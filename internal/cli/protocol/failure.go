package protocol

import (
	"context"
	"errors"
	"fmt"

	"github.com/lockstep-mc/lockstep/errkind"
	"github.com/lockstep-mc/lockstep/internal/base/fault"
	"github.com/lockstep-mc/lockstep/internal/cli"
	"github.com/lockstep-mc/lockstep/internal/spec/input"
)

// The kinds that only a server has.
var (
	errRefused  = errors.New("bad request")
	errInternal = errors.New("internal error")
)

// Refusal is the error of a request that the protocol does not allow.
func Refusal(format string, args ...any) error {
	return fault.Mark(fmt.Errorf(format, args...), errRefused)
}

// failure is an error as it is sent.
type failure struct {
	Kind    string    `json:"kind"`
	Message string    `json:"message"`
	File    string    `json:"file,omitempty"`
	Line    int       `json:"line,omitempty"`
	Field   string    `json:"field,omitempty"`
	Others  []failure `json:"others,omitempty"`
}

const mostOthers = 100

func failureOf(err error) *failure {
	if err == nil {
		return nil
	}
	first := described(err)
	all := input.All(err)
	for i := 1; i < min(len(all), 1+mostOthers); i++ {
		first.Others = append(first.Others, described(all[i]))
	}
	return &first
}

func described(err error) failure {
	place := errkind.PlaceOf(err)
	return failure{Kind: kindOf(err), Message: err.Error(), File: place.File, Line: place.Line, Field: place.Field}
}

// kindOf tries the narrower kinds first.
func kindOf(err error) string {
	for _, kind := range []struct {
		matches error
		name    string
	}{
		{errRefused, "bad-request"}, {errInternal, "internal"}, {context.Canceled, "interrupted"}, {cli.ErrStrict, "strict"},
		{errkind.ErrMissingFixing, "missing-fixing"}, {errors.ErrUnsupported, "unsupported"}, {errkind.ErrOverflow, "overflow"},
		{errkind.ErrBadInput, "bad-input"},
	} {
		if errors.Is(err, kind.matches) {
			return kind.name
		}
	}
	if cli.Status(err) == cli.ExitBadInput { // as is a bad flag
		return "bad-input"
	}
	return "failed"
}
