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

	"github.com/lockstep-mc/lockstep/market"
)

var (
	tenorPattern = regexp.MustCompile(`^(\d{1,5}) ?([DWMY])$`)
	longTenor    = regexp.MustCompile(`^(?:(\d{1,3})([.,](?:0|5|25|75))?[ -]?(?:Y|YRS?|YEARS?))? ?` +
		`(?:(\d{1,4})[ -]?(?:M|MOS?|MTHS?|MONTHS?))?$`)
	shortTenor  = regexp.MustCompile(`^(\d{1,5})[ -]?(?:(D)(?:AYS?)?|(W)(?:KS?|EEKS?)?)$`)
	namedTenors = map[string]string{"O/N": "ON", "OVERNIGHT": "ON", "TN": "2D", "T/N": "2D", "SW": "1W", "S/W": "1W"}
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
}

// Years reads a date, a tenor or a number of years.
func (c Calendar) Years(text string) (float64, error) {
	var date time.Time
	var isTenor bool
	if !isPlainDate(text) {
		if years, err := ParseNumber(text); err == nil && !strings.HasSuffix(text, "%") && (years < 1e7 || !IsDate(text)) {
			return years, nil
		}
		date, isTenor = c.afterTenor(strings.ToUpper(plainTenor(text)))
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
	return market.YearFraction(c.Today, date), nil
}

// afterTenor adds calendar time.
func (c Calendar) afterTenor(text string) (date time.Time, isTenor bool) {
	if text == "ON" {
		text = "1D"
	}
	parts := tenorPattern.FindStringSubmatch(text)
	if parts == nil {
		return date, false
	}
	count, _ := strconv.Atoi(parts[1])
	months, days := count*map[string]int{"M": 1, "Y": 12}[parts[2]], count*map[string]int{"D": 1, "W": 7}[parts[2]]
	if c.Business != nil && count > 0 {
		return c.Business.Expiry(months, days), true
	}
	return AddMonths(c.Today, months).AddDate(0, 0, days), true
}

// AddMonths turns a day that the month lacks into the month's last.
func AddMonths(from time.Time, months int) time.Time {
	date := from.AddDate(0, months, 0)
	if date.Day() != from.Day() {
		date = date.AddDate(0, 0, -date.Day())
	}
	return date
}

// Date returns the day nearest to a time.
func (c Calendar) Date(years float64) time.Time {
	return c.Today.AddDate(0, 0, int(math.Round(years*365)))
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
