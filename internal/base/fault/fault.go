// Package fault holds errors that say which field and row are wrong, so that a reader of files can add the line.
package fault

import (
	"context"
	"errors"
	"fmt"
	"math"
	"reflect"
)

// Field is an error in one named input. The names are those of the job file.
type Field struct {
	Name, Reason string
	unsupported  bool
}

func (f *Field) Error() string { return f.Name + ": " + f.Reason }

// Is gives the error its kind.
func (f *Field) Is(kind error) bool {
	if f.unsupported {
		return kind == errors.ErrUnsupported
	}
	return kind == ErrBadInput
}

// In returns an error in the named field.
func In(name, format string, args ...any) error {
	return &Field{Name: name, Reason: fmt.Sprintf(format, args...)}
}

// Row is an error in one element of a list.
type Row struct {
	Index int
	Err   error
}

func (r *Row) Error() string { return fmt.Sprintf("row %d: %v", r.Index+1, r.Err) }
func (r *Row) Unwrap() error { return r.Err }

// InRow places any errors in a row.
func InRow(index int, err error) error {
	return Map(err, func(err error) error { return &Row{index, err} })
}

// Strike is an error in one quote of a smile.
type Strike struct {
	Value float64
	Err   error
}

func (s *Strike) Error() string { return s.Err.Error() }
func (s *Strike) Unwrap() error { return s.Err }

// NoFixing is a past time whose spot, or floating rate, a trade needs.
type NoFixing struct {
	Time   float64
	OfRate bool
	Tenor  string // of the rate, if it is known
	Assets string // those that lack it, if the trade has several
}

// Of names the rate or the assets, to follow the fixing's date.
func (n *NoFixing) Of() string {
	if n.Assets != "" {
		return " of " + n.Assets
	}
	if n.Tenor == "" {
		return ""
	}
	return " of the " + n.Tenor + " rate"
}

// Key is that of the market's table which lacks it.
func (n *NoFixing) Key() string {
	if n.OfRate {
		return "rate_fixings"
	}
	return "history"
}

func (n *NoFixing) Error() string {
	return fmt.Sprintf("%s: has no fixing for %.6g days ago%s", n.Key(), -365*n.Time, n.Of())
}

// Is gives the error its kinds.
func (*NoFixing) Is(kind error) bool { return kind == ErrMissingFixing || kind == ErrBadInput }

// Under is an error in the mapping under a key.
type Under struct {
	Key string
	Err error
}

func (u *Under) Error() string { return u.Err.Error() }
func (u *Under) Unwrap() error { return u.Err }

// Finite refuses NaN and the infinities.
func Finite(name string, x float64) error {
	if math.IsNaN(x) || math.IsInf(x, 0) {
		return In(name, "must be a finite number, not %v", x)
	}
	return nil
}

// Positive refuses all but finite numbers above zero.
func Positive(name string, x float64) error {
	if x <= 0 {
		return In(name, "must be above 0, not %v", x)
	}
	return Finite(name, x)
}

// Within refuses all but numbers in [low, high].
func Within(name string, x, low, high float64) error {
	if x < low || x > high {
		return In(name, "must be from %v to %v, not %v", low, high, x)
	}
	return Finite(name, x)
}

// Horizon is the latest time, in years. It also stops a spreadsheet's date number from passing for one.
const Horizon = 200

// Time refuses all but times from today to the Horizon.
func Time(name string, years float64) error {
	switch {
	case years < 0:
		return In(name, "is %.6g years before the valuation date", -years)
	case years > Horizon:
		return In(name, "is %.10g years away, and the limit is %d", years, Horizon)
	}
	return Finite(name, years)
}

// Date is Time for what may be past.
func Date(name string, years float64) error {
	if years < 0 && years >= -Horizon {
		return nil
	}
	return Time(name, years)
}

// Future is Time without today.
func Future(name string, years float64) error {
	if years == 0 {
		return In(name, "must be after the valuation date")
	}
	return Time(name, years)
}

// IsNil also sees a nil pointer inside an interface, such as the fit of a calibration that failed.
func IsNil(x any) bool {
	v := reflect.ValueOf(x)
	return x == nil || v.Kind() == reflect.Pointer && v.IsNil()
}

// Unsupported is [In] for sound input to which a method does not apply. It matches [errors.ErrUnsupported].
func Unsupported(name, format string, args ...any) error {
	return &Field{Name: name, Reason: fmt.Sprintf(format, args...), unsupported: true}
}

// Context refuses a nil one.
func Context(ctx context.Context) error {
	if ctx == nil {
		return BadInput("a context is needed")
	}
	return nil
}
