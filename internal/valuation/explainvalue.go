package valuation

import (
	"cmp"
	"math"
	"slices"
	"strconv"

	"github.com/lockstep-mc/lockstep/internal/valuation/trade"
	"github.com/lockstep-mc/lockstep/market"
)

// valuing is one valuation on a journey.
type valuing struct {
	Markets
	travellers []*traveller
	form       func(*traveller) *Position
	// The rest may be left out.
	request Request
	settle  func(*traveller, *valued, *point) error // gives a trade another standing, and its fate
	visit   func(*traveller, *valued)               // sees its figures
	// ownNumbers gives the bits that the job alone would.
	ownNumbers bool
	newTerms   bool // which may need other steps

	points []point
}

// value returns a point for each traveller.
func (j *journey) value(v valuing) ([]point, error) {
	if len(v.travellers) == 0 {
		return nil, nil
	}
	p, err := j.pricerOf(v)
	if err != nil {
		return nil, err
	}
	v.points = make([]point, len(v.travellers))
	v.request.Totals, v.request.Progress = true, j.shown // since totals need the spreads too
	report, err := p.value(j.ctx, v.request, engine{follower: &v})
	if err != nil {
		return nil, err
	}
	for i, valuation := range report.Trades {
		valuation.Figures = Figures{Price: valuation.Price}
		v.points[i].valuation, v.points[i].err = &valuation, valuation.Price.Err
	}
	return v.points, nil
}

func (v *valuing) settled(held *valued) {
	p := &v.points[held.place]
	if v.settle == nil {
		p.fate = fateOf(held.contract, held.standing, held.on.settled())
	} else if err := v.settle(v.travellers[held.place], held, p); err != nil {
		held.fail(err)
	}
	p.standing, p.expiry = held.standing, held.contract.Expiry
}

// planned keeps a trade on one grid and one set of random numbers all the way.
func (v *valuing) planned(held *valued, price *task) {
	t := v.travellers[held.place]
	if v.points[held.place].task = price; v.ownNumbers {
		return
	}
	if price.nodes = t.nodes; t.guide == nil {
		return
	}
	price.base, price.sameGrid = new(*t.guide), !v.newTerms
	if parts := t.guide.parts; parts != nil && price.contract.Strip != nil { // each option on a rate that is left keeps its own
		gone := min(max(0, len(t.guide.contract.Strip.Instalments)-len(price.contract.Strip.Instalments)), len(parts))
		price.seed, price.base.parts = price.seed+uint64(gone)*seedStride, parts[gone:]
	}
}

// align moves each old trade to a grid that has the nodes of both jobs' models. On their own grids, which a change of date
// shifts against each other, the two would share little but the seed.
func (j *journey) align() error {
	merged := map[[2]*timeline]*[]float64{}
	regridded := j.those(func(t *traveller) bool {
		if !t.isUnderWay() || t.old.task.timeline == nil || t.end.task == nil || t.end.task.timeline == nil {
			return false
		}
		both := [2]*timeline{t.old.task.timeline, t.end.task.timeline}
		if _, known := merged[both]; !known && !slices.Equal(both[0].dates, both[1].dates) {
			merged[both] = new(mergedDates(both[0].dates, both[1].dates))
		}
		t.nodes = merged[both]
		return t.nodes != nil
	})
	points, err := j.value(valuing{Markets: j.Old, travellers: regridded, form: (*traveller).oldForm})
	for _, t := range j.those((*traveller).isUnderWay) {
		t.guide = t.old.task
	}
	for i, p := range points {
		regridded[i].guide = p.task
		regridded[i].reach(p, ByNoise)
	}
	return err
}

func (v *valuing) figured(held *valued) {
	if v.points[held.place].estimate = held.estimates[0]; v.visit != nil && held.estimates[0].err == nil {
		v.visit(v.travellers[held.place], held)
	}
}

func (j *journey) pricerOf(v valuing) (*Pricer, error) {
	p, err := NewPricer(j.simulator, j.Options)
	for _, u := range v.Underlyings {
		if err == nil {
			err = p.SetUnderlying(*u)
		}
	}
	p.Web, p.Forgetful = v.Web, true
	for i, t := range v.travellers {
		held := *v.form(t)
		held.ID = strconv.Itoa(i)
		p.Put(held)
	}
	return p, err
}

// withPayments brings to the new date what a trade has paid since the old one, so that it counts in full and earns nothing.
func (j *journey) withPayments(t *traveller, v *valued, p *point) (err error) {
	moves, today := j.movesOfClock(v), v.on.settled()
	since := interval{years: moves.Years, old: moves.Settlement, now: today.dated.Settlement}
	c := since.bringForward(t.watched(v.contract, today, since.years))
	if v.standing, _, err = standing(c, today); err != nil {
		return err
	}
	p.fate, p.payments = fateOf(c, v.standing, today).after(t.old.fate, c), since.brought
	wasOwed := t.old.standing.LastPayment(market.Market{Settlement: since.old}) >= -tolerance
	p.reopened = !wasOwed && v.standing.LastPayment(today.dated) >= -tolerance
	if paid := v.standing.LastPayment(today.dated); c.Formula == trade.AtHit && v.standing.KnockedIn && paid < -tolerance && wasOwed {
		rebate := *v.standing
		rebate.Payments, p.payments = []float64{0}, []float64{paid}
		if v.standing = &rebate; math.IsNaN(p.fate.hitAt) {
			p.payments[0] = math.NaN()
		}
	}
	return nil
}

// asCarried is withPayments without them.
func (j *journey) asCarried(t *traveller, v *valued, p *point) (err error) {
	today := v.on.settled()
	p.fate = t.last.fate
	v.standing, _, err = standing(t.watched(v.contract, today, j.movesOfClock(v).Years), today)
	return err
}

// movesOfClock returns those of the asset whose cut and deliveries a trade has. A new asset has had none.
func (j *journey) movesOfClock(v *valued) *Moves {
	lead := v.on
	if v.isJoint {
		lead = v.on.joint.lead()
	}
	return cmp.Or(j.Moves[lead.Name], &Moves{})
}

// watched knows two things of a trade that the new job has dropped, whatever its row says: what the old job made of
// its barrier, and that the barrier has applied since.
func (t *traveller) watched(c *contract, today *world, years float64) *contract {
	b := c.Barrier
	if t.New != nil || !b.Exists() || c.Ends != trade.NeitherEnds || b.HitStated && b.HitTime != trade.Never {
		return c
	}
	seen, end := *c, c.Expiry
	if b.Windowed {
		end = b.End
	}
	if t.old.fate.hits > 0 {
		seen.Barrier = b.HitAt(t.old.fate.hitAt - years)
		return &seen
	}
	if b.HasStart() || years == 0 {
		return c
	}
	seen.Barrier = b.Window(min(-years, end), end)
	v, err := verdictOn(&seen, today.market)
	if err != nil || v.hitAt == trade.Never {
		return c
	}
	seen.Barrier = seen.Barrier.HitAt(v.hitAt)
	return &seen
}

// redeem settles a dropped trade on rates that has only paid known amounts, since no job can hold one that has matured.
func (j *journey) redeem(t *traveller) {
	moves, s := j.Moves[t.OldAssets[0]], t.old.standing.Strip
	if moves == nil || s == nil || len(s.Instalments) > 1 || s.Known != nil {
		return
	}
	last := s.Instalments[0]
	if last.Flows != nil || !math.IsInf(last.Terms.Floor, -1) || last.Time >= moves.Years-tolerance {
		return
	}
	paid, at := last.Terms.Offset*t.Old.Notional, last.Time-moves.Years
	t.lost, t.events = nil, []Event{{Kind: Expired, Time: at}, {Kind: Paid, Time: at, Amount: paid}}
	t.reach(point{estimate: estimate{value: paid}}, ByTime)
	t.reach(point{}, ByCash)
}

// interval is the time from an old job to a new one. Its times are from the new date.
type interval struct {
	years    float64
	old, now *market.Settlement
	brought  []float64 // the payments that have fallen in it
}

// payment takes one whose time on the old date is known too.
func (i *interval) payment(paid, paidThen float64) float64 {
	if paid >= -tolerance || paidThen < -tolerance {
		return paid
	}
	i.brought = append(i.brought, paid)
	return 0
}

func (i *interval) dated(paid float64) float64 { return i.payment(paid, paid+i.years) }

// bringForward returns the contract itself if it has no such payment.
func (i *interval) bringForward(c *contract) *contract {
	later := *c
	switch {
	case c.Strip != nil:
		later.Strip = i.ofStrip(*c.Strip)
	case c.Payments != nil:
		later.Payments = slices.Clone(c.Payments)
		for k, paid := range c.Payments {
			later.Payments[k] = i.dated(paid)
		}
	default:
		for _, due := range dueTimes(c) {
			later.Payments = append(later.Payments, i.payment(i.now.Delivery(due), i.old.Delivery(due+i.years)))
		}
	}
	if i.brought == nil {
		return c
	}
	return &later
}

// dueTimes are those at which a trade on a spot fixes its payments.
func dueTimes(c *contract) []float64 {
	switch {
	case isScript(c):
		return c.Path.Script.Pays
	case c.Path != nil && c.Path.PaysEach:
		return c.Path.Fixings
	}
	return []float64{c.Expiry}
}

func (i *interval) ofStrip(s trade.Strip) *trade.Strip {
	periods := func(all []market.Period) []market.Period {
		all = slices.Clone(all)
		for k := range all {
			all[k].Payment = i.dated(all[k].Payment)
		}
		return all
	}
	s.Instalments = slices.Clone(s.Instalments)
	for k := range s.Instalments {
		c := &s.Instalments[k]
		if c.Paid != nil {
			c.Paid = new(i.dated(*c.Paid))
		}
		if leg := &c.Swap.Leg; leg.Schedule != nil {
			leg.Schedule = new(*leg.Schedule)
			leg.Schedule.Fixed, leg.Schedule.Floating = periods(leg.Schedule.Fixed), periods(leg.Schedule.Floating)
		}
	}
	return &s
}

// setsRateOf reports whether the new fixings may set a rate of a standing trade.
func (m *Moves) setsRateOf(c *contract) bool {
	return m.RateFixings && c.Strip != nil && slices.ContainsFunc(c.Strip.Instalments, func(c trade.Instalment) bool {
		s := c.Swap.Leg.Schedule
		return s != nil && (m.Days == 0 || slices.ContainsFunc(s.Floating, func(p market.Period) bool {
			return !p.IsSet() && (p.Fixing <= m.Years+tolerance || s.Overnight && p.Start <= m.Years+tolerance)
		}))
	})
}
