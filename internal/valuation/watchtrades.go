package valuation

import (
	"math"
	"slices"

	"github.com/lockstep-mc/lockstep/internal/base/fault"
	"github.com/lockstep-mc/lockstep/internal/base/numeric"
	"github.com/lockstep-mc/lockstep/internal/engine/program"
	"github.com/lockstep-mc/lockstep/internal/valuation/trade"
)

// watchHits flags what today's spot or fixing has done to a barrier, which the trade's record may not yet say.
func (w *watchman) watchHits() {
	for _, trip := range w.contract.Trips() {
		v, err := verdictOn(&trip.Contract, w.task.world.market)
		if err != nil || v.hitAt == trade.Never || !w.isSoon(v.hitAt) {
			continue
		}
		spot, fixed := w.task.world.market.History.At(v.hitAt)
		if !fixed || !trip.Barrier.IsHitBy(spot) {
			spot = w.task.spot()
		}
		w.hit(v.hitAt, trip.Event, "", trip.Barrier, spot)
	}
}

func (w *watchman) hit(t float64, trigger, of string, b trade.Barrier, spot float64) {
	levels := b.Corridor()
	level := levels.Upper
	if spot-levels.Lower < levels.Upper-spot {
		level = levels.Lower
	}
	w.add(t, Alert{Kind: AlertHit, Trigger: trigger, Of: of, Level: &level, Spot: &spot})
}

// watchBarrier adds a barrier's dates, and returns its next test and any others that come soon.
func (w *watchman) watchBarrier(trigger string, b trade.Barrier, expiry float64) (tests []trial, err error) {
	s, err := scheduleOf(b, expiry)
	if err != nil {
		return nil, err
	}
	if b.HasStart() {
		w.dates(AlertOpens, trigger, b.Start)
	}
	if b.Windowed && b.End < expiry-tolerance {
		w.dates(AlertCloses, trigger, b.End)
	}
	if s.monitoring == trade.Continuous {
		return []trial{{s.start, min(s.end, expiry)}}, nil
	}
	times := slices.DeleteFunc(slices.Clone(b.Times), func(t float64) bool { return !isToday(t) })
	if b.Monitoring == trade.Periodic && b.PerYear >= dailyPerYear { // which need no reminder
		return []trial{{min(s.dateAfter(0), max(0, expiry)), min(s.end, expiry)}}, nil
	}
	if times = append(times, s.observations(expiry)...); len(times) == 0 {
		return []trial{once(max(0, expiry))}, nil
	}
	w.dates(AlertObserved, trigger, times...)
	return w.nextAndSoon(times), nil
}

// nextAndSoon takes rising times.
func (w *watchman) nextAndSoon(times []float64) (tests []trial) {
	for i := 0; i < len(times) && (i == 0 || w.isSoon(times[i])); i++ {
		tests = append(tests, once(times[i]))
	}
	return tests
}

func (w *watchman) watchLevels(b trade.Barrier, tests []tested) {
	corridor := b.Corridor()
	w.levels(against(corridor.Lower, -1, tests))
	w.levels(against(corridor.Upper, 1, tests))
}

func (w *watchman) watchTrips(c *contract) error {
	for _, trip := range c.Trips() {
		trials, err := w.watchBarrier(trip.Event, trip.Barrier, c.Expiry)
		if err != nil {
			return err
		}
		w.watchLevels(trip.Barrier, w.testsOf(0, trip.Event, trials...))
	}
	return nil
}

func (w *watchman) watchOption() error {
	c, m := w.task.contract, w.task.world.market
	w.watchHits()
	paid := c.LastPayment(m)
	spot, fixed := m.History.At(c.Expiry)
	switch readsSpot := c.Terms.OptionIfMissed != 0; {
	case c.IsCertain() && (fixed || !readsSpot) && owesUnits(*c, spot):
		w.dates(AlertPayment, "", paid)
		return nil
	case c.IsCertain() && (fixed || !readsSpot):
		w.payment(paid, w.notional*c.Payoff(spot, m.Spot))
		return nil
	case c.Expiry < -tolerance && !fixed && readsSpot:
		w.miss(&fault.NoFixing{Time: c.Expiry})
	}
	w.dates(AlertExpiry, "", c.Expiry)
	w.dates(AlertPayment, "", paid)
	if c.Formula == trade.Binary && w.isSoon(c.Expiry) {
		w.levels(against(c.Terms.Strike, 0, w.testsOf(0, "strike", once(c.Expiry))))
	}
	return w.watchTrips(c)
}

// watchFixings replays only what has been fixed, so a trade that today's spot would end is still on the list.
func (w *watchman) watchFixings() {
	t, c, s := w.task, w.task.contract, w.task.contract.Path
	var ledger program.Ledger
	next, known := 0, trade.Setting{Scale: 1, Discount: 1, Spot: math.NaN()}
	for ; next < len(s.Fixings) && s.Fixings[next] <= tolerance && ledger.Flag != 1; next++ {
		spot, fixed := t.world.market.History.At(s.Fixings[next])
		if !fixed && isToday(s.Fixings[next]) {
			break
		} else if !fixed {
			w.miss(&fault.NoFixing{Time: s.Fixings[next]})
		}
		if ledger.Total = 0; !w.lacks {
			before := ledger.Memory
			if ledger = runOnHost(ledger, spot, s.AtFixing(next, known)); ledger.Flag == 1 {
				w.watchEnding(next, before, spot)
			}
		}
		if s.AtExpiry == nil || next < len(s.Fixings)-1 || ledger.Flag == 1 {
			w.payment(t.paidAt(next), w.notional*ledger.Total)
		}
	}
	if ledger.Flag == 1 {
		return
	}
	w.watchHits()
	w.dates(AlertFixing, "", s.Fixings[next:]...)
	w.dates(AlertExpiry, "", c.Expiry)
	for i := next; s.PaysEach && i < len(s.Fixings)-1; i++ {
		w.dates(AlertPayment, "", t.paidAt(i))
	}
	w.watchLastPayment(next == len(s.Fixings), ledger)
	_ = w.watchTrips(c) // whose error the price has
	if s.Kinks != nil {
		w.watchKinks(next, ledger.Memory)
	}
}

// watchKinks takes the next fixing, and the memory before it.
func (w *watchman) watchKinks(next int, memory float64) {
	s := w.task.contract.Path
	var series [][]tested // of each kink
	for i, l := range w.testsOf(0, "", w.nextAndSoon(s.Fixings[next:])...) {
		kinks := s.Kinks(next+i, memory)
		for place, k := range kinks {
			if place == len(series) {
				series = append(series, nil)
			}
			if k.Name == "" || place > 0 && k.Level == kinks[place-1].Level || w.lacks && k.Name == trade.Target {
				continue
			}
			if l.trigger, l.level, l.side = k.Name, k.Level, 0; k.Name == s.Ending {
				l.side = k.Tie
			}
			if k.Name == trade.Target && i > 0 { // a spot that stays there gains as much over the strike at each fixing
				l.level = numeric.Lerp(kinks[0].Level, k.Level, 1/float64(i+1))
			}
			series[place] = append(series[place], l)
		}
	}
	for _, tests := range series {
		w.levels(tests)
	}
}

// watchEnding flags a trade that a fixing of today has ended.
func (w *watchman) watchEnding(fixing int, memory, spot float64) {
	s := w.task.contract.Path
	if s.Kinks == nil || !w.isSoon(s.Fixings[fixing]) {
		return
	}
	for _, k := range s.Kinks(fixing, memory) {
		if k.Name == s.Ending {
			w.add(s.Fixings[fixing], Alert{Kind: AlertHit, Trigger: k.Name, Level: &k.Level, Spot: &spot})
		}
	}
}

// watchLastPayment takes a ledger whose total is what the last fixing has added.
func (w *watchman) watchLastPayment(allFixed bool, ledger program.Ledger) {
	t, c, s := w.task, w.task.contract, w.task.contract.Path
	paid := t.paidAt(len(s.Fixings))
	spot, fixed := t.world.market.History.At(c.Expiry)
	if isFixing := len(s.Fixings) > 0 && s.Fixings[len(s.Fixings)-1] == c.Expiry; s.ReadsSpotAtEnd && !fixed && !isFixing &&
		c.Expiry < -tolerance {
		w.miss(&fault.NoFixing{Time: c.Expiry})
	}
	switch {
	case w.lacks || !allFixed || s.ReadsSpotAtEnd && !fixed || s.ReadsExtremes && (c.Expiry >= -tolerance || s.ErrAfterExpiry != nil):
		w.dates(AlertPayment, "", paid)
	case s.AtExpiry != nil:
		end := trade.Setting{Scale: 1, Discount: 1, Spot: math.NaN(), KnockIn: (&replayed{hit: c.KnockedIn}).settledKnockIn()}
		w.payment(paid, w.notional*runOnHost(ledger, spot, s.AtExpiry(end)...).Total)
	}
}
