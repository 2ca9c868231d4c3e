// Package warning is what a run has doubts about, as data.
package warning

import (
	"cmp"
	"errors"
	"fmt"
)

// Warning is one doubt.
type Warning struct {
	Code    string `json:"code"`
	Message string `json:"message"`
	Trade   string `json:"trade,omitempty"` // the id of the one that it is about, if it is about one
	// Folded marks a trade that the warning before only counts. A list for people to read leaves it out.
	Folded bool  `json:"-"`
	Refit  Refit `json:"-"` // zero unless it comes of one
}

// New formats the message.
func New(code, format string, args ...any) Warning {
	return Warning{Code: code, Message: fmt.Sprintf(format, args...)}
}

// Messages returns the lines that people read.
func Messages(warnings []Warning) (lines []string) {
	for _, w := range warnings {
		if !w.Folded {
			lines = append(lines, w.Message)
		}
	}
	return lines
}

type coded struct {
	error
	code string
}

func (c coded) Unwrap() error { return c.error }

// Coded gives its code to a doubt that travels as an error.
func Coded(code string, doubt error) error { return coded{doubt, code} }

// Of returns the warning of such an error. One with no code is about a table's layout or spelling.
func Of(doubt error) Warning {
	c, _ := errors.AsType[coded](doubt)
	return Warning{Code: cmp.Or(c.code, DoubtfulTable), Message: doubt.Error()}
}
