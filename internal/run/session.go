package run

import (
	"context"
	"reflect"
	"slices"

	"github.com/lockstep-mc/lockstep/internal/base/fault"
	"github.com/lockstep-mc/lockstep/internal/base/warning"
	"github.com/lockstep-mc/lockstep/internal/run/result"
	"github.com/lockstep-mc/lockstep/internal/spec"
	"github.com/lockstep-mc/lockstep/internal/valuation"
	"github.com/lockstep-mc/lockstep/sim"
)

// Session is a job that stays warm: it keeps its fits and its figures, and redoes only what a change touches.
// It serves one goroutine. The zero value has no job, and is ready for [Session.Load].
type Session struct {
	job     *spec.Job
	sticky  valuation.Sticky // that it was loaded with
	markets []*warmMarket    // by the places of the underlyings
	book    *warmBook
}

// Call is what one request to a session works with, and what it has done.
type Call struct {
	Context   context.Context
	Simulator sim.Simulator
	Phase     func(name string) func(share float64) // as in a [Run]

	// Warnings of reading and of fitting come once, from the call that does that. Those of the trades come with each value.
	Warnings              []warning.Warning
	Calibrated, Simulated int // underlyings, and trades
}

// Change is one that has been worked out. The session stays as it was until Commit, which cannot fail.
// Any other call makes it stale.
type Change struct {
	Spots  []result.Spot // as they will be, if they may change
	Commit func()
}

// Load takes a job in place of any other, and keeps the fits and the figures that still hold. Spots go back to the job's.
// With keepsEdits, the trades that were put and removed stay so.
func (s *Session) Load(c *Call, job *spec.Job, o spec.Overrides, keepsEdits bool) (Change, error) {
	c.Warnings = append(c.Warnings, job.Warnings...)
	asks, err := job.Ask(o, job.Underlyings)
	if err != nil {
		return Change{}, err
	}
	next, labels, edited := Session{job: job, sticky: asks.Request().Sticky}, asks.Request().TotalsBy, new(warmBook)
	if keepsEdits && s.book != nil {
		edited, labels = s.book, withLabels(s.book.labels, labels)
	}
	var warnings []warning.Warning
	next.book, warnings, err = edited.readAgain(job, labels)
	if c.Warnings = append(c.Warnings, warnings...); err != nil {
		return Change{}, err
	}
	if _, err := asks.Of(tradesOf(next.book.all()), false); err != nil {
		return Change{}, err
	}
	if next.markets, err = s.marketsOf(c, job, next.book.horizons); err != nil {
		return Change{}, err
	}
	if s.book != nil {
		next.book.takeFiguresOf(s.book, func(now, was *entry) bool {
			return job.DigestOfTrade(now.from, &now.Trade) == s.job.DigestOfTrade(was.from, &was.Trade)
		})
	}
	return s.changeTo(next), nil
}

func (s *Session) changeTo(next Session) Change {
	change := Change{Commit: func() { *s = next }}
	for _, m := range next.markets {
		if m.HasSpot {
			change.Spots = append(change.Spots, result.Spot{Underlying: m.Name, Level: m.spot})
		}
	}
	return change
}

// marketsOf fits only those that the session does not have already.
func (s *Session) marketsOf(c *Call, job *spec.Job, horizons []float64) ([]*warmMarket, error) {
	known := map[spec.Digest]*warmMarket{}
	for _, m := range s.markets {
		known[m.digest] = m
	}
	markets := make([]*warmMarket, len(job.Underlyings))
	for place, stated := range job.Underlyings {
		var err error
		if digest := job.DigestOf(stated); known[digest] == nil {
			markets[place], err = newMarket(c, stated, digest, job.Options, horizons[place])
		} else {
			markets[place], err = known[digest].restated(c, stated, job.Options, reflect.DeepEqual(job.Options, s.job.Options))
		}
		if err != nil {
			return nil, err
		}
	}
	return reaching(c, markets, job.Options, horizons)
}

// Move sets some spots. With recalibrate, every spot that has moved is then written into the job, which is fitted to again.
func (s *Session) Move(c *Call, spots []result.Spot, recalibrate bool) (Change, error) {
	next := *s
	next.markets = slices.Clone(s.markets)
	for _, to := range spots {
		place, err := s.job.Select(to.Underlying)
		if err != nil {
			return Change{}, err
		}
		if next.markets[place] != s.markets[place] {
			return Change{}, fault.In("underlying", "%q is given twice", fault.Excerpt(to.Underlying))
		}
		if !s.markets[place].HasSpot {
			return Change{}, fault.In("spot", "this market is of rates, and has none")
		}
		next.markets[place] = s.markets[place].at(to.Level)
	}
	if err := next.writeSpots(c, recalibrate); err != nil {
		return Change{}, err
	}
	for _, m := range next.markets {
		if _, err := m.stateUnder(c, s.sticky); err != nil {
			return Change{}, err
		}
	}
	return s.changeTo(next), nil
}

// writeSpots reads the markets again with the moved spots in them. Unless all are wanted, it takes only those that leave
// nothing to calibrate, and on which a curve depends.
func (s *Session) writeSpots(c *Call, all bool) error {
	written := map[string]float64{}
	for _, m := range s.markets {
		if m.spot != m.Market.Spot && (all || m.Stated.Fit == nil && m.Stated.Saved == nil && m.QuotesPoints()) {
			written[m.Name] = m.spot
		}
	}
	if len(written) == 0 {
		return nil
	}
	job, err := s.job.WithSpots(written)
	if err != nil {
		return err
	}
	for _, w := range job.Warnings {
		if !slices.Contains(s.job.Warnings, w) {
			c.Warnings = append(c.Warnings, w)
		}
	}
	markets, err := s.marketsOf(c, job, s.book.horizons)
	for place, m := range markets {
		markets[place] = m.at(s.markets[place].spot)
	}
	s.job, s.markets = job, markets
	return err
}

// Put adds the trades of a table, each in place of any with its id. A bad row refuses them all.
func (s *Session) Put(c *Call, from *spec.Table) (Change, error) {
	read, err := s.job.ReadTrades(from, s.book.labels)
	if c.Warnings = append(c.Warnings, read.Warnings...); err != nil {
		return Change{}, err
	}
	entries := entriesOf(s.job, from, read.Trades)
	var errs []error
	for _, e := range entries {
		errs = append(errs, e.Locate(e.held.Err()))
	}
	if err := fault.Join(errs...); err != nil {
		return Change{}, fault.Mark(err, fault.ErrBadInput)
	}
	markets, err := reaching(c, s.markets, s.job.Options, read.Horizons)
	if err != nil {
		return Change{}, err
	}
	return Change{Commit: func() {
		s.markets = markets
		s.book.reach(read.Horizons)
		for _, e := range entries {
			s.book.put(e)
		}
	}}, nil
}

// Remove refuses an id that the book does not have.
func (s *Session) Remove(ids []string) (Change, error) {
	if _, err := s.book.some(ids); err != nil {
		return Change{}, err
	}
	return Change{Commit: func() {
		for _, id := range ids {
			s.book.remove(id)
		}
	}}, nil
}
