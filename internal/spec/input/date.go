package input

import (
	"regexp"
	"strconv"
	"strings"
	"time"
)

// order is a set of the ways to read a date's three parts.
type order uint8

const (
	dayFirst order = 1 << iota
	monthFirst
	yearFirst
	anyOrder = dayFirst | monthFirst | yearFirst
)

var orders = []order{dayFirst, monthFirst, yearFirst}

func (o order) String() string {
	return map[order]string{dayFirst: "dmy", monthFirst: "mdy", yearFirst: "ymd"}[o]
}

// writtenDate is three parts, whose order may be in doubt.
type writtenDate struct {
	text       string
	parts      [3]int
	shortYear  bool
	fits       order // those in which it is a real date
	usual      order // the one that its form implies, if nothing says otherwise
	namesMonth bool
	hasTime    bool // other than midnight
}

var (
	clockPattern = regexp.MustCompile(`(?i)(?:T|,? +)(\d\d?):(\d\d)(?::(\d\d(?:\.\d+)?))? ?([AP]M)?` +
		`(?: ?(?:Z|UTC|GMT|[-+]\d\d(?::?\d\d)?))?$`)
	weekdayPattern = regexp.MustCompile(`(?i)^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? +`)
	numberedParts  = regexp.MustCompile(`^(\d{1,4})([-/.]) ?(\d\d?)([-/.]) ?(\d{1,4})$`)
	yearFirstParts = regexp.MustCompile(`^((?:19|2[012])\d\d)(?:(\d\d)(\d\d)|[年년] ?(\d\d?)[月월] ?(\d\d?)[日일])$`)
	monthInMiddle  = regexp.MustCompile(`(?i)^(\d{1,4})(?:st|nd|rd|th|er)?[-/. ]*(?:de |of )?(\pL{3,10})[-/., ]*(?:de )?'?(\d{1,4})$`)
	monthAtStart   = regexp.MustCompile(`(?i)^(\pL{3,10})[-/. ]*(\d\d?)(?:st|nd|rd|th)?[-/., ]+'?(\d{2,4})$`)
)

// The months in English, German, French, Spanish, Italian, Dutch and Portuguese.
var monthNames = []string{
	"january januar jänner janvier enero gennaio januari janeiro",
	"february februar février febrero febbraio februari fevereiro",
	"march märz mrz mars marzo maart mrt março",
	"april avril abril aprile",
	"may mai mayo maggio mei maio",
	"june juni juin junio giugno junho",
	"july juli juillet julio luglio julho",
	"august août agosto augustus",
	"september septembre septiembre settembre setembro",
	"october oktober octobre octubre ottobre outubro",
	"november novembre noviembre novembro",
	"december dezember décembre diciembre dicembre dezembro",
}

// monthNamed is 0 unless the word starts the name of one month alone.
func monthNamed(word string) (month int) {
	for i, names := range monthNames {
		if strings.Contains(" "+names, " "+strings.ToLower(word)) {
			if month != 0 {
				return 0
			}
			month = i + 1
		}
	}
	return month
}

// splitDate returns nil for text that has not the form of a date.
func splitDate(text string) *writtenDate {
	if len(text) < 6 || len(text) > 60 {
		return nil
	}
	d := &writtenDate{text: text}
	if date, err := time.Parse(time.DateOnly, text); err == nil { // as most are
		d.parts, d.fits = [3]int{date.Year(), int(date.Month()), date.Day()}, yearFirst
		return d
	}
	if clock := clockPattern.FindStringSubmatch(text); clock != nil {
		hour := strings.TrimLeft(clock[1], "0")
		if strings.EqualFold(clock[4], "AM") && hour == "12" {
			hour = ""
		}
		text = strings.TrimSuffix(text, clock[0])
		d.hasTime = strings.EqualFold(clock[4], "PM") || hour+strings.Trim(clock[2]+clock[3], "0.") != ""
	}
	parts, possible := d.split(weekdayPattern.ReplaceAllString(text, ""))
	if possible == 0 {
		return nil
	}
	for i, part := range parts {
		d.parts[i], _ = strconv.Atoi(part)
	}
	first, last := len(parts[0]), len(parts[2])
	d.shortYear = first < 4 && last < 4
	for _, o := range orders {
		year, other := last, first
		if o == yearFirst {
			year, other = first, last
		}
		if _, isReal := d.in(o, time.Time{}); isReal && (year == 2 || year == 4) && other <= 2 {
			d.fits |= o & possible
		}
	}
	return d
}

func (d *writtenDate) split(text string) (parts [3]string, possible order) {
	if p := numberedParts.FindStringSubmatch(text); p != nil && p[2] == p[4] {
		if p[2] == "." && len(p[5]) == 4 {
			d.usual = dayFirst
		}
		return [3]string{p[1], p[3], p[5]}, anyOrder
	}
	if p := yearFirstParts.FindStringSubmatch(text); p != nil {
		return [3]string{p[1], p[2] + p[4], p[3] + p[5]}, yearFirst
	}
	if p := monthInMiddle.FindStringSubmatch(text); p != nil && monthNamed(p[2]) > 0 {
		d.usual, d.namesMonth = dayFirst, true
		return [3]string{p[1], strconv.Itoa(monthNamed(p[2])), p[3]}, dayFirst | yearFirst
	}
	if p := monthAtStart.FindStringSubmatch(text); p != nil && monthNamed(p[1]) > 0 {
		d.namesMonth = true
		return [3]string{strconv.Itoa(monthNamed(p[1])), p[2], p[3]}, monthFirst
	}
	return parts, 0
}

// in gives a year of two digits the century that puts it from 30 years before today to 69 after, or else from 1970.
func (d *writtenDate) in(o order, today time.Time) (date time.Time, isReal bool) {
	day, month, year := d.parts[0], d.parts[1], d.parts[2]
	switch o {
	case monthFirst:
		day, month = month, day
	case yearFirst:
		day, year = year, day
	default:
	}
	if earliest := 1970; d.shortYear {
		if !today.IsZero() {
			earliest = today.Year() - 30
		}
		year = earliest + ((year-earliest)%100+100)%100
	}
	date = time.Date(year, time.Month(month), day, 0, 0, 0, 0, time.UTC)
	return date, date.Day() == day && int(date.Month()) == month
}

// isNumbered is true of a date whose order says how its file writes others.
func (d *writtenDate) isNumbered() bool {
	return !d.namesMonth && (d.shortYear || d.fits != yearFirst)
}
