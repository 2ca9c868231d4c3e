package valuation

import (
	"math"
	"slices"

	"github.com/lockstep-mc/lockstep/internal/base/fault"
	"github.com/lockstep-mc/lockstep/internal/valuation/trade"
)

// The kinds of [Event].
const (
	KnockedOut = "knocked-out"
	KnockedIn  = "knocked-in"
	Touched    = "touched"
	EndedEarly = "ended-early"
	Revived    = "revived"
	Lapsed     = "not-exercised"
	Expired    = "expired"
	Paid       = "paid"
)

// Event is what befell a trade between two jobs.
type Event struct {
	Kind   string
	Time   float64 // from the new date; NaN if it is not known
	Amount float64 // that the holder was paid
}

// fate is what the past has made of a trade.
type fate struct {
	hits   int    // 2 if all is decided by them, 1 if an option has knocked in and may yet knock out
	kind   string // of the latest
	ended  bool   // a fixing has called it, or met its target
	isKIKO bool
	// These are NaN if they are not known.
	hitAt, endedAt float64
}

func (f fate) differs(g fate) bool { return f.hits != g.hits || f.ended != g.ended }

// fateOf sets a trade's standing against its terms.
func fateOf(c, now *contract, today *world) (f fate) {
	f.hitAt, f.isKIKO = math.NaN(), c.Ends != trade.NeitherEnds
	switch {
	case c.Strip != nil:
		k, decided := c.Strip.Knock, now.Strip.Void || !now.Strip.Knock.Barrier.Exists()
		if decided && k.Barrier.Exists() && !c.Strip.EachPeriod && c.Expiry > tolerance {
			f.hits, f.kind = 2, map[bool]string{true: KnockedIn, false: KnockedOut}[k.In]
		}
		return f
	case now.KnockedIn && c.Path == nil && c.Terms.OptionIfHit == 0 && c.Terms.OptionIfMissed == 0:
		f.hits, f.kind = 2, Touched
	case now.KnockedIn && (c.Ends != trade.NeitherEnds || c.Path == nil && c.Terms.OptionIfHit == 0):
		f.hits, f.kind = 2, KnockedOut
	case now.KnockedIn:
		f.hits, f.kind = 2, KnockedIn
	case c.Ends != trade.NeitherEnds && now.Ends == trade.NeitherEnds && (now.Barrier.Exists() || now.Terms.OptionIfMissed != 0):
		f.hits, f.kind = 1, KnockedIn
	}
	if f.hits > 0 && c.Ends == trade.NeitherEnds {
		if v, _ := verdictOn(c, today.market); v.hitAt > -fault.Horizon { // whose error the standing has had
			f.hitAt = v.hitAt
		}
	}
	f.endedAt, f.ended = endOf(now, today)
	return f
}

// endOf returns the fixing that has ended a trade before its last, or NaN for a script.
func endOf(c *contract, today *world) (at float64, ended bool) {
	switch {
	case c.Path == nil || isAmerican(c) || c.LastPayment(today.dated) < -tolerance:
		return 0, false
	case isScript(c):
		return math.NaN(), c.Path.Fixings[0] <= tolerance && ignoresTheFuture(c, today)
	}
	r, err := unitTask(c, today).replayFixings()
	if err != nil || !r.over || r.fixed >= len(c.Path.Fixings)-1 {
		return 0, false
	}
	return c.Path.Fixings[r.fixed], true
}

// ignoresTheFuture reports whether a script has later spots or rates to read, and its past has made them all irrelevant.
func ignoresTheFuture(c *contract, today *world) bool {
	desk := new(scriptDesk)
	left := desk.bind(unitTask(c, today), false).Outline()
	whole := desk.graph.Outline()
	return len(left.Pays)+len(left.Missing) == 0 &&
		slices.ContainsFunc(slices.Concat(whole.Spots, whole.Rates, whole.Closes), func(t float64) bool { return t > tolerance })
}

// after keeps what an earlier fate knew, and this one has had no need or no way to work out.
func (f fate) after(old fate, c *contract) fate {
	if old.isKIKO && c.Ends == trade.NeitherEnds && f.hits == 0 { // since barrier_hit: in leaves a plain knock-out
		f.hits, f.kind = 1, KnockedIn
	}
	if over := c.Expiry <= tolerance; f.hits < old.hits && (over || f.ended) {
		f.hits, f.kind = old.hits, old.kind
	}
	f.ended = f.ended || old.ended && c.Expiry <= tolerance
	return f
}

// noteFate lists the events that have brought a trade to its last price, but for payments.
func (t *attributed) noteFate() {
	was, now := t.old.fate, t.last.fate
	if t.unpaid || now.hits < was.hits || was.ended && !now.ended {
		t.events = append(t.events, Event{Kind: Revived, Time: math.NaN()})
	}
	if now.hits > was.hits {
		t.events = append(t.events, Event{Kind: now.kind, Time: now.hitAt})
	}
	if now.ended && !was.ended {
		t.events = append(t.events, Event{Kind: EndedEarly, Time: now.endedAt})
	}
	passed := t.old.expiry - t.last.expiry
	switch c := t.old.standing; {
	case now.ended || now.kind == KnockedOut || now.kind == Touched || t.old.expiry < -tolerance:
	case t.last.expiry < -tolerance:
		t.events = append(t.events, Event{Kind: Expired, Time: t.last.expiry})
	case hasExercise(c) && !isAmerican(c):
		rights := c.Path.Script.Rights
		if i, _ := slices.BinarySearch(rights, passed-tolerance); i > 0 && rights[i-1] >= -tolerance {
			t.events = append(t.events, Event{Kind: Lapsed, Time: rights[i-1] - passed})
		}
	}
}
