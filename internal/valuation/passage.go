package valuation

import (
	"math"
	"slices"

	"github.com/lockstep-mc/lockstep/internal/valuation/payoff"
	"github.com/lockstep-mc/lockstep/internal/valuation/trade"
	"github.com/lockstep-mc/lockstep/market"
)

// passage is the days of a scenario, for one trade. The spot moves at once, and then only on ex-dates. What falls due
// in those days is settled on that spot, and the rest is a running trade of the last day. Its times are from today.
type passage struct {
	today     *world
	years     float64
	spot      float64           // once it has moved
	dividends []market.Dividend // that go ex in those days
	// lead is the part of the years that is left to a view's roll, which alone can keep periodic observations on their dates.
	lead float64
}

// moment is longer than the history's tolerance, and far shorter than a day.
const moment = 4e-6

// afterDays returns the terms of a scenario in which the trade gains a past.
func (w *worksheet) afterDays(today term, m move) ([]term, error) {
	key := taskKey{fewerPaths: w.fewerPaths, delicate: w.delicate}
	key.world, key.view = w.seenAfter(m)
	c := w.price.contract
	switch {
	case key.world.err != nil:
		return nil, key.world.err
	case c.Strip == nil && c.LastPayment(w.today.market) < -tolerance:
		return []term{today, {1, today.task}}, nil
	}
	p := w.passageOf(m)
	if c.Strip != nil {
		return w.stripAfterDays(today, p, key)
	}
	c, err := p.settle(c)
	if err != nil {
		return nil, err
	}
	own := *key.world
	own.shared, own.dated = key.world, w.today.market.Later(p.years-p.lead)
	own.market.History, err = p.history(c)
	if err == nil && own.joint != nil {
		own.joint, err = w.sourcesAfter(m, own.joint, p, c)
	}
	if err != nil {
		return nil, err
	}
	key.world, key.view.roll = &own, p.lead
	return []term{today, {1, w.add(p.restate(c), key)}}, nil
}

func (b *bumper) passageOf(m move) *passage {
	if b.today.joint != nil {
		return b.passageOfSource(m, 0)
	}
	p := &passage{today: b.today, years: float64(m.days) / 365, spot: b.today.market.Spot + m.spot}
	p.dividends = slices.DeleteFunc(b.today.market.Dividends.Payments(), func(d market.Dividend) bool { return !p.passes(d.ExDate) })
	return p
}

func (p *passage) passes(t float64) bool { return t-p.years <= tolerance }

func (p *passage) spotAt(t float64) float64 { return LessDividends(p.spot, p.dividends, t) }

// later returns a time as the last day sees it, but for the lead.
func (p *passage) later(t float64) float64 {
	if p.passes(t) {
		return payoff.Nearer(t, p.years)
	}
	return t - (p.years - p.lead)
}

func (p *passage) allLater(times []float64) []float64 {
	times = slices.Clone(times)
	for i, t := range times {
		times[i] = p.later(t)
	}
	return times
}

// turns returns a time, and the later ones up to an end at which the spot changes.
func (p *passage) turns(from, to float64) []float64 {
	times := []float64{from}
	for _, d := range p.dividends {
		if d.ExDate > from && d.ExDate <= to+tolerance {
			times = append(times, d.ExDate)
		}
	}
	return times
}

// settle decides what the days do to a barrier, and to the extreme of a lookback. The fixings are left to the history.
func (p *passage) settle(c *contract) (*contract, error) {
	if path := c.Path; path != nil && path.Seen != nil && p.passes(path.ExtremesFrom) && c.Expiry >= -tolerance {
		seen, err := path.Seen(p.spotAt(c.Expiry), p.spotAt(path.ExtremesFrom)) // since the spot can only fall
		seen.Payments = c.Payments
		return &seen, err
	}
	if isAmerican(c) {
		return seenFrom(c, p.years, true), nil
	}
	if !c.Barrier.Exists() {
		return c, nil
	}
	listed := *c
	listed.Barrier = withDates(c.Barrier, c.Expiry)
	c, _, err := settleBarrier(&listed, p.today.market.Settlement, func(c *contract) (verdict, error) {
		return p.verdictOn(c.Barrier, c.Expiry, p.spotAt, p.turns)
	})
	p.keepPeriods(c.Barrier)
	return c, err
}

// withDates lists the observations of a barrier whose schedule does, since they were placed with regard to today.
func withDates(b trade.Barrier, expiry float64) trade.Barrier {
	if s, err := scheduleOf(b, expiry); err == nil && s.monitoring == trade.Listed {
		return b.ObservedAt(s.dates...)
	}
	return b
}

// verdictOn takes what the barrier watches at each time, and the times that stand for a continuous watch.
func (p *passage) verdictOn(
	b trade.Barrier, expiry float64, levelAt func(float64) float64, turns func(from, to float64) []float64,
) (verdict, error) {
	s, err := scheduleOf(b, expiry)
	if err != nil {
		return verdict{}, err
	}
	end, ended := min(s.end, expiry), false
	var tested []float64
	switch s.monitoring {
	case trade.Continuous:
		if ended = p.passes(end); p.passes(s.start) {
			tested = turns(s.start, min(end, p.years))
		}
	case trade.Listed:
		past := len(slices.DeleteFunc(slices.Clone(s.dates), func(t float64) bool { return !p.passes(t) }))
		tested, b.Times, ended = s.dates[:past], s.dates[past:], past == len(s.dates)
	case trade.Periodic:
		next := s.dateAfter(0)
		for ; p.passes(next) && next <= expiry+tolerance; next = s.dateAfter(next) {
			if b.IsHitBy(levelAt(next)) {
				return verdict{hitAt: next}, nil
			}
		}
		if ended = p.passes(expiry) || math.IsInf(next, 1); ended && math.IsInf(s.end, 1) {
			tested = []float64{expiry}
		}
	}
	if i := slices.IndexFunc(tested, func(t float64) bool { return b.IsHitBy(levelAt(t)) }); i >= 0 {
		return verdict{hitAt: tested[i]}, nil
	}
	if ended {
		b = trade.Barrier{}
	}
	return verdict{hitAt: trade.Never, rest: b}, nil
}

// keepPeriods sets the lead for what is left of a barrier.
func (p *passage) keepPeriods(b trade.Barrier) {
	if n := float64(b.PerYear); b.Monitoring == trade.Periodic && !isWhole(p.years, n) {
		p.lead = p.years - math.Floor(p.years*n)/n
	}
}

func (p *passage) barrierLater(b trade.Barrier) trade.Barrier {
	if b.Times = p.allLater(b.Times); b.Windowed {
		b.Start, b.End = p.later(b.Start), p.later(b.End)
	}
	return b
}

// restate returns a settled contract in the times of the last day. What is paid on the way is paid on that day, so that
// it counts in full and earns nothing.
func (p *passage) restate(c *contract) *contract {
	later := *c
	later.Expiry, later.Barrier, later.Payments = p.later(c.Expiry), p.barrierLater(c.Barrier), p.paymentsOf(c)
	for i, paid := range later.Payments {
		if later.Payments[i] = p.later(paid); paid >= -tolerance {
			later.Payments[i] = max(0, later.Payments[i])
		}
	}
	if c.Path != nil {
		path := *c.Path
		path.Fixings, path.ExtremesFrom = p.allLater(path.Fixings), max(0, p.later(path.ExtremesFrom))
		path.Restate, path.Seen, path.LognormalControl, path.Mean = nil, nil, nil, nil // which know today's times
		if later.Path = &path; path.Script != nil {
			path.Script = path.Script.Later(p.years)
		}
	}
	return &later
}

func (p *passage) paymentsOf(c *contract) (times []float64) {
	t := unitTask(c, p.today)
	switch {
	case isScript(c):
		for _, due := range c.Path.Script.Pays {
			times = append(times, t.paidWhenDue(due))
		}
	case c.Path != nil && c.Path.PaysEach:
		for i := range c.Path.Fixings {
			times = append(times, t.paidAt(i))
		}
	default:
		times = []float64{c.LastPayment(p.today.market)}
	}
	return times
}

// history returns that of the last day, as far as a trade reads it.
func (p *passage) history(c *contract) (*market.History, error) {
	known := p.today.market.History
	times := []float64{c.Expiry}
	if c.Path != nil {
		times = append(times, c.Path.Fixings...)
	}
	if isScript(c) && c.Path.ReadsExtremes {
		times = append(times, p.timesOfExtremes(c.Path.Fixings[0])...)
	}
	var fixings []market.Fixing
	for _, t := range payoff.Merged(times) {
		spot, fixed := known.At(t)
		switch {
		case !p.passes(t), !fixed && t < -tolerance && t != -moment:
			continue
		case !fixed && t == -moment:
			spot = p.today.market.Spot
		case !fixed:
			spot = p.spotAt(t)
		}
		fixings = append(fixings, market.Fixing{Time: p.later(t), Spot: spot})
	}
	return market.NewHistory(slices.CompactFunc(fixings, func(a, b market.Fixing) bool { return a.Time == b.Time }))
}

// timesOfExtremes returns those of every fixing since a start, and of every level of the spot from before its move.
func (p *passage) timesOfExtremes(start float64) []float64 {
	times, known := []float64{-moment, moment, p.years}, p.today.market.History
	for t, found := known.FirstOutside(0, 0, start, 0); found; t, found = known.FirstOutside(0, 0, t+moment, 0) {
		times = append(times, t)
	}
	for _, d := range p.dividends {
		times = append(times, max(0, d.ExDate-moment), d.ExDate)
	}
	return times
}

// readsPastExtremes reports whether a script may have seen today's spot already, which no scenario can then undo.
func readsPastExtremes(c *contract) bool {
	return isScript(c) && c.Path.ReadsExtremes && c.Path.Fixings[0] < 0
}
