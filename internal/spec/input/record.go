package input

import (
	"cmp"
	"errors"
	"slices"
	"strings"

	"github.com/agnivade/levenshtein"
	"go.yaml.in/yaml/v3"

	"github.com/lockstep-mc/lockstep/internal/base/fault"
)

// Record is a mapping in a job file, or a row of a table. Its getters keep their errors for Err and return zero
// values, so a reader checks once. An empty value counts as absent.
type Record struct {
	fault.Place
	fields []field
	err    error
	// shapeless is set if it is no mapping or whole row, so that its fields are not each said to be missing.
	shapeless bool
}

type field struct {
	name    string
	line    int
	text    string
	node    *yaml.Node // of a list or a mapping
	read    bool
	typed   bool // by a workbook, so it is in no locale
	guessed bool // from a column of quite another name
	refused bool // so it gets no second error
	sign    rune // of a currency, which the text has lost
}

func (f *field) empty() bool { return f.text == "" && f.node == nil }

func (r *Record) find(name string) *field {
	if i := slices.IndexFunc(r.fields, func(f field) bool { return f.name == name }); i >= 0 {
		return &r.fields[i]
	}
	return nil
}

// Names returns the names of the fields that have a value.
func (r *Record) Names() []string {
	var names []string
	for _, f := range r.fields {
		if !f.empty() {
			names = append(names, f.name)
		}
	}
	return names
}

// Keys also has those that have none.
func (r *Record) Keys() []string {
	names := make([]string, len(r.fields))
	for i, f := range r.fields {
		names[i] = f.name
	}
	return names
}

// Has reports whether a field has a value.
func (r *Record) Has(name string) bool {
	f := r.find(name)
	return f != nil && !f.empty()
}

// Nested reports whether a field is a list or a mapping.
func (r *Record) Nested(name string) bool { return r.Has(name) && r.find(name).node != nil }

// IsMapping reports whether a field is a mapping.
func (r *Record) IsMapping(name string) bool {
	return r.Nested(name) && r.find(name).node.Kind == yaml.MappingNode
}

// Unread returns the names of the fields whose value no getter has taken.
func (r *Record) Unread() []string {
	return slices.DeleteFunc(r.Names(), func(name string) bool { return r.find(name).read })
}

// Guessed reports whether a field's column has quite another name, so that it may mean something else.
func (r *Record) Guessed(name string) bool { return r.Has(name) && r.find(name).guessed }

// CurrencySign returns the one that an amount was written with, or nothing.
func (r *Record) CurrencySign(name string) string {
	if f := r.find(name); f != nil && f.sign != 0 {
		return string(f.sign)
	}
	return ""
}

// Afresh returns a copy that has no error, to be read again.
func (r *Record) Afresh() *Record {
	fresh := &Record{Place: r.Place, fields: slices.Clone(r.fields)}
	for i := range fresh.fields {
		fresh.fields[i].refused = false
	}
	return fresh
}

// Err returns the errors, each with its place. [All] parts them.
func (r *Record) Err() error { return r.err }

// Fail keeps an error if it is the first, since a later one may come of a zero that a getter returned.
func (r *Record) Fail(err error) { r.err = cmp.Or(r.err, r.Locate(err)) }

// Refuse keeps an error that is in one field's own value, whatever is wrong with the others.
func (r *Record) Refuse(name, format string, args ...any) {
	if r.shapeless {
		return
	}
	if r.find(name) == nil {
		r.fields = append(r.fields, field{name: name, line: r.Line})
	}
	if f := r.find(name); !f.refused {
		f.refused, r.err = true, Join(r.err, r.Locate(fault.In(name, format, args...)))
	}
}

// ErrIn is Err if the field's own value has an error, and otherwise nil.
func (r *Record) ErrIn(name string) error {
	if f := r.find(name); r.shapeless || f != nil && f.refused {
		return r.err
	}
	return nil
}

// Locate puts a place before each error: that of the field it names, in this record or one of the others,
// or else this record's.
func (r *Record) Locate(err error, others ...*Record) error {
	return fault.Map(err, func(err error) error {
		if named, ok := errors.AsType[*fault.Field](err); ok {
			for _, record := range append([]*Record{r}, others...) {
				if f := record.find(named.Name); f != nil {
					return fault.Place{File: record.File, Line: f.line}.Wrap(err)
				}
			}
		}
		return r.Wrap(err)
	})
}

// take returns a field that must have a value, or nil.
func (r *Record) take(name string) *field {
	if !r.Has(name) {
		r.Refuse(name, "is missing")
		return nil
	}
	f := r.find(name)
	f.read = true
	return f
}

// Text returns a single value as it was written.
func (r *Record) Text(name string) string {
	f := r.take(name)
	if f == nil {
		return ""
	}
	if f.node != nil {
		r.Refuse(name, "must be a single value, not a list or a mapping")
	}
	return f.text
}

// Allow refuses every other key, and suggests the nearest.
func (r *Record) Allow(known ...string) {
	var errs []error
	for _, f := range r.fields {
		if slices.Contains(known, f.name) || f.refused {
			continue
		}
		errs = append(errs, fault.Place{File: r.File, Line: f.line}.Wrap(unknownName("key", f.name, known)))
		if meant := resembled(f.name, known); meant != "" && r.find(meant) == nil { // which is then not said to be missing too
			r.fields = append(r.fields, field{name: meant, line: f.line, refused: true})
		}
	}
	r.err = Join(r.err, Join(errs...))
}

func unknownName(kind, name string, known []string) error {
	return fault.In(fault.Excerpt(name), "unknown %s; did you mean %q? The %ss here are %s",
		kind, nearest(name, known), kind, strings.Join(known, ", "))
}

func nearest(word string, known []string) string {
	return slices.MinFunc(known, func(a, b string) int { return cmp.Compare(distance(word, a), distance(word, b)) })
}

// distance counts edits, and counts a shortened or lengthened word as one.
func distance(word, known string) int {
	word = strings.ToLower(fault.Excerpt(word))
	if min(len(word), len(known)) >= 3 && word != known && (strings.HasPrefix(word, known) || strings.HasPrefix(known, word)) {
		return 1
	}
	return levenshtein.ComputeDistance(word, known)
}
