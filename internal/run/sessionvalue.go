package run

import (
	"github.com/lockstep-mc/lockstep/internal/run/result"
	"github.com/lockstep-mc/lockstep/internal/spec"
	"github.com/lockstep-mc/lockstep/internal/valuation"
)

// mostKept bounds the figures of one call that a session keeps. Each takes about half a kilobyte.
const mostKept = 1 << 20

// Value prices the trades with some ids, in that order, or the whole book for nil.
func (s *Session) Value(c *Call, o spec.Overrides, ids []string) (result.Prices, error) {
	stated := make([]*spec.Underlying, len(s.markets))
	for place, m := range s.markets {
		stated[place] = new(*m.Underlying.Underlying)
		stated[place].Market.Spot = m.spot
	}
	asks, err := s.job.Ask(o, stated)
	if err == nil {
		err = s.relabel(c, asks.Request().TotalsBy)
	}
	if err != nil {
		return result.Prices{}, err
	}
	entries, err := s.book.some(ids)
	if err != nil {
		return result.Prices{}, err
	}
	r, err := s.runOf(c, asks, entries, ids == nil)
	if err != nil {
		return result.Prices{}, err
	}
	misses := make([]int, len(entries))
	for i, e := range entries {
		misses[i] = e.held.Misses()
	}
	prices, err := r.price(c.Context, c.Simulator)
	if err != nil {
		return prices, err
	}
	for i, e := range entries {
		if e.held.Misses() > misses[i] && prices.Trades[i].Paths > 0 {
			c.Simulated++
		}
	}
	c.Warnings = append(c.Warnings, r.TakeWarnings()...)
	return prices, nil
}

// relabel reads the trades again, if totals are wanted by a column that was passed over.
func (s *Session) relabel(c *Call, labels []string) error {
	if labels = withLabels(s.book.labels, labels); len(labels) == len(s.book.labels) {
		return nil
	}
	book, _, err := s.book.readAgain(s.job, labels)
	if err != nil {
		return err
	}
	markets, err := reaching(c, s.markets, s.job.Options, book.horizons)
	if err == nil {
		book.takeFiguresOf(s.book, func(_, _ *entry) bool { return true })
		s.book, s.markets = book, markets
	}
	return err
}

func (s *Session) runOf(c *Call, asks spec.Asks, entries []*entry, areAll bool) (*Run, error) {
	asked, err := asks.Of(tradesOf(entries), areAll)
	if err != nil {
		return nil, err
	}
	warm := &warmPricer{forgets: len(entries)*len(asked.Request.Scenarios) > mostKept}
	r := &Run{Spec: asked, Options: asked.Options, Phase: c.Phase, Spools: true, pending: asked.Warnings, warm: warm}
	for place, m := range s.markets {
		state, err := m.stateUnder(c, asked.Request.Sticky)
		if err != nil {
			return nil, err
		}
		u := *m.Underlying
		u.Underlying = asked.Underlyings[place]
		r.Underlyings, warm.states = append(r.Underlyings, &u), append(warm.states, state)
	}
	for _, e := range entries {
		warm.held = append(warm.held, e.held)
	}
	return r, nil
}

// warmPricer is what a session's run gives its pricer, in place of a book that has no past.
type warmPricer struct {
	states  []valuation.State
	held    []valuation.Held
	forgets bool
}
