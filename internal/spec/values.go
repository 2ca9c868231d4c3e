package spec

import (
	"errors"
	"math"
	"strings"

	"github.com/lockstep-mc/lockstep/internal/base/fault"
	"github.com/lockstep-mc/lockstep/internal/base/field"
	"github.com/lockstep-mc/lockstep/internal/base/warning"
	"github.com/lockstep-mc/lockstep/internal/spec/input"
)

// values reads a record for a type of trade or a model. It is a [field.Reader].
type values struct {
	*input.Record
	job *underlyingReader
}

func (v values) Fraction(name string, sizes field.Plausible) float64 {
	return v.job.fraction(v.Record, name, sizes)
}
func (v values) Count(name string) int       { return readCount(v.Record, name) }
func (v values) Time(name string) float64    { return v.job.Calendar.Time(v.Record, name) }
func (v values) Times(name string) []float64 { return v.job.Calendar.Times(v.Record, name) }

func (v values) Switch(name string) bool {
	on, err := parseSwitch(name, v.Text(name))
	refuse(v.Record, err)
	return on
}

func (v values) Word(name string, words []string) string {
	meanings := map[string]string{}
	for _, word := range words {
		meanings[word] = word
	}
	return input.Choice(v.Record, name, meanings)
}

// refuse keeps an error, if there is one, that is in a field's own value.
func refuse(r *input.Record, err error) {
	if named, is := errors.AsType[*fault.Field](err); is {
		r.Refuse(named.Name, "%s", named.Reason)
	}
	r.Fail(err)
}

// refuseUnread stops a value from being lost because it has no meaning where it stands.
func refuseUnread(r *input.Record, where string) {
	for _, name := range r.Unread() {
		r.Fail(fault.In(name, "does not apply to %s", where))
	}
}

// fraction reads a rate or a volatility. A percent sign, or bp, vouches for any size.
func (j *jobReader) fraction(r *input.Record, name string, sizes field.Plausible) float64 {
	x, text := r.Number(name), fault.Excerpt(r.Text(name))
	switch size := math.Abs(x); {
	case strings.HasSuffix(text, "%") || strings.HasSuffix(text, "bp"):
	case size > sizes.Absurd:
		r.Refuse(name, "%s would be %.6g%%; write %[1]s%% or %.6[3]g, or %.6[2]g%% if that is meant", text, 100*x, x/100)
	case size > sizes.Doubtful && !j.warned[r.File+name]:
		j.warned[r.File+name] = true
		j.warn(warning.DoubtfulUnit, r, name, "%s is read as %.6g%%; a percent sign would make the meaning plain", text, 100*x)
	}
	return x
}

func (j *jobReader) warn(code string, r *input.Record, name, format string, args ...any) {
	j.Warnings = append(j.Warnings, warning.New(code, "%v", r.Locate(fault.In(name, format, args...))))
}
