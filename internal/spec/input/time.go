package input

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"regexp"
	"strconv"
	"strings"
	"time"

	"github.com/lockstep-mc/lockstep/internal/base/calendar"
	"github.com/lockstep-mc/lockstep/market"
)

var (
	tenorPattern = regexp.MustCompile(`^(\d{1,5}) ?([DWMY])$`)
	longTenor    = regexp.MustCompile(`^(?:(\d{1,3})([.,](?:0|5|25|75))?[ -]?(?:Y|YRS?|YEARS?))? ?` +
		`(?:(\d{1,4})[ -]?(?:M|MOS?|MTHS?|MONTHS?))?$`)
	shortTenor  = regexp.MustCompile(`^(\d{1,5})[ -]?(?:(D)(?:AYS?)?|(W)(?:KS?|EEKS?)?)$`)
	namedTenors = map[string]string{
		"O/N": "ON", "OVERNIGHT": "ON", "T/N": "TN", "TOM/NEXT": "TN", "TOM NEXT": "TN", "TOM-NEXT": "TN",
		"S/N": "SN", "SPOT/NEXT": "SN", "SPOT NEXT": "SN", "SPOT-NEXT": "SN", "SW": "1W", "S/W": "1W",
	}
	// shortDates have the days that each spans in plain calendar time.
	shortDates = map[string]int{"ON": 1, "TN": 2, "SN": 3}
)

// plainTenor turns 6 months into 6M, and 1Y6M into 18M. It returns other text as it is.
func plainTenor(text string) string {
	upper := strings.ToUpper(text)
	if text == "" || text[len(text)-1] <= '9' || tenorPattern.MatchString(upper) {
		return text
	}
	if parts := shortTenor.FindStringSubmatch(upper); parts != nil {
		return parts[1] + parts[2] + parts[3]
	}
	parts := longTenor.FindStringSubmatch(upper)
	if parts == nil {
		return cmp.Or(namedTenors[upper], text)
	}
	years, _ := strconv.ParseFloat(cmp.Or(parts[1], "0")+strings.ReplaceAll(parts[2], ",", "."), 64)
	months, _ := strconv.Atoi(parts[3])
	if parts[3] == "" && years == math.Floor(years) {
		return parts[1] + "Y"
	}
	return strconv.Itoa(int(12*years)+months) + "M"
}

// Calendar turns times into years. The zero value has no valuation date, and so reads only numbers.
type Calendar struct {
	Format                      // of the job's own values
	Business *market.Settlement // if set, a tenor follows the FX market's rules
	Blocked  bool               // the valuation date could not be read
	// ToCut is the time in years to today's cut. Every date falls at that time of day.
	ToCut float64
	// OwnCut, if set, moves the time of a date to another cut.
	OwnCut func(date time.Time, years float64) float64
	// Earlier, if set, is the calendar on which the times were written. A tenor or a number of years counts from its day.
	Earlier *Calendar
}

// Tenor is a count of months or of days, or else the name ON, TN or SN with its plain days.
type Tenor struct {
	Name         string
	Months, Days int
}

// ParseTenor reads any spelling of one.
func ParseTenor(text string) (_ Tenor, isTenor bool) {
	text = strings.ToUpper(plainTenor(text))
	if days := shortDates[text]; days > 0 {
		return Tenor{Name: text, Days: days}, true
	}
	parts := tenorPattern.FindStringSubmatch(text)
	if parts == nil {
		return Tenor{}, false
	}
	count, _ := strconv.Atoi(parts[1])
	return Tenor{Months: count * map[string]int{"M": 1, "Y": 12}[parts[2]], Days: count * map[string]int{"D": 1, "W": 7}[parts[2]]}, true
}

// Years reads a date, a tenor or a number of years.
func (c Calendar) Years(text string) (float64, error) {
	var date time.Time
	var isTenor bool
	if !isPlainDate(text) {
		written := c
		if c.Earlier != nil {
			written = *c.Earlier
		}
		if years, err := ParseNumber(text); err == nil && !strings.HasSuffix(text, "%") && (years < 1e7 || !IsDate(text)) {
			return years - c.Since(written), nil
		}
		date, isTenor = written.afterTenor(text)
	}
	if !isTenor {
		var err error
		date, err = c.ParseDate(text)
		if errors.Is(err, errNoDate) {
			return 0, fmt.Errorf("%w, a tenor such as 6M, or a number of years", err)
		}
		if err != nil {
			return 0, err
		}
	}
	switch {
	case c.Blocked:
		return 0, ErrBlocked
	case c.Today.IsZero():
		return 0, fmt.Errorf("%q needs a valuation_date in the job", text)
	}
	return c.YearsTo(date), nil
}

// YearsTo returns the time of a date.
func (c Calendar) YearsTo(date time.Time) float64 {
	years := market.YearFraction(c.Today, date) + c.ToCut
	if c.OwnCut != nil {
		return c.OwnCut(date, years)
	}
	return years
}

// WrittenOn returns the day that tenors count from.
func (c Calendar) WrittenOn() time.Time {
	if c.Earlier != nil {
		return c.Earlier.Today
	}
	return c.Today
}

// Since returns the years from another's valuation to this one's.
func (c Calendar) Since(earlier Calendar) float64 {
	return market.YearFraction(earlier.Today, c.Today) + (earlier.ToCut - c.ToCut)
}

// afterTenor adds calendar time, unless there are business days.
func (c Calendar) afterTenor(text string) (date time.Time, isTenor bool) {
	tenor, isTenor := ParseTenor(text)
	switch {
	case c.Business == nil || tenor == Tenor{}:
		return calendar.AddMonths(c.Today, tenor.Months).AddDate(0, 0, tenor.Days), isTenor
	case tenor.Name == "TN":
		return c.Business.Expiry(0, int(calendar.DayOf(c.Business.Expiry(0, 1))-calendar.DayOf(c.Today))+1), true
	case tenor.Name == "SN":
		return c.Business.ValueDate(0, 1), true
	}
	return c.Business.Expiry(tenor.Months, tenor.Days), true
}

// Date returns the day nearest to a time.
func (c Calendar) Date(years float64) time.Time {
	date := c.Today.AddDate(0, 0, int(math.Round((years-c.ToCut)*365)))
	if c.OwnCut != nil {
		date = date.AddDate(0, 0, int(math.Round((years-c.YearsTo(date))*365)))
	}
	return date
}

// Time returns a field in years.
func (c Calendar) Time(r *Record, name string) float64 { return c.parse(r, name, r.Text(name)) }

// Times returns a list in years.
func (c Calendar) Times(r *Record, name string) []float64 {
	var times []float64
	for _, text := range r.List(name) {
		times = append(times, c.parse(r, name, text))
	}
	return times
}

func (c Calendar) parse(r *Record, name, text string) float64 {
	years, err := c.Years(text)
	if errors.Is(err, ErrBlocked) {
		r.Fail(err)
	} else if err != nil {
		r.Refuse(name, "%v", err)
	}
	return years
}

// CheckUnread refuses the numbers and times that no getter has taken, if they could not be read.
func (c Calendar) CheckUnread(r *Record) {
	for _, name := range r.Unread() {
		switch k := kinds[name]; {
		case r.Nested(name) || r.Guessed(name):
		case k == numberKind || k == amountKind || k == rateKind:
			r.Number(name)
		case k == timeKind:
			c.Time(r, name)
		}
	}
}

// DateIn returns a field that must be a date.
func (c Calendar) DateIn(r *Record, name string) time.Time {
	date, err := c.ParseDate(r.Text(name))
	if err != nil {
		r.Refuse(name, "%v", err)
	}
	return date
}
