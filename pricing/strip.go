package pricing

import (
	"cmp"
	"math"
	"slices"

	"github.com/lockstep-mc/lockstep/internal/fault"
	"github.com/lockstep-mc/lockstep/internal/hullwhite"
	"github.com/lockstep-mc/lockstep/internal/leverage"
	"github.com/lockstep-mc/lockstep/internal/param"
	"github.com/lockstep-mc/lockstep/internal/program"
	"github.com/lockstep-mc/lockstep/internal/timegrid"
	"github.com/lockstep-mc/lockstep/market"
	"github.com/lockstep-mc/lockstep/models"
)

// shortRateModel and rateSmileModel are the models that have no spot, and their fits.
type (
	shortRateModel interface{ Formulas() hullwhite.Model }
	rateSmileModel interface {
		At(expiry, tenor float64) (models.SABR, error)
	}
)

func hasSpot(model models.Model) bool {
	switch model.(type) {
	case shortRateModel, rateSmileModel:
		return false
	}
	return true
}

var errNoSpot = fault.In("type", "this trade is on a spot, and a model of rates has none")

// placeStrip is place for a trade that is built on a ledger.
func (p *planner) placeStrip(m member) error {
	s := m.strip
	_, shortRate := p.book.Model.(shortRateModel)
	value, linear := s.linearValue(p.book.Market.Domestic)
	if smiles, is := p.book.Model.(rateSmileModel); is && !linear && !s.onSpot() {
		return p.placeRateOptions(m, smiles)
	}
	if s.onSpot() && !hasSpot(p.book.Model) {
		return errNoSpot
	}
	if !s.onSpot() && !linear && !shortRate {
		return fault.In("type", "this trade needs the model hull-white, or for a cap, a floor or a swaption sabr with no spot")
	}
	// Where the curve gives the answer and paths could add nothing, it is taken from there.
	if _, hybrid := p.book.Model.(hybridModel); linear && (m.expiry == 0 || !shortRate && (!hybrid || s.claims[0].flows != nil)) {
		m.expiry = 0
		p.results[m.index] = p.book.result(m, value, 0, 0)
		return nil
	}

	process, err := p.process(m.expiry)
	if err != nil {
		return err
	}
	last := m.expiry
	for _, c := range s.claims {
		if own, _ := p.process(c.time); own != process {
			return fault.In("type", "this trade needs one model for all expiries, such as local-vol, slv or hw-dupire")
		}
		for _, flow := range c.flows {
			last = max(last, flow.Date)
		}
	}
	if err := p.options.checkDiscounting(process, last); err != nil {
		return err
	}
	grid, dates := p.options.grid(process), schedule{monitoring: listed}
	if s.knock.Barrier.exists() {
		if m.watches, err = s.watches(grid); err != nil {
			return err
		}
		for _, w := range m.watches {
			dates.dates = append(dates.dates, w.to)
		}
	}
	if shortRate { // whose steps are exact
		grid.PerYear = cmp.Or(grid.PerYear, 1)
	}
	p.join(groupKey{process, "strip" + dates.key()}, group{process: process, grid: grid, schedule: dates}, m)
	return nil
}

// hybridModel has a spot and stochastic rates.
type hybridModel interface {
	Factor() (leverage.Factor, error)
}

// watch is a step at whose end a strip's barrier may be tested, with the rest of the step too if it is a bridge.
type watch struct {
	from, to float64
	how      program.Watch
}

// watches returns the nodes that a strip's barrier needs. They are on the main path, since its tests are linked in time.
func (s *strip) watches(fine timegrid.Grid) (watches []watch, err error) {
	if s.bond == nil {
		for _, c := range s.claims {
			watches = append(watches, watch{c.time, c.time, program.Observe})
		}
		return watches, nil
	}
	expiry := s.claims[0].time
	when, err := scheduleOf(s.knock.Barrier, expiry)
	if err != nil {
		return nil, err
	}
	if when.watchesToday(expiry) {
		watches = append(watches, watch{0, 0, program.Observe})
	}
	var coupons []float64
	for _, flow := range s.bond {
		coupons = append(coupons, flow.Date)
	}
	slices.Sort(coupons)
	for t := 0.0; t < expiry-tolerance; t = watches[len(watches)-1].to {
		next := min(when.dateAfter(t), expiry)
		if when.monitoring == continuous {
			next = fine.Next(t, min(next, timegrid.After(coupons, t)))
			// Near the bond's end the barrier bends sharply in the factor, and a step takes it to be straight.
			next = min(next, t+max((coupons[len(coupons)-1]-t)/64, 1e-5))
		}
		if next > expiry-tolerance {
			next = expiry
		}
		if watches = append(watches, watch{t, next, when.watch(t, next, next == expiry)}); len(watches) > mostSteps/10 {
			return nil, fault.In("monitoring", "needs more than %d steps", mostSteps/10)
		}
	}
	return watches, nil
}

// event is what a member enters on its ledger at a time. Its entries are made only when they are due, to spare memory.
type event struct {
	time    float64
	member  int
	entries func() []program.Entry
	last    bool
}

// addStrips compiles a group of strips, and returns the members that have an output, in the order of the outputs.
func (c *compiler) addStrips(model models.Model, results []Result) (priced []member) {
	var rates hullwhite.Model
	if shortRate, is := model.(shortRateModel); is {
		rates = shortRate.Formulas()
	}
	var events []event
	for i, m := range c.members {
		events = append(events, ledger{m, i, rates, c.domestic}.events()...)
	}
	slices.SortStableFunc(events, func(a, b event) int { return cmp.Compare(a.time, b.time) })

	c.program.Ledgers, c.stepEnd = len(c.members), math.NaN() // so that today is reached too, by a step of no length
	for _, e := range events {
		m := c.members[e.member]
		if results[m.index].Err = cmp.Or(results[m.index].Err, c.reach(e.time)); results[m.index].Err != nil {
			continue
		}
		step := &c.program.Steps[len(c.program.Steps)-1]
		step.Entries = append(step.Entries, e.entries()...)
		if e.last {
			step.Payoffs = append(step.Payoffs, program.Payoff{Formula: program.Total, Ledger: e.member, Output: c.program.Outputs})
			priced, c.program.Outputs = append(priced, m), c.program.Outputs+1
		}
	}
	return priced
}

// ledger writes one member's entries.
type ledger struct {
	member
	number int
	rates  hullwhite.Model
	curve  *market.Curve
}

func (l ledger) events() (events []event) {
	for _, w := range l.watches {
		if l.strip.bond != nil && w.how != program.Ignore {
			events = append(events, event{w.to, l.number, func() []program.Entry { return l.watchBond(w) }, false})
		}
	}
	for i, c := range l.strip.claims {
		events = append(events, event{c.time, l.number, func() []program.Entry { return l.pay(c) }, i == len(l.strip.claims)-1})
	}
	return events
}

func (l ledger) pay(c claim) (entries []program.Entry) {
	terms, weight := c.terms, l.curve.Discount(c.time)/l.curve.Discount(l.expiry)
	if terms.IfMissed = weight; l.strip.knock.In {
		terms.IfHit, terms.IfMissed = weight, 0
	}
	if l.strip.bond == nil {
		entries = l.watchRate(c.swap.Leg)
	}
	if c.flows != nil {
		for _, bond := range l.rates.Bonds(l.curve, c.time, c.flows) {
			entries = append(entries, program.Entry{Kind: program.AddBond, Params: param.Words(&bond)})
		}
	}
	return append(entries, program.Entry{Kind: program.Accrue, Ledger: l.number, Params: param.Words(&terms)})
}

// crossings restates each side of the barrier for the factor, given the levels of the factor that match a level of it.
// What is watched rises with the factor if direction is 1, and falls if it is -1.
func (l ledger) crossings(terms param.Crossing, direction float64, levels func(level float64) (before, after float64)) (entries []program.Entry) {
	corridor := l.strip.knock.Barrier.corridor()
	for _, side := range [][2]float64{{corridor.Lower, -direction}, {corridor.Upper, direction}} {
		if !math.IsInf(side[0], 0) {
			crossing := terms
			crossing.Before, crossing.After = levels(side[0])
			crossing.Sign, terms.Keep = side[1], 1
			entries = append(entries, program.Entry{Kind: program.Cross, Ledger: l.number, Params: param.Words(&crossing)})
		}
	}
	return entries
}

func (l ledger) watchRate(period market.Leg) []program.Entry {
	terms := param.Crossing{Keep: 1}
	if l.strip.eachPeriod {
		terms.Keep = 0
	}
	return l.crossings(terms, 1, func(rate float64) (float64, float64) {
		// A rate that is set today on the barrier has hit it, whichever way it is rounded.
		if today, _ := l.curve.Swap(period); period.Start == 0 && math.Abs(today-rate) < 1e-12 {
			return 0, 0
		}
		repaid := market.Cashflow{Date: period.Maturity, Amount: max(0, 1+float64(rate*(period.Maturity-period.Start)))}
		level := hullwhite.Level(l.rates.Bonds(l.curve, period.Start, []market.Cashflow{repaid}), 1)
		return level, level
	})
}

// watchBond tests a bridge with the payment that ends it, if any, and then the end without it.
func (l ledger) watchBond(w watch) (entries []program.Entry) {
	levelAt := func(t, paidAfter, price float64) float64 {
		flows := slices.DeleteFunc(slices.Clone(l.strip.bond), func(flow market.Cashflow) bool { return flow.Date <= paidAfter+tolerance })
		return hullwhite.Level(l.rates.Bonds(l.curve, t, flows), price)
	}
	if w.how == program.Bridge {
		entries = l.crossings(param.Crossing{Keep: 1, Bridge: 1}, -1, func(price float64) (float64, float64) {
			return levelAt(w.from, w.from, price), levelAt(w.to, w.from, price)
		})
		if !slices.ContainsFunc(l.strip.bond, func(flow market.Cashflow) bool { return math.Abs(flow.Date-w.to) <= tolerance }) {
			return entries
		}
	}
	return append(entries, l.crossings(param.Crossing{Keep: 1}, -1, func(price float64) (float64, float64) { return 0, levelAt(w.to, w.to, price) })...)
}
