package pricing

import (
	"fmt"
	"math"
	"slices"

	"github.com/lockstep-mc/lockstep/internal/base/fault"
	"github.com/lockstep-mc/lockstep/internal/engine/program"
	"github.com/lockstep-mc/lockstep/market"
)

// standing is the one place where a running trade's state is decided: from its flags, the history, today's fixing and
// today's spot. It takes the market as it is, and no Greek or scenario decides again. What it returns has no past but
// a story's fixings. The doubt is empty unless the history says something that the trade does not.
func (c *contract) standing(m market.Market) (now *contract, doubt string, err error) {
	switch {
	case c.strip != nil:
		return c.standingStrip(m.Domestic), "", nil
	case c.story != nil && c.story.lookback != nil:
		return c.standingLookback(m)
	case !c.barrier.exists() || c.lastPayment(m) < -tolerance:
		return c, "", nil
	}
	v, err := c.verdict(m)
	if c.story != nil && (err != nil || v.doubt != "") && c.endedEarly(m) {
		v, err = verdict{hitAt: never}, nil
	}
	if err != nil || v.rest.exists() && len(v.rest.times) == len(c.barrier.times) {
		return c, v.doubt, err
	}
	left, hit := *c, v.hitAt != never
	if left.barrier, left.knockedIn = v.rest, hit; c.story == nil && !v.rest.exists() {
		if hit && c.formula == program.AtHit {
			left.payments = []float64{m.Settlement.Delivery(v.hitAt)}
		}
		left = left.knowing(hit)
	}
	return &left, v.doubt, nil
}

// endedEarly reports whether a story's fixings have ended it, or lack one, so that its barrier is beside the point.
func (c *contract) endedEarly(m market.Market) bool {
	bare := *c
	bare.barrier = Barrier{}
	r, err := unitTask(&bare, newWorld(m, nil)).retellFixings()
	return err != nil || r.over
}

var never = math.Inf(1)

// verdict is what the past has made of a barrier.
type verdict struct {
	hitAt float64
	rest  Barrier // that is still to be watched
	doubt string
}

// dailyPerYear is the number of observations from which each day's fixing is taken to be one.
const dailyPerYear = 250

func (c *contract) verdict(m market.Market) (verdict, error) {
	b := c.barrier
	if b.told && b.hitAt != never {
		v := verdict{hitAt: b.hitAt}
		if b.told = false; b.monitoring == listed {
			if own, err := b.listedVerdict(m.History); err == nil && own.hitAt == never && !slices.ContainsFunc(own.rest.times, isToday) {
				v.doubt = "barrier_hit says that the barrier was hit, and the history is not past it at any observation; the trade is taken as hit"
			}
		}
		return v, nil
	}
	if b.monitoring == listed {
		return b.listedVerdict(m.History)
	}

	// The barrier is known to have applied from the start.
	start, end, levels := min(0, c.expiry), c.expiry, b.corridor()
	if b.windowed {
		start, end = b.start, b.end
	}
	if c.story != nil && !b.hasStart() {
		start = min(start, c.story.fixings[0])
	}
	t, breached := m.History.FirstOutside(levels.Lower, levels.Upper, start, end)
	last, lastFixed := m.History.At(c.expiry)
	lastFixed = lastFixed && b.monitoring == periodic && end >= c.expiry-tolerance
	switch {
	case breached && (b.monitoring == continuous || b.perYear >= dailyPerYear):
		return b.hitInHistory(m.History, t), nil
	case lastFixed && b.isHitBy(last):
		return b.hitInHistory(m.History, c.expiry), nil
	case breached && b.hasStart() && !b.told && t < -tolerance:
		return verdict{}, fault.In("barrier_hit", "is needed: the history is past the barrier %.6g days ago, which may or may not have been an observation", -365*t)
	case b.monitoring == continuous && start <= tolerance && end >= -tolerance && b.isHitBy(m.Spot):
		return verdict{hitAt: 0}, nil
	}

	v := verdict{hitAt: never, rest: b}
	if end < -tolerance || lastFixed {
		v.rest = Barrier{}
	}
	if breached {
		v.doubt = describeFixing(m.History, t) + " is past the barrier, and may have been an observation; the trade is taken as not hit"
	} else if t, breached = m.History.FirstOutside(levels.Lower, levels.Upper, -fault.Horizon, start); breached && !b.hasStart() {
		v.doubt = describeFixing(m.History, t) + " is past the barrier, and the trade does not say when that began to apply; it is taken as not hit, and window_start would settle it"
	}
	return v, nil
}

func isToday(t float64) bool { return math.Abs(t) <= tolerance }

// listedVerdict needs the fixing of each past observation, unless the barrier is told that it has not been hit.
func (b Barrier) listedVerdict(history *market.History) (verdict, error) {
	var coming []float64
	seen := false
	for _, t := range b.times {
		spot, fixed := history.At(t)
		switch {
		case b.windowed && (t < b.start-tolerance && (b.hasStart() || !fixed) || t > b.end+tolerance):
		case t > tolerance || isToday(t) && !fixed:
			coming = append(coming, t)
		case fixed && b.isHitBy(spot):
			return b.hitInHistory(history, t), nil
		case !fixed && !b.told:
			return verdict{}, &fault.NoFixing{Time: t}
		default:
			seen = true
		}
	}
	if b.times = coming; seen && coming == nil {
		b = Barrier{}
	}
	return verdict{hitAt: never, rest: b}, nil
}

func (b Barrier) hitInHistory(history *market.History, t float64) verdict {
	flag := "which barrier_hit does not say"
	if b.told {
		flag = "though barrier_hit says no"
	}
	return verdict{hitAt: t, doubt: describeFixing(history, t) + " is past the barrier, " + flag + "; the trade is taken as hit"}
}

func describeFixing(history *market.History, t float64) string {
	spot, _ := history.At(t)
	if t > -0.5/365 {
		return fmt.Sprintf("today's fixing, %v,", spot)
	}
	return fmt.Sprintf("the fixing of %.6g days ago, %v,", -365*t, spot)
}

// standingLookback takes into the extreme what the history and today's spot have added to it. A lookback that starts
// today has no extreme, unless today's fixing is one, and so starts from the spot of any scenario.
func (c *contract) standingLookback(m market.Market) (*contract, string, error) {
	b := *c.story.lookback
	if today, fixed := m.History.At(0); fixed && b.Extreme == nil && b.Fixings == nil && b.direction()*today > b.direction()*m.Spot {
		b.Extreme = &m.Spot
	}
	if b.Extreme == nil || c.lastPayment(m) < -tolerance {
		return c, "", nil
	}
	direction, best, doubt := b.direction(), *b.Extreme, ""
	beyond := func(from, to float64) (t float64, found bool) {
		if direction > 0 {
			return m.History.FirstOutside(math.Inf(-1), math.Nextafter(best, math.Inf(1)), from, to)
		}
		return m.History.FirstOutside(math.Nextafter(best, math.Inf(-1)), math.Inf(1), from, to)
	}
	scan := func(from, to float64) {
		for t, found := beyond(from, to); found; t, found = beyond(t, to) {
			best, _ = m.History.At(t)
			doubt = fmt.Sprintf("%s is beyond the extreme of %v, and takes its place", describeFixing(m.History, t), *b.Extreme)
		}
	}
	if b.Fixings != nil { // which the story reads for itself
		for _, t := range b.Fixings {
			scan(t, t)
		}
		return c, doubt, nil
	}
	start := min(b.Start, b.Expiry)
	scan(start, min(0, b.Expiry))
	if t, found := beyond(-fault.Horizon, start); found && b.Start == 0 && doubt == "" {
		doubt = describeFixing(m.History, t) + " is beyond the extreme, and the trade does not say when it began; the extreme is kept, and start would settle it"
	}
	if b.Expiry >= -tolerance && direction*m.Spot > direction*best {
		best = m.Spot
	}
	b.Extreme = &best
	now, err := b.contract()
	now.payments = c.payments
	return &now, doubt, err
}

// standingStrip settles a bond's barrier that today's price has hit. A rate that is set today moves with a scenario.
func (c *contract) standingStrip(curve *market.Curve) *contract {
	b := c.strip.knock.Barrier
	if c.strip.bond == nil || !b.exists() || b.monitoring != continuous || b.start > tolerance || !c.strip.isHitToday(curve) {
		return c
	}
	s := *c.strip
	s.knock, s.void = Knock{}, !s.knock.In
	return new(stripContract(s))
}
