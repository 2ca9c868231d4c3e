package valuation

import (
	"cmp"

	"github.com/lockstep-mc/lockstep/internal/engine/param"

	"github.com/lockstep-mc/lockstep/internal/engine/program"
	"github.com/lockstep-mc/lockstep/internal/valuation/trade"
)

// paidAt returns when the amount of a fixing is paid. The expiry counts as one past the last fixing.
func (t *task) paidAt(fixing int) float64 {
	c := t.contract
	fixing = min(fixing, len(c.Path.Fixings)-1)
	if !c.Path.PaysEach {
		return c.LastPayment(t.world.dated)
	}
	if c.Payments != nil {
		return c.Payments[fixing]
	}
	return t.world.dated.Settlement.Delivery(c.Path.Fixings[fixing])
}

// settingAt adds the discount factor of a fixing's payment.
func (t *task) settingAt(fixing int, s trade.Setting) trade.Setting {
	if paid := t.paidAt(fixing); paid >= -tolerance {
		s.Discount = t.world.market.Domestic.Discount(max(0, t.rolled(paid)))
	}
	return s
}

// placeOnFixings is place for a trade on a row of fixings.
func (p *planner) placeOnFixings(t *task) error {
	r, err := t.replay()
	if err == nil {
		t.diary.settleFixings(t, r)
	}
	if err != nil || r.over {
		t.estimate = estimate{value: r.ledger.Total}.times(t.notional)
		return err
	}
	c, s := *t.contract, t.contract.Path
	c.Barrier = r.barrier
	process, err := t.processFor(c)
	if err != nil {
		return err
	}
	var nodes []float64
	err = checkDelay(process, c.Expiry, t.paidAt(len(s.Fixings)))
	for i := r.fixed; i < len(s.Fixings) && s.Fixings[i] < c.Expiry-tolerance; i++ {
		nodes = append(nodes, t.rolled(s.Fixings[i]))
		if s.PaysEach {
			err = cmp.Or(err, checkDelay(process, s.Fixings[i], t.paidAt(i)))
		}
	}
	if err != nil {
		return err
	}
	watched := c.Barrier
	if s.ExtremesFrom > tolerance {
		watched = watched.Window(s.ExtremesFrom, c.Expiry)
	}
	watch, _ := scheduleOf(watched, c.Expiry) // replay has checked it
	m := &member{
		result: &t.estimate, factor: t.notional, expiry: t.rolled(c.Expiry), kernel: program.OpPayTotal,
		watches: s.ReadsExtremes || c.Barrier.Exists(), opening: param.Words(new(r.ledger)), ops: len(nodes) + 1,
		events: func(d program.Dynamics) []event { return t.events(r, d) },
	}
	t.diary.followFixings(t, r, watch, m)
	key := p.seat(t, process, c, watch, nodes, m)
	p.checkForward(key, t)
	if t.controlled {
		p.controlFixings(key, t, r)
	}
	return nil
}

// events are those of a path payoff from today on.
func (t *task) events(past replayed, d program.Dynamics) (events []event) {
	path, expiry := t.contract.Path, t.contract.Expiry
	s := trade.Setting{Scale: t.scale, Slope: t.slope(), Spot: t.spot(), LogLevel: d.LogLevel, KnockIn: past.settledKnockIn()}
	if past.barrier.Exists() {
		s.KnockIn = d.Level(past.barrier.Lower / t.scale)
		s.KnockInSlope = levelSlope(d, t.slope()*t.scale, t.world.market.Spot)
	}
	for i := past.fixed; i < len(path.Fixings); i++ {
		atFixing := func() []program.Op { return []program.Op{path.AtFixing(i, t.settingAt(i, s))} }
		events = append(events, event{time: t.rolled(min(path.Fixings[i], expiry)), ops: atFixing})
	}
	if path.AtExpiry != nil {
		atExpiry := func() []program.Op { return path.AtExpiry(t.settingAt(len(path.Fixings), s)) }
		events = append(events, event{time: t.rolled(expiry), ops: atExpiry})
	}
	return events
}
