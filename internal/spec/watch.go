package spec

import (
	"math"
	"strings"

	"github.com/lockstep-mc/lockstep/internal/base/fault"
	"github.com/lockstep-mc/lockstep/internal/base/field"
	"github.com/lockstep-mc/lockstep/internal/spec/input"
	"github.com/lockstep-mc/lockstep/internal/valuation/trade"
)

func (r *tradeReader) Watched(b trade.Barrier, start string, expiry float64) trade.Barrier {
	if r.Has("barrier_hit") {
		b = r.withPast(b)
	}
	return r.Timed(b, start, expiry)
}

func (r *tradeReader) Timed(b trade.Barrier, start string, expiry float64) trade.Barrier {
	switch end := field.TimeOr(r, "window_end", expiry); {
	case r.Has("window_start"):
		b = b.Window(r.Time("window_start"), end)
	case start != "" && r.Has(start):
		b = b.Window(r.Time(start), end)
	case r.Has("window_end"):
		b = b.Until(end)
	}
	if !r.Has("monitoring") {
		return b
	}
	if !r.Nested("monitoring") {
		text := r.Text("monitoring")
		count, notNumber := input.ParseNumber(text)
		switch {
		case strings.EqualFold(text, "continuous"):
			return b
		case strings.EqualFold(text, "expiry"):
			return b.ObservedAt(expiry)
		case notNumber == nil && count >= 1 && count <= math.MaxInt32 && count == math.Floor(count):
			return b.Observed(int(count))
		case groupedNumber.MatchString(text), !input.IsDate(text) && !strings.HasPrefix(text, "[") && len(r.List("monitoring")) < 2:
			// A lone 1M could mean monthly, or once in a month's time. 1,000 is not the list [1, 0].
			r.Refuse("monitoring", "%q must be continuous, expiry, a whole number of observations a year, "+
				"or a list of times such as [3M, 6M]", fault.Excerpt(text))
		}
	}
	return b.ObservedAt(r.Times("monitoring")...)
}

func (r *tradeReader) withPast(b trade.Barrier) trade.Barrier {
	text := r.Text("barrier_hit")
	switch hit, notSwitch := parseSwitch("", text); {
	case hit:
		return b.HitAt(-fault.Horizon)
	case notSwitch == nil:
		return b.NotHit()
	}
	if !input.IsDate(text) { // a 0 or a 1 could be meant as a switch or as a time
		r.Refuse("barrier_hit", "%q must be yes, no, or the date of the hit", fault.Excerpt(text))
	}
	at := r.Time("barrier_hit")
	if c := r.job.Calendar; input.IsDate(text) && c.Date(at).Equal(c.Today) { // and so before now, though the cut may be later
		at = min(at, 0)
	}
	if at > 0 {
		r.Fail(fault.In("barrier_hit", "%s is after the valuation date", text))
	}
	return b.HitAt(at)
}
