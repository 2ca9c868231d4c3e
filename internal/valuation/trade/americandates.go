package trade

import (
	"math"

	"github.com/lockstep-mc/lockstep/internal/valuation/payoff"
	"github.com/lockstep-mc/lockstep/market"
)

// Dating is what the dates that stand for every moment depend on.
type Dating struct {
	ExDates []float64
	// Drift and Variance are the spot's in a year, in any one unit.
	Drift, Variance float64
	// Passed is the time from which the trade will be seen. With Then, that time is one of its dates.
	Passed float64
	Then   bool
	// Squeezed is set with the dates. Those before it have been squeezed into the time from Passed to then.
	Squeezed float64
}

// beforeExDate is a few minutes, which sets a time apart from the ex-date itself.
const beforeExDate = 1e-5

// dated adds the moments at which a dividend makes exercise best: just before it goes for a call, and just after for a put.
func (a American) dated(d Dating) Contract {
	var fixed []float64
	next := a.Expiry
	for _, t := range d.ExDates {
		if a.Option == market.Call {
			t -= beforeExDate
		}
		if fixed = append(fixed, max(0, t)); t > d.Passed {
			next = min(next, t)
		}
	}
	escape := math.Inf(1)
	if float64(a.Option)*d.Drift < 0 && d.Variance > 0 {
		escape = d.Variance / (d.Drift * d.Drift)
	}
	// Were the first dates only to come nearer, less would be lost between them, and time would seem to add value.
	times := americanDates(a.Expiry, escape)
	for i, t := range times {
		if t > 0 && t < next && d.Passed < next {
			times[i] += float64(d.Passed * (1 - t/next))
		}
	}
	if d.Squeezed = next; d.Then {
		fixed = append(fixed, d.Passed)
	}
	c := a.exercisableAt(payoff.Merged(append(times, fixed...)))
	c.Path.Script.Redate, c.Path.Script.Dating = a.dated, d
	return c
}

// What is lost between the dates, as a share of the price, goes with the root of the life over their number.
const (
	datesInOneYear          = 128
	fewestDates, mostOfLife = 24, 768
)

// americanDates start today. Over a long life they draw apart, since a late date is worth less. They are whole days if they can be.
//
// The escape is the time in which the drift takes the spot out of the money by one deviation. Where it is short, as on a
// peg, the value is all in the first few of it, so the dates start closer.
func americanDates(expiry, escape float64) (times []float64) {
	const perEscape, mostCloser = 96, 128 // which adds at most 240 dates
	root := math.Sqrt(max(0, expiry))
	count := min(max(math.Ceil(datesInOneYear*root), fewestDates), mostOfLife)
	times = []float64{0}
	for i := 1.0; i < count; i++ {
		t, last := float64(expiry*payoff.Spaced(i/count, expiry)), times[len(times)-1]
		if days := float64(365 * t); 365*expiry >= count {
			t = math.Round(days) / 365
		}
		if i == 1 {
			escape = max(escape, t*perEscape/mostCloser)
		}
		for gap := (escape + last + last) / perEscape; t-last > 1.5*gap; gap = (escape + last + last) / perEscape {
			last += gap
			times = append(times, last)
		}
		times = append(times, t)
	}
	return times
}
