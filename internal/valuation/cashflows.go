package valuation

import (
	"cmp"
	"context"
	"slices"

	"github.com/lockstep-mc/lockstep/internal/base/fault"
)

// Flow is what a trade is expected to pay at a time, or in a bucket.
type Flow struct {
	When
	Certain bool // its amount is already fixed
	// Amount is the present value over the zero bond, which is the mean payment if rates are certain.
	Amount, Value Estimate
}

// Chance is the risk-neutral one of an event.
type Chance struct {
	Event   string
	InAll   Estimate // zero if it repeats
	ByDate  []DatedChance
	Certain bool // the past has settled it
	// Repeats says that each date has a chance of its own, as a cap's do. Otherwise each is that of the first time.
	Repeats bool
}

// DatedChance is that of an event at a time, or in a bucket.
type DatedChance struct {
	When
	Estimate
}

// Outlook is a position's flows and chances. Its Valuation has only the price, which the flows' values add up to.
type Outlook struct {
	Valuation
	Flows   []Flow
	Chances []Chance
	Life    *Estimate // in years; nil unless the trade may yet end early
}

// Cashflows is the outlook of a whole book.
type Cashflows struct {
	Trades []Outlook
	Totals []FlowTotal
}

// CheckForCashflows reports what makes the options unusable for those.
func (o Options) CheckForCashflows() error { return o.checkBlocks("cash flows") }

// Cashflows returns the book's, with totals for all of it and for each value of some labels. It remembers nothing.
func (p *Pricer) Cashflows(ctx context.Context, totalsBy []string) (*Cashflows, error) {
	if err := cmp.Or(p.check(), fault.Context(ctx)); err != nil {
		return nil, err
	}
	if err := p.options.CheckForCashflows(); err != nil {
		return nil, err
	}
	p.mutex.Lock()
	book, _ := p.held(nil)
	p.mutex.Unlock()
	k := &diaryKeeper{
		engine: engine{simulator: p.simulator, Options: p.options, byBlock: true}, totals: newFlowLedger(totalsBy, book),
		outlooks: make([]Outlook, len(book)), buckets: map[*underlying]buckets{},
	}
	var sound []*valued
	for _, v := range book {
		if v.estimates == nil {
			sound = append(sound, v)
		} else {
			k.outlooks[v.place].Valuation = v.valuation()
		}
	}
	sortForSharing(sound)
	var b *bumper
	for done := 0; done < len(sound); {
		batch := nextBatch(sound[done:])
		if u := batch[0].sharedOn(); b == nil || b.underlying != u || u == nil {
			b = newBumper(ctx, k.engine, u)
		}
		shown := progress(p.options.Progress).part(float64(done)/float64(len(sound)), float64(done+len(batch))/float64(len(sound)))
		if err := k.keep(b, batch, shown); err != nil {
			return nil, err
		}
		done += len(batch)
	}
	return &Cashflows{Trades: k.outlooks, Totals: k.totals.close()}, ctx.Err()
}

// sharedOn is nil for the joint trades, which all share their assets' paths.
func (v *valued) sharedOn() *underlying {
	if v.isJoint {
		return nil
	}
	return v.on
}

// sortForSharing also sets the order in which the totals are added up.
func sortForSharing(book []*valued) {
	assets := func(v *valued) []string {
		if v.isJoint {
			return v.on.joint.Assets
		}
		return nil
	}
	slices.SortFunc(book, func(a, b *valued) int {
		return cmp.Or(slices.Compare(assets(a), assets(b)), cmp.Compare(a.on.Name, b.on.Name),
			cmp.Compare(a.contract.Expiry, b.contract.Expiry), cmp.Compare(a.place, b.place))
	})
}

// nextBatch takes the first trades that can share paths, as far as their diaries fit in memory.
func nextBatch(book []*valued) []*valued {
	const bytesPerTap, usualTaps = 512, 16
	size, bytes := 0, 0
	for ; size < len(book) && bytes < usualBatchBytes/4 && book[size].sharedOn() == book[0].sharedOn(); size++ {
		c, dates := book[size].standing, 0
		switch {
		case c.Strip != nil:
			dates = len(c.Strip.Instalments)
		case isScript(c):
			dates = len(c.Path.Script.Pays)
		case c.Path != nil && c.Path.PaysEach:
			dates = len(c.Path.Fixings)
		}
		bytes += bytesPerTap*(usualTaps+2*dates) + book[size].wovenBytes()/4
	}
	return book[:size]
}

// diaryKeeper takes a book through the engine a batch at a time.
type diaryKeeper struct {
	engine
	buckets  map[*underlying]buckets
	outlooks []Outlook
	totals   *flowLedger
}

func (k *diaryKeeper) keep(b *bumper, batch []*valued, shown progress) error {
	tasks := make([]*task, len(batch))
	for i, v := range batch {
		if k.buckets[v.on] == nil {
			k.buckets[v.on] = newBuckets(v.on.calendar())
		}
		tasks[i] = k.newTask(v.standing, v.notional, b.on(v.on).today)
		tasks[i].diary = &diary{buckets: k.buckets[v.on]}
	}
	if err := k.runToTarget(b.ctx, tasks, shown); err != nil {
		return err
	}
	for i, v := range batch {
		k.close(v, tasks[i])
	}
	return nil
}

// close turns a task's diary into the position's outlook.
func (k *diaryKeeper) close(v *valued, t *task) {
	o, d, calendar, price := &k.outlooks[v.place], t.diary, v.on.calendar(), t.estimate
	var flows []timed
	if price.err == nil {
		if d.settleHits(v.contract, t.world.market); v.contract.Strip != nil {
			d.settleKnock(v.contract.Strip, v.standing.Strip)
		}
		flows = d.closeFlows(t)
		o.Chances, o.Life = d.closeChances(t.contract.Expiry, func(s span) When { return s.in(calendar) })
	}
	for _, f := range flows {
		price.err = cmp.Or(price.err, f.value.err, f.amount.err)
		o.Flows = append(o.Flows, Flow{f.in(calendar), f.fixed, f.amount.public(), f.value.public()})
	}
	for _, c := range o.Chances {
		price.err = cmp.Or(price.err, c.InAll.Err)
	}
	switch {
	case price.err != nil && v.isJoint:
		*o, price = Outlook{}, estimate{err: v.on.joint.nameMissing(price.err)}
	case price.err != nil:
		*o, price = Outlook{}, estimate{err: price.err}
	default:
		v.doubts.heavyTail = heavyTail(t.forwards)
		if v.doubts = k.doubtsOf(v.doubts, v.contract, v.notional, v.on.Market, v.on.about.Reach, price); v.isJoint {
			v.doubts = v.on.joint.doubtsOf(v.doubts, v.contract, price.pathsRun > 0)
		}
		k.totals.add(v, flows, o.Flows)
	}
	price.spread = nil
	v.estimates = []estimate{price}
	if o.Valuation = v.valuation(); price.err == nil {
		o.Currency = v.on.Currency
	}
}
