package spec

import (
	"math"
	"time"

	"github.com/lockstep-mc/lockstep/internal/base/accrual"
	"github.com/lockstep-mc/lockstep/internal/base/calendar"
	"github.com/lockstep-mc/lockstep/internal/base/fault"
	"github.com/lockstep-mc/lockstep/internal/spec/input"
	"github.com/lockstep-mc/lockstep/market"
)

// rateDate is a time as it was written: a date, or a tenor of months or of days that has yet to be counted from somewhere.
type rateDate struct {
	isDate       bool
	day          calendar.Day
	months, days int
}

// readRateDate takes a number of years for a tenor, in months if it is a whole number of them.
func (j *underlyingReader) readRateDate(r *input.Record, name string) rateDate {
	plain := input.Calendar{Format: j.Calendar.Format, Blocked: j.Calendar.Blocked}
	years, text := plain.Time(r, name), r.Text(name)
	if refuse(r, fault.Date(name, years)); r.ErrIn(name) != nil {
		return rateDate{}
	}
	day := calendar.DayOf(plain.Date(years))
	if input.IsDate(text) {
		return rateDate{isDate: true, day: day}
	}
	if tenor, isTenor := input.ParseTenor(text); isTenor {
		return rateDate{months: tenor.Months, days: tenor.Days}
	}
	months, isWhole := wholeMonths(years)
	if _, notNumber := input.ParseNumber(text); notNumber == nil && isWhole {
		return rateDate{months: int(months)}
	}
	return rateDate{days: int(day - j.today())}
}

// wholeMonths allows for years that were written to a few places, such as 0.083.
func wholeMonths(years float64) (months float64, isWhole bool) {
	months = math.Round(12 * years)
	return months, math.Abs(float64(12*years)-months) < 0.01
}

// from returns the day, which is not yet rolled.
func (d rateDate) from(day calendar.Day, rules accrual.Rules) calendar.Day {
	switch {
	case d.isDate:
		return d.day
	case d.months != 0:
		return rules.AddMonths(day, d.months)
	}
	return day + calendar.Day(d.days)
}

func (d rateDate) inMonths() bool { return !d.isDate && d.days == 0 }

func (j *underlyingReader) today() calendar.Day { return calendar.DayOf(j.Calendar.Today) }

// tradeDay is the one that a trade's tenors count from.
func (j *underlyingReader) tradeDay() calendar.Day {
	return calendar.DayOf(j.Calendar.WrittenOn())
}

func (j *underlyingReader) yearsTo(day calendar.Day) float64 { return float64(day-j.today()) / 365 }

func (j *underlyingReader) dayAt(years float64) calendar.Day {
	return j.today() + calendar.Day(math.Round(365*years))
}

// expiryDay is a business day under any roll. The end-of-month rule is for periods alone.
func (j *underlyingReader) expiryDay(expiry rateDate, c rateConventions) calendar.Day {
	c.EndOfMonth = false
	day := expiry.from(j.tradeDay(), c.Rules)
	if rolled := c.Adjust(day); rolled >= j.tradeDay() || day < j.tradeDay() {
		day = rolled
	}
	return c.Calendar.Following(day)
}

func (j *underlyingReader) inYears(periods []accrual.Period) []market.Period {
	times := make([]market.Period, len(periods))
	for i, p := range periods {
		times[i] = market.Period{
			Fixing: j.yearsTo(p.Fixing), Start: j.yearsTo(p.Start), End: j.yearsTo(p.End), Payment: j.yearsTo(p.Payment), Accrual: p.Accrual,
		}
	}
	return times
}

// scheduleOf returns nil, and fails the row in a column, unless the end is after the start.
func (j *underlyingReader) scheduleOf(r *input.Record, column string, c rateConventions, start, end calendar.Day) *market.Schedule {
	fixed, floating := c.legs()
	floats := floating.Periods(start, end)
	if floats == nil {
		r.Fail(fault.In(column, "%s is not after the start, %s", dateText(c.Adjust(end)), dateText(c.Adjust(start))))
		return nil
	}
	s := &market.Schedule{Fixed: j.inYears(fixed.Periods(start, end)), Floating: j.inYears(floats), Overnight: c.overnight}
	for _, p := range floats {
		if c.overnight && p.Payment >= j.tradeDay() {
			s.Nights = append(s.Nights, j.inYears(floating.Nights(p, j.today()))...)
		}
	}
	return s
}

func dateText(day calendar.Day) string { return day.Time().Format(time.DateOnly) }

func lastPayment(s *market.Schedule) float64 { return s.Floating[len(s.Floating)-1].Payment }
