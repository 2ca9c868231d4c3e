package valuation

import (
	"cmp"
	"math"
	"slices"
	"strings"

	"github.com/lockstep-mc/lockstep/internal/base/fault"
	"github.com/lockstep-mc/lockstep/internal/valuation/trade"
	"github.com/lockstep-mc/lockstep/market"
)

// standing is the one place where a running trade's state is decided: from its flags, the history, today's fixing and
// today's spot. It takes the market as it is, and no Greek or scenario undoes that. What it returns has no past but
// a path payoff's fixings. The doubt is empty unless the history says something that the trade does not.
func standing(c *contract, today *world) (now *contract, doubt string, err error) {
	m := today.market
	switch {
	case c.Strip != nil:
		now, err = standingStrip(c, m)
		return now, "", err
	case c.LastPayment(m) < -tolerance:
		return c, "", nil
	case isAmerican(c) && c.Expiry >= -tolerance:
		return aroundExDates(c, today), "", nil
	case isScript(c):
		return c, scriptDoubt(c, today), nil
	case c.Path != nil && c.Path.Restate != nil:
		return restated(c, m)
	}
	return settleBarrier(c, m.Settlement, func(c *contract) (verdict, error) {
		v, err := verdictOn(c, m)
		if c.Path != nil && (err != nil || v.doubt != "") && endedEarly(c, m) {
			return verdict{hitAt: trade.Never}, nil
		}
		return v, err
	})
}

// judge says what has become of a contract's barrier.
type judge func(*contract) (verdict, error)

func settleBarrier(c *contract, settlement *market.Settlement, verdictOf judge) (now *contract, doubt string, err error) {
	switch {
	case !c.Barrier.Exists():
		return c, "", nil
	case c.Ends != trade.NeitherEnds:
		return settleKIKO(c, settlement, verdictOf)
	}
	v, err := verdictOf(c)
	if err != nil || v.rest.Exists() && len(v.rest.Times) == len(c.Barrier.Times) {
		return c, v.doubt, err
	}
	left, hit := *c, v.hitAt != trade.Never
	left.Barrier, left.KnockedIn = v.rest, hit
	if c.Path == nil && !v.rest.Exists() {
		if hit && c.Formula == trade.AtHit {
			left.Payments = []float64{settlement.Delivery(v.hitAt)}
		}
		left = left.Knowing(hit)
	}
	return &left, v.doubt, nil
}

// settleKIKO settles each level by itself. Once the option has knocked in or out, it is a plain knock-out.
func settleKIKO(c *contract, settlement *market.Settlement, verdictOf judge) (*contract, string, error) {
	knockIn, knockOut := c.Legs()
	in, errIn := verdictOf(&knockIn)
	out, errOut := verdictOf(&knockOut)
	if in.hitAt != trade.Never && errIn == nil || out.hitAt != trade.Never && errOut == nil {
		now, doubt, err := settleBarrier(&knockOut, settlement, verdictOf)
		return now, cmp.Or(strings.Replace(doubt, "as hit", "as knocked out", 1), strings.Replace(in.doubt, "as hit", "as knocked in", 1)), err
	}
	left := *c
	if left.Barrier.Times = in.rest.Times; !in.rest.Exists() {
		left = left.Knowing(false)
	}
	return &left, cmp.Or(out.doubt, in.doubt), cmp.Or(errOut, errIn)
}

func restated(c *contract, m market.Market) (*contract, string, error) {
	now, doubt, err := c.Path.Restate(m)
	if now == nil {
		return c, doubt, err
	}
	now.Payments = c.Payments
	return now, doubt, err
}

// endedEarly reports whether a path payoff's fixings have ended it, or lack one, so that its barrier is beside the point.
func endedEarly(c *contract, m market.Market) bool {
	bare := *c
	bare.Barrier = trade.Barrier{}
	r, err := unitTask(&bare, newWorld(m, nil)).replayFixings()
	return err != nil || r.over
}

// verdict is what the past has made of a barrier.
type verdict struct {
	hitAt float64
	rest  trade.Barrier // that is still to be watched
	doubt string
}

// dailyPerYear is the number of observations from which each day's fixing is taken to be one.
const dailyPerYear = 250

func verdictOn(c *contract, m market.Market) (verdict, error) {
	b := c.Barrier
	if b.HitStated && b.HitTime != trade.Never {
		v := verdict{hitAt: b.HitTime}
		b.HitStated = false
		if b.Monitoring == trade.Listed {
			if own, err := listedVerdict(b, m.History); err == nil && own.hitAt == trade.Never && !slices.ContainsFunc(own.rest.Times, isToday) {
				v.doubt = "barrier_hit says that the barrier was hit, and the history is not past it at any observation; the trade is taken as hit"
			}
		}
		return v, nil
	}
	if b.Monitoring == trade.Listed {
		return listedVerdict(b, m.History)
	}

	// The barrier is known to have applied from the start.
	start, end, levels := min(0, c.Expiry), c.Expiry, b.Corridor()
	if b.Windowed {
		start, end = b.Start, b.End
	}
	if c.Path != nil && !b.HasStart() {
		start = min(start, c.Path.Fixings[0])
	}
	t, breached := m.History.FirstOutside(levels.Lower, levels.Upper, start, end)
	last, lastFixed := m.History.At(c.Expiry)
	lastFixed = lastFixed && b.Monitoring == trade.Periodic && end >= c.Expiry-tolerance
	switch {
	case breached && (b.Monitoring == trade.Continuous || b.PerYear >= dailyPerYear):
		return hitInHistory(b, m.History, t), nil
	case lastFixed && b.IsHitBy(last):
		return hitInHistory(b, m.History, c.Expiry), nil
	case breached && b.HasStart() && !b.HitStated && t < -tolerance:
		return verdict{}, fault.In("barrier_hit", "is needed: the history is past the barrier %.6g days ago, "+
			"which may or may not have been an observation", -365*t)
	case b.Monitoring == trade.Continuous && start <= tolerance && end >= -tolerance && b.IsHitBy(m.Spot):
		return verdict{hitAt: 0}, nil
	}

	v := verdict{hitAt: trade.Never, rest: b}
	endsToday := b.Monitoring == trade.Periodic && end <= tolerance && c.Expiry > tolerance // and its observations are after today
	if end < -tolerance || lastFixed || endsToday {
		v.rest = trade.Barrier{}
	}
	_, fixedToday := m.History.At(0)
	daily := b.PerYear >= dailyPerYear && start <= tolerance && end >= -tolerance && c.Expiry > tolerance
	switch {
	case daily && !fixedToday && b.IsHitBy(m.Spot):
		v.doubt = "the spot is past the barrier, and the history has no fixing for today; the trade is taken as not hit"
	case breached:
		v.doubt = trade.DescribeFixing(m.History, t) + " is past the barrier, and may have been an observation; the trade is taken as not hit"
	default:
		earlier, outside := m.History.FirstOutside(levels.Lower, levels.Upper, -fault.Horizon, start)
		if outside && !b.HasStart() {
			v.doubt = trade.DescribeFixing(m.History, earlier) + " is past the barrier, " +
				"and the trade does not say when that began to apply; it is taken as not hit, and window_start would settle it"
		}
	}
	return v, nil
}

func isToday(t float64) bool { return math.Abs(t) <= tolerance }

// listedVerdict needs the fixing of each past observation, unless the barrier is told that it has not been hit.
func listedVerdict(b trade.Barrier, history *market.History) (verdict, error) {
	var coming []float64
	seen := false
	for _, t := range b.Times {
		spot, fixed := history.At(t)
		switch {
		case b.Windowed && (t < b.Start-tolerance && (b.HasStart() || !fixed) || t > b.End+tolerance):
		case t > tolerance || isToday(t) && !fixed:
			coming = append(coming, t)
		case fixed && b.IsHitBy(spot):
			return hitInHistory(b, history, t), nil
		case !fixed && !b.HitStated:
			return verdict{}, &fault.NoFixing{Time: t}
		default:
			seen = true
		}
	}
	b.Times = coming
	if seen && coming == nil {
		b = trade.Barrier{}
	}
	return verdict{hitAt: trade.Never, rest: b}, nil
}

func hitInHistory(b trade.Barrier, history *market.History, t float64) verdict {
	flag := "which barrier_hit does not say"
	if b.HitStated {
		flag = "though barrier_hit says no"
	}
	return verdict{hitAt: t, doubt: trade.DescribeFixing(history, t) + " is past the barrier, " + flag + "; the trade is taken as hit"}
}

// standingStrip settles past fixings, and a bond's barrier that today's price has hit. A rate that is set today moves
// with a scenario, until the market has its fixing.
func standingStrip(c *contract, m market.Market) (*contract, error) {
	if left, err := c.Strip.Standing(m); err != nil {
		return c, err
	} else if left != c.Strip {
		return new(left.Contract()), nil
	}
	b := c.Strip.Knock.Barrier
	if c.Strip.Bond == nil || !b.Exists() || b.Monitoring != trade.Continuous || b.Start > tolerance || !c.Strip.IsHitToday(m.Domestic) {
		return c, nil
	}
	s := *c.Strip
	s.Knock, s.Void = trade.Knock{}, !s.Knock.In
	return new(s.Contract()), nil
}
