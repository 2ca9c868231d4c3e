package pricing

import (
	"cmp"
	"math"
	"slices"

	"github.com/lockstep-mc/lockstep/internal/base/fault"
	"github.com/lockstep-mc/lockstep/internal/engine/param"
	"github.com/lockstep-mc/lockstep/internal/engine/program"
)

// story is the form of a trade on a row of fixings: an entry on its ledger at each, and some more at the expiry.
type story struct {
	fixings  []float64
	note     func(fixing int, l lens) program.Entry
	paysEach bool // fixing, and not only at the expiry

	end          func(l lens) []program.Entry
	endReadsSpot bool
	// A story that reads the extremes has no history of them, so once it has expired it fails with this, if set.
	readsExtremes bool
	whenExpired   error

	levels   []side // that a model must be able to reach
	positive bool   // every fixing must be above zero
	// bends returns the spots at which a fixing's outcome jumps or bends, given the ledger's memory today.
	bends     func(fixing int, memory float64) []edge
	asian     *Asian    // if it is an arithmetic one, for its control variate
	lookback  *Lookback // if it is one, for its past
	unbounded bool      // its payoff can grow with the spot without end
}

// lens is what a story's entries depend on besides its terms.
type lens struct {
	scale, slope float64
	worth        float64 // of a payment that the entry fixes
	today        float64 // the spot, or NaN once the trade has expired
	logLevel     bool
	knockIn      param.Redemption // its KnockIn and Slope
}

func entryOf[T any](kind program.EntryKind, params T) program.Entry {
	return program.Entry{Kind: kind, Params: param.Words(&params)}
}

const mostFixings = 20_000

func storyContract(s story, expiry float64) (contract, error) {
	err := fault.Date("expiry", expiry)
	if len(s.fixings) > mostFixings {
		err = fault.In("fixings", "has more than %d dates", mostFixings)
	}
	s.fixings = slices.Clone(s.fixings)
	for i, t := range s.fixings {
		if err = cmp.Or(err, checkBy("fixings", t, "the expiry", expiry)); err == nil && i > 0 && t <= s.fixings[i-1]+2*tolerance {
			err = fault.In("fixings", "must rise, but number %d, at %.6g years, follows %.6g", i+1, t, s.fixings[i-1])
		}
	}
	return contract{expiry: expiry, story: &s}, err
}

func (s *story) bendsAt(fixing int, memory float64) []edge {
	if s.bends == nil {
		return nil
	}
	return s.bends(fixing, memory)
}

func (s *story) admittedBy(p program.Process, expiry float64) (err error) {
	for _, l := range s.levels {
		err = fault.Join(err, p.Admits(l.field, l.level, expiry))
	}
	if s.positive && !staysPositive(p, expiry) {
		return fault.In("average", "a geometric one needs a model whose spot cannot fall below 0")
	}
	return err
}

func staysPositive(p program.Process, expiry float64) bool {
	return p.Admits("strike", -math.SmallestNonzeroFloat64, expiry) != nil
}

// paidAt returns when the amount of a fixing is paid. The end of the story counts as one past the last fixing.
func (t *task) paidAt(fixing int) float64 {
	c := t.contract
	if fixing = min(fixing, len(c.story.fixings)-1); !c.story.paysEach {
		return c.lastPayment(t.world.dated)
	}
	if c.payments != nil {
		return c.payments[fixing]
	}
	return t.world.dated.Settlement.Delivery(c.story.fixings[fixing])
}

func (t *task) lensAt(fixing int, l lens) lens {
	if paid := t.paidAt(fixing); paid >= -tolerance {
		l.worth = t.world.market.Domestic.Discount(max(0, t.rolled(paid)))
	}
	return l
}

// placeStory is place for a trade on a row of fixings.
func (p *planner) placeStory(t *task) error {
	r, err := t.retell()
	if err != nil || r.over {
		t.estimate = estimate{value: r.ledger.Total}.times(t.notional)
		return err
	}
	c, s := *t.contract, t.contract.story
	c.barrier = r.barrier
	process, err := t.processFor(c)
	if err != nil {
		return err
	}
	var nodes []float64
	err = checkDelay(process, c.expiry, t.paidAt(len(s.fixings)))
	for i := r.fixed; i < len(s.fixings) && s.fixings[i] < c.expiry-tolerance; i++ {
		if nodes = append(nodes, t.rolled(s.fixings[i])); s.paysEach {
			err = cmp.Or(err, checkDelay(process, s.fixings[i], t.paidAt(i)))
		}
	}
	if err != nil {
		return err
	}
	watch, _ := scheduleOf(c.barrier, c.expiry) // retell has checked it
	ruler := p.rulerFor(t, process)
	key := p.keyFor(t, process, ruler, ruler.grid, watch.rolled(t.view).withNodes(nodes, c.expiry))
	p.join(key, t, &member{
		result: &t.estimate, factor: t.notional, expiry: t.rolled(c.expiry), formula: program.Total,
		watches: s.readsExtremes || c.barrier.exists(), opening: r.ledger, events: func(d program.Dynamics) []event { return t.events(r, d) },
	})
	if p.checkForward(key, t); t.controlled {
		p.controlStory(key, t, r)
	}
	return nil
}

// events are those of the story from today on.
func (t *task) events(r retold, d program.Dynamics) (events []event) {
	s, expiry := t.contract.story, t.contract.expiry
	l := lens{scale: t.scale, slope: t.slope(), today: t.spot(), logLevel: d.LogLevel, knockIn: param.Redemption{KnockIn: r.settledKnockIn()}}
	if r.barrier.exists() {
		l.knockIn = param.Redemption{KnockIn: d.Level(r.barrier.lower / t.scale), Slope: levelSlope(d, t.slope()*t.scale, t.world.market.Spot)}
	}
	for i := r.fixed; i < len(s.fixings); i++ {
		events = append(events, event{t.rolled(min(s.fixings[i], expiry)), func() []program.Entry { return []program.Entry{s.note(i, t.lensAt(i, l))} }})
	}
	if s.end != nil {
		events = append(events, event{t.rolled(expiry), func() []program.Entry { return s.end(t.lensAt(len(s.fixings), l)) }})
	}
	return events
}
