package spec

import (
	"math"
	"slices"
	"strings"
	"time"

	"github.com/lockstep-mc/lockstep/internal/base/calendar"
	"github.com/lockstep-mc/lockstep/internal/base/fault"
	"github.com/lockstep-mc/lockstep/internal/base/field"
	"github.com/lockstep-mc/lockstep/internal/base/numeric"
	"github.com/lockstep-mc/lockstep/internal/spec/input"
	"github.com/lockstep-mc/lockstep/internal/valuation/trade"
)

type period struct{ months, days int }

var periods = map[string]period{"daily": {0, 1}, "weekly": {0, 7}, "monthly": {1, 0}, "quarterly": {3, 0}, "yearly": {12, 0}}

// Fixings reads a list of times; or a count or a period, which run from after start to the expiry.
func (r *tradeReader) Fixings() []float64 {
	if !r.Nested("fixings") {
		text := r.Text("fixings")
		every, periodic := periods[strings.ToLower(text)]
		count, notCount := parseCount("", text)
		switch {
		case r.ErrIn("fixings") != nil:
			return nil
		case periodic:
			return r.fixingsEvery(every)
		case notCount == nil:
			return r.countedFixings(count)
		case groupedNumber.MatchString(text), !input.IsDate(text) && !strings.HasPrefix(text, "[") && len(r.List("fixings")) < 2:
			r.Refuse("fixings", "%q must be a count, a list of times such as [3M, 6M], "+
				"or daily, weekly, monthly, quarterly or yearly", fault.Excerpt(text))
		}
	}
	return r.Times("fixings")
}

// span returns where a generated schedule starts, and whether it can be made.
func (r *tradeReader) span() (start float64, sound bool) {
	start = field.TimeOr(r, "start", r.job.Calendar.YearsTo(r.job.Calendar.WrittenOn()))
	r.Fail(fault.Date("start", start))
	r.Fail(fault.Date("expiry", r.Time("expiry")))
	if start >= r.Time("expiry") {
		r.Fail(fault.In("start", "must be before the expiry, since the fixings lie between them; it is today if it is left out"))
	}
	return start, r.Err() == nil
}

// countedFixings are on business days if the trade or the market has dates, so that past ones are in the history.
func (r *tradeReader) countedFixings(count int64) (times []float64) {
	start, sound := r.span()
	if count > trade.MostFixings {
		r.Fail(fault.In("fixings", "may be at most %d", trade.MostFixings))
	}
	if !sound || r.Err() != nil {
		return nil
	}
	calendar := r.job.Calendar
	dated := calendar.Business != nil || r.Has("start") && !calendar.Today.IsZero()
	for i := int64(1); i < count; i++ {
		t := numeric.Lerp(start, r.Time("expiry"), float64(i)/float64(count))
		if dated {
			// Counting whole days from the start gives the same dates on every valuation date.
			days := math.Round((r.Time("expiry") - start) * 365)
			t = r.onBusinessDay(calendar.Date(start).AddDate(0, 0, int(math.Round(days*float64(i)/float64(count)))))
		}
		times = append(times, t)
	}
	times = append(times, r.Time("expiry"))
	if dated && len(slices.Compact(slices.Clone(times))) < len(times) {
		r.Fail(fault.In("fixings", "%d evenly spaced ones do not fall on different business days; write daily, or list the dates", count))
	}
	return times
}

// fixingsEvery counts back from the expiry.
func (r *tradeReader) fixingsEvery(p period) []float64 {
	start, sound := r.span()
	dates := r.job.Calendar
	if dates.Blocked {
		r.Fail(input.ErrBlocked)
	} else if dates.Today.IsZero() {
		r.Fail(fault.In("fixings", "%q needs a valuation_date in the job", r.Text("fixings")))
	}
	if !sound || r.Err() != nil {
		return nil
	}
	// A date within a few days of the start is the start itself, which the calendar has moved.
	earliest := start + float64(min(p.days/2+4*p.months, 4))/365 + 1e-6
	times, last := []float64{r.Time("expiry")}, dates.Date(r.Time("expiry"))
	for i := 1; len(times) <= trade.MostFixings; i++ {
		date := calendar.AddMonths(last, -i*p.months).AddDate(0, 0, -i*p.days)
		if dates.YearsTo(date) < earliest {
			break
		}
		if t := r.onBusinessDay(date); t < times[len(times)-1] {
			times = append(times, t)
		}
	}
	slices.Reverse(times)
	return times
}

// onBusinessDay moves a date on to the next, but not past the expiry.
func (r *tradeReader) onBusinessDay(date time.Time) float64 {
	for !r.job.Calendar.Business.IsBusinessDay(date) {
		date = date.AddDate(0, 0, 1)
	}
	return min(r.job.Calendar.YearsTo(date), r.Time("expiry"))
}
