// Package field is how a type of trade, or a model, reads its own values with no knowledge of files.
package field

import (
	"maps"
	"math"
	"slices"
	"strings"
)

// Reader is a row of a table, or a mapping of a job. A getter that cannot read its value keeps the error, and returns zero.
type Reader interface {
	Has(name string) bool
	Text(name string) string
	Number(name string) float64
	NumberOr(name string, otherwise float64) float64
	// Fraction reads a rate or a vol. It doubts or refuses a size that looks like a percentage with no sign.
	Fraction(name string, sizes Plausible) float64
	// Count reads a whole number from 1 up.
	Count(name string) int
	Switch(name string) bool
	// Word returns one of some words, or nothing.
	Word(name string, words []string) string
	// Time and Times read dates, tenors or years, and return years from today.
	Time(name string) float64
	Times(name string) []float64
	// Fail keeps an error, unless there is one already.
	Fail(err error)
}

// Plausible is the sizes of a bare number above which it is likely, and then certain, to be a percentage.
type Plausible struct{ Doubtful, Absurd float64 }

// The sizes of some common numbers.
var (
	Rate         = Plausible{0.2, 1}
	Vol          = Plausible{1, 2}
	ShortRateVol = Plausible{0.05, 0.2}
	AnySize      = Plausible{math.Inf(1), math.Inf(1)}
)

// Choice returns what a word means, in any letter case.
func Choice[T any](r Reader, name string, meanings map[string]T) T {
	if meaning, known := meanings[strings.ToLower(r.Text(name))]; known {
		return meaning
	}
	return meanings[r.Word(name, slices.Sorted(maps.Keys(meanings)))]
}

// ChoiceOr is [Choice] for a value that may be absent.
func ChoiceOr[T any](r Reader, name string, meanings map[string]T, otherwise T) T {
	if !r.Has(name) {
		return otherwise
	}
	return Choice(r, name, meanings)
}

// TimeOr reads a time that may be absent.
func TimeOr(r Reader, name string, otherwise float64) float64 {
	if !r.Has(name) {
		return otherwise
	}
	return r.Time(name)
}

// CountOr reads a count that may be absent.
func CountOr(r Reader, name string, otherwise int) int {
	if !r.Has(name) {
		return otherwise
	}
	return r.Count(name)
}
