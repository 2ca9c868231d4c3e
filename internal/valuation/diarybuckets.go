package valuation

import (
	"slices"
	"time"

	"github.com/lockstep-mc/lockstep/internal/base/fault"
	"github.com/lockstep-mc/lockstep/internal/valuation/trade"
)

// Calendar is a [Clock] that also dates payments, which fall on whole days whatever the cut.
type Calendar interface {
	Clock
	Day(years float64) time.Time
}

// calendar is nil if the underlying has no dates.
func (u *underlying) calendar() Calendar {
	if u.joint != nil {
		u = u.joint.lead()
	}
	c, _ := u.Clock.(Calendar)
	return c
}

// When is a time, or a bucket that ends at one. The dates are zero if the job has none.
type When struct {
	Time     float64
	Date     time.Time
	IsBucket bool
	From     float64 // the start of a bucket
	FromDate time.Time
}

func (s span) in(c Calendar) When {
	w := When{Time: s.to + 0, IsBucket: s.isBucket}
	if s.isBucket {
		w.From = s.from + 0
	}
	if c != nil {
		if w.Date = c.Day(s.to); s.isBucket {
			w.FromDate = c.Day(s.from)
		}
	}
	return w
}

// buckets are the rising ends of the stretches in which events at unknown times are counted. They are the same for
// every trade, so a book's add up, and its trades share the side steps to them.
type buckets []float64

// newBuckets ends one after a week, then with each month for a year, with each quarter up to five, and with each year.
func newBuckets(c Calendar) buckets {
	ends, endOf := buckets{7 * day}, func(month int) (float64, int) { return float64(month) / 12, month }
	if c != nil {
		today := c.Day(0)
		ends[0] = c.YearsTo(today.AddDate(0, 0, 7))
		endOf = func(month int) (float64, int) {
			last := time.Date(today.Year(), today.Month()+time.Month(month), 0, 0, 0, 0, 0, today.Location())
			return c.YearsTo(last), int(last.Month())
		}
	}
	for month := 1; month <= 12*(fault.Horizon+2); month++ {
		if end, number := endOf(month); end > ends[0]+tolerance && (month <= 12 || number%3 == 0 && month <= 60 || number%12 == 0) {
			ends = append(ends, end)
		}
	}
	return ends
}

// around returns the bucket of a time after today, within the stretch in which that can fall.
func (b buckets) around(t, first, last float64) span {
	i, _ := slices.BinarySearch(b, t-2*tolerance)
	s := span{first, last, true}
	if i > 0 {
		s.from = max(first, b[i-1])
	}
	if i < len(b) && b[i] < last-2*tolerance {
		s.to = b[i]
	}
	return s
}

// mostDatedObservations is the number up to which each of a barrier's has a chance of its own.
const mostDatedObservations = 64

// mark is a time at which a barrier's hits so far are counted, and when the new ones have fallen.
type mark struct {
	time float64
	span
}

// marks returns those of a schedule.
func (b buckets) marks(s schedule, expiry float64) (marks []mark) {
	if s.monitoring != trade.Continuous {
		observations := s.observations(expiry)
		if len(observations) > mostDatedObservations {
			return b.lastInEach(observations, s.start)
		}
		for _, t := range observations {
			marks = append(marks, mark{t, on(t)})
		}
		return marks
	}
	for t, end := s.start, min(s.end, expiry); t < end; t = marks[len(marks)-1].time {
		bucket := b.around(t+4*tolerance, s.start, end)
		marks = append(marks, mark{bucket.to, bucket})
	}
	return marks
}

// lastInEach takes rising times, and marks the last of each bucket.
func (b buckets) lastInEach(times []float64, first float64) (marks []mark) {
	for _, t := range times {
		bucket := b.around(t, first, times[len(times)-1])
		if last := len(marks) - 1; last >= 0 && marks[last].span == bucket {
			marks = marks[:last]
		}
		marks = append(marks, mark{t, bucket})
	}
	return marks
}
