package input

import (
	"cmp"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"
	"time"

	"github.com/lockstep-mc/lockstep/internal/base/fault"
)

// dateEvidence is what a table's cells show of its order of day, month and year.
type dateEvidence struct {
	ruledOut       order
	first          witness // to rule out the day or the month first
	shortYear      *writtenDate
	shortAt        *field
	namedYearFirst bool // as in 2016-Jan-27
	// Of the cells that a workbook holds as dates: one whose day could be a month, and whether any has a later day.
	typedEarly witness
	typedLate  bool
}

func (e *dateEvidence) observeTyped(f *field) {
	if month, day := f.text[5:7], f.text[8:]; day > "12" {
		e.typedLate = true
	} else if day != month {
		e.typedEarly = cmp.Or(e.typedEarly, witness{f.text, f.line})
	}
}

func (e *dateEvidence) observe(d *writtenDate, f *field) {
	e.namedYearFirst = e.namedYearFirst || d.namesMonth && d.fits == yearFirst
	if d.fits == 0 || !d.isNumbered() {
		return
	}
	e.ruledOut |= anyOrder &^ d.fits
	if e.ruledOut&^yearFirst != 0 {
		e.first = cmp.Or(e.first, witness{d.text, f.line})
	}
	if d.shortYear && e.shortYear == nil {
		e.shortYear, e.shortAt = d, f
	}
}

// settle returns the date as YYYY-MM-DD.
func (e *dateEvidence) settle(d *writtenDate, f Format) (string, error) {
	date, err := e.date(d, f)
	if err == nil && isISO(d.text) {
		return d.text, nil // which may name a quote
	}
	return date.Format(time.DateOnly), err
}

var isISO = regexp.MustCompile(`^\d{4}-\d\d?-\d\d?(?:[T ]00:00(?::00(?:\.0+)?)?Z?)?$`).MatchString

func (e *dateEvidence) date(d *writtenDate, f Format) (time.Time, error) {
	open, given, numbered := d.fits, cmp.Or(f.File.Order, f.Job.Order), d.isNumbered()
	refuse := func(format string, args ...any) (time.Time, error) {
		return time.Time{}, fmt.Errorf("%q %s", d.text, fmt.Sprintf(format, args...))
	}
	switch {
	case d.fits == 0:
		return refuse("is not a real date; write it as YYYY-MM-DD")
	case d.hasTime:
		return refuse("has a time of day, which would be lost; write the date alone, as YYYY-MM-DD")
	case !numbered && open == yearFirst:
		date, _ := d.in(yearFirst, f.Today)
		return date, nil
	case !numbered && open&given != 0 && (f.File.Order != 0 || (given == yearFirst) == e.namedYearFirst):
		open = given
	case !numbered:
	case f.File.Order != 0 && open&given == 0:
		return refuse("is not a date in the order %s, which the job's formats give this file", given)
	case f.File.Order != 0 || given != 0 && given&e.ruledOut == 0 && open&given != 0:
		open = given
	case given == 0 && open&^e.ruledOut != 0:
		// Years of two digits seldom come first, so the one other order that fits the whole table is taken, with a warning.
		open &^= e.ruledOut
		if e.shortYear != nil && (open == dayFirst|yearFirst || open == monthFirst|yearFirst) {
			open &^= yearFirst
		}
	}
	if open&d.usual != 0 && (!numbered && given != yearFirst && !e.namedYearFirst || numbered && given == 0 && d.usual&e.ruledOut == 0) {
		open = d.usual
	}
	var readings, settings []string
	var date time.Time
	for _, o := range orders {
		if reading, isReal := d.in(o, f.Today); open&o != 0 && isReal && !slices.Contains(readings, reading.Format("2 January 2006")) {
			date, readings, settings = reading, append(readings, reading.Format("2 January 2006")), append(settings, o.String())
		}
	}
	switch could := strings.Join(readings, " or "); {
	case len(readings) == 0:
		return refuse("is not a real date; write it as YYYY-MM-DD")
	case len(readings) == 1:
		return date, nil
	case given != 0:
		return refuse("could be %s, and the file does not bear out the job's date_order of %s%s; "+
			"give it its own, with formats: {files: {NAME: {date_order: %s}}}",
			could, given, e.cause(), strings.Join(settings, " or "))
	default:
		return refuse("could be %s%s; say which with formats: {date_order: %s} in the job, or write it as YYYY-MM-DD",
			could, e.cause(), strings.Join(settings, " or "))
	}
}

func (e *dateEvidence) cause() string {
	switch {
	case e.first.line == 0:
		return ""
	case e.ruledOut == anyOrder:
		return ", as no one order fits all the table's dates"
	}
	return fmt.Sprintf(" (see %s)", e.first)
}

// doubt is about years of two digits that could also have come first.
func (e *dateEvidence) doubt(f Format) (line int, doubt error) {
	if e.shortYear == nil || f.File.Order|f.Job.Order != 0 || e.ruledOut != dayFirst && e.ruledOut != monthFirst {
		return 0, nil
	}
	date, _ := e.date(e.shortYear, f)
	return e.shortAt.line, fault.In(e.shortAt.name, "%s is read as %s, though the year could come first; "+
		"formats: {date_order: %s} in the job would make it certain",
		e.shortYear.text, date.Format("2 January 2006"), (dayFirst|monthFirst)&^e.ruledOut)
}

var errNoDate = errors.New("is not a date, such as YYYY-MM-DD")

// ParseDate reads a date that stands alone, in any spelling that leaves no doubt or that the job's date_order settles.
func (f Format) ParseDate(text string) (time.Time, error) {
	d := splitDate(text)
	if d == nil {
		return time.Time{}, fmt.Errorf("%q %w", fault.Excerpt(text), errNoDate)
	}
	return new(dateEvidence).date(d, f)
}

// IsDate reports whether text has the form of a date, which may yet be ambiguous or not real.
func IsDate(text string) bool { return splitDate(text) != nil }
