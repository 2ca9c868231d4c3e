package valuation

import (
	"math"
	"slices"

	"github.com/lockstep-mc/lockstep/internal/base/fault"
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
		levels, spot := trip.Barrier.Corridor(), w.task.spot()
		level := levels.Upper
		if spot-levels.Lower < levels.Upper-spot {
			level = levels.Lower
		}
		w.add(v.hitAt, Alert{Kind: AlertHit, Trigger: trip.Event, Level: &level, Spot: &spot})
	}
}

// watchBarrier adds a barrier's dates, and returns its next test.
func (w *watchman) watchBarrier(trigger string, b trade.Barrier, expiry float64) (next float64, err error) {
	s, err := scheduleOf(b, expiry)
	if err != nil {
		return 0, err
	}
	if b.HasStart() {
		w.dates(AlertOpens, trigger, b.Start)
	}
	if b.Windowed && b.End < expiry-tolerance {
		w.dates(AlertCloses, trigger, b.End)
	}
	if s.monitoring == trade.Continuous {
		return s.start, nil
	}
	times := slices.DeleteFunc(slices.Clone(b.Times), func(t float64) bool { return !isToday(t) })
	if b.Monitoring == trade.Periodic && b.PerYear >= dailyPerYear { // which need no reminder
		return min(s.dateAfter(0), max(0, expiry)), nil
	}
	if times = append(times, s.observations(expiry)...); len(times) == 0 {
		return max(0, expiry), nil
	}
	w.dates(AlertObserved, trigger, times...)
	return times[0], nil
}

func (w *watchman) watchLevels(b trade.Barrier, level func(at, side float64) tested) {
	corridor := b.Corridor()
	w.level(level(corridor.Lower, -1))
	w.level(level(corridor.Upper, 1))
}

func (w *watchman) watchTrips(c *contract) error {
	for _, trip := range c.Trips() {
		next, err := w.watchBarrier(trip.Event, trip.Barrier, c.Expiry)
		if err != nil {
			return err
		}
		w.watchLevels(trip.Barrier, func(at, side float64) tested { return w.own(trip.Event, next, at, side) })
	}
	return nil
}

func (w *watchman) watchOption() error {
	c, m := w.task.contract, w.task.world.market
	w.watchHits()
	paid := c.LastPayment(m)
	spot, fixed := m.History.At(c.Expiry)
	switch readsSpot := c.Terms.OptionIfMissed != 0; {
	case c.IsCertain() && (fixed || !readsSpot):
		w.payment(paid, w.notional*c.Payoff(spot, m.Spot))
		return nil
	case c.Expiry < -tolerance && !fixed && readsSpot:
		w.miss(&fault.NoFixing{Time: c.Expiry})
	}
	w.dates(AlertExpiry, "", c.Expiry)
	w.dates(AlertPayment, "", paid)
	if c.Formula == trade.Binary && w.isSoon(c.Expiry) {
		w.level(w.own("strike", c.Expiry, c.Terms.Strike, 0))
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
			ledger = runOnHost(ledger, spot, s.AtFixing(next, known))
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
	if s.Kinks == nil || next == len(s.Fixings) {
		return
	}
	kinks := s.Kinks(next, ledger.Memory)
	for i, k := range kinks {
		side := 0.0
		if k.Name == s.Ending {
			side = k.Tie
		}
		if k.Name != "" && (i == 0 || k.Level != kinks[i-1].Level) && (!w.lacks || k.Name != trade.Target) {
			w.level(w.own(k.Name, s.Fixings[next], k.Level, side))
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
