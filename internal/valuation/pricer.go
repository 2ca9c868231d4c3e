package valuation

import (
	"cmp"
	"context"
	"maps"
	"slices"
	"sync"
	"time"

	"github.com/lockstep-mc/lockstep/internal/base/fault"
	"github.com/lockstep-mc/lockstep/internal/fit/descriptor"
	"github.com/lockstep-mc/lockstep/internal/valuation/currency"
	"github.com/lockstep-mc/lockstep/internal/valuation/linkage"
	"github.com/lockstep-mc/lockstep/market"
	"github.com/lockstep-mc/lockstep/models"
	"github.com/lockstep-mc/lockstep/sim"
)

// Underlying is a market with its model.
type Underlying struct {
	Name   string
	Market market.Market
	Model  models.Model
	// Vols gives a calibrated model its vega and its vol scenarios. One whose parameters are given needs none.
	Vols *Vols
	// Conversion is the value of a unit of the domestic currency in the currency of the totals; 1 if zero.
	// Greeks and scenarios hold it fixed.
	Conversion float64
	// Currency is the domestic one, and the spot is the price in it of one unit of any Base. Where such pairs link it
	// to the Currency of a [Request], their spots take the place of Conversion, and move in Greeks and scenarios.
	Base, Currency string
	Tenors         []Tenor // if nil, the TenorsOf the market
	Clock          Clock   // nil if the times of its history are whole days, or no dates at all
}

// Clock turns an underlying's dates into times, which depend on its cut.
type Clock interface {
	Date(years float64) time.Time
	YearsTo(date time.Time) float64
}

// Position is a trade in a [Pricer], which knows it by its ID.
type Position struct {
	Trade
	Underlying string
	Labels     map[string]string // to total by
	Quanto     string            // the currency that it pays in, if that is not its underlying's
}

// Pricer keeps a book and what it has worked out about it. Make one with [NewPricer]. A figure is simulated once, and again only after its
// position or its underlying has been replaced; the bits are the same either way.
// It is safe for concurrent use, and [Pricer.Value] sees the book as it stood when it was called.
type Pricer struct {
	simulator sim.Simulator
	options   Options
	// Forgetful, if set before the first call of Value, keeps no figure for a later one.
	Forgetful bool
	// Spools lets it keep a big book's scenarios on the disk, from which [Valuation.Scenarios] reads them.
	Spools bool
	// Web, if set, lets a position be on a basket, read other assets, or be a quanto.
	Web *linkage.Web

	mutex       sync.Mutex
	underlyings map[string]*underlying
	positions   []*position // with nil for some that were removed
	places      map[string]int
	isPart      bool            // of a job
	pairs       []currency.Pair // those of that whole job
}

// underlying is never changed.
type underlying struct {
	Underlying
	refits *refits
	about  *descriptor.Descriptor
	joint  *jointUnderlying // nil for an asset
	era    era              // says which figures are current
}

type position struct {
	id, underlying string
	quanto         string
	labels         map[string]string
	notional       float64
	contract       *contract
	err            error
	memo           memo
}

func newPosition(given Position) *position {
	c, err := given.contract()
	return &position{
		id: given.ID, underlying: given.Underlying, quanto: given.Quanto, labels: maps.Clone(given.Labels),
		notional: given.Notional, contract: &c, err: err,
	}
}

// NewPricer returns one with an empty book.
func NewPricer(simulator sim.Simulator, o Options) (*Pricer, error) {
	p := new(Pricer)
	return p, p.Init(simulator, o)
}

// Init makes a zero pricer usable.
func (p *Pricer) Init(simulator sim.Simulator, o Options) error {
	if fault.IsNil(simulator) {
		return fault.BadInput("a simulator is needed")
	}
	if err := o.Check(); err != nil {
		return err
	}
	p.simulator, p.options, p.underlyings, p.places = simulator, o, map[string]*underlying{}, map[string]int{}
	return nil
}

func (p *Pricer) check() error {
	if p == nil || p.simulator == nil {
		return fault.BadInput("the pricer was not made by NewPricer")
	}
	return nil
}

// SetUnderlying adds one, or replaces the one of that name. The figures of the others are kept.
func (p *Pricer) SetUnderlying(u Underlying) error {
	if err := p.check(); err != nil {
		return err
	}
	var err error
	u.Model, err = checkRun(p.simulator, u.Market, u.Model, p.options)
	err = cmp.Or(err, fault.Within("conversion", u.Conversion, 0, 1e30), u.checkCurrencies())
	if u.Vols != nil {
		if err = cmp.Or(err, fault.Positive("typical", u.Vols.Typical)); u.Vols.Refit == nil {
			err = fault.BadInput("the vols need a function to refit the model")
		}
	}
	if err != nil {
		return err
	}
	if u.Tenors == nil {
		u.Tenors = TenorsOf(u.Market)
	}
	p.mutex.Lock()
	defer p.mutex.Unlock()
	p.underlyings[u.Name] = &underlying{Underlying: u, refits: newRefits(u), about: descriptor.Of(u.Model), era: era{origin: new(byte)}}
	return nil
}

// SetMarket gives an underlying a new spot or new curves under the same model, as a Greek or a scenario does.
// Nothing is calibrated again, not even for vega.
func (p *Pricer) SetMarket(name string, m market.Market) error {
	if err := p.check(); err != nil {
		return err
	}
	p.mutex.Lock()
	defer p.mutex.Unlock()
	old := p.underlyings[name]
	if old == nil {
		return errNoUnderlying(name)
	}
	if err := old.Model.Check(m); err != nil || old.Market == m {
		return err
	}
	moved := *old
	moved.Market, moved.Tenors, moved.era = m, TenorsOf(m), era{origin: new(byte)}
	if moved.Vols == nil {
		moved.refits = newRefits(moved.Underlying)
	}
	p.underlyings[name] = &moved
	return nil
}

func errNoUnderlying(name string) error {
	return fault.In("underlying", "there is none named %q", name)
}

// Put adds positions, or replaces those with the same IDs. A bad one has the error in its own [Valuation].
func (p *Pricer) Put(positions ...Position) {
	if p.check() != nil { // which Value reports
		return
	}
	p.mutex.Lock()
	defer p.mutex.Unlock()
	for _, given := range positions {
		held := newPosition(given)
		if place, known := p.places[given.ID]; known {
			p.positions[place] = held
		} else {
			p.places[given.ID], p.positions = len(p.positions), append(p.positions, held)
		}
	}
}

// Remove drops the positions with these IDs, if it has them.
func (p *Pricer) Remove(ids ...string) {
	if p.check() != nil {
		return
	}
	p.mutex.Lock()
	defer p.mutex.Unlock()
	for _, id := range ids {
		if place, known := p.places[id]; known {
			p.positions[place] = nil
			delete(p.places, id)
		}
	}
	if len(p.positions) > 2*len(p.places) {
		p.positions = slices.DeleteFunc(p.positions, func(held *position) bool { return held == nil })
		for place, held := range p.positions {
			p.places[held.id] = place
		}
	}
}

// Value returns the figures of the whole book. The error is for the whole run, and is the context's if that ended it.
func (p *Pricer) Value(ctx context.Context, r Request) (*Report, error) {
	return p.value(ctx, r, engine{})
}

// value takes an engine that has at most a draft or a survey.
func (p *Pricer) value(ctx context.Context, r Request, e engine) (*Report, error) {
	if err := cmp.Or(p.check(), fault.Context(ctx)); err != nil {
		return nil, err
	}
	book, err := p.snapshot(&r)
	if err == nil && e.draft != nil {
		err = e.draft.open(book)
	}
	if err != nil {
		return nil, err
	}
	e.dualBound = r.DualBound
	for i := 0; r.DualBound && i < len(book); i++ {
		if v := book[i]; v.standing != nil && hasExercise(v.standing) {
			v.memo.forget()
		}
	}
	e.simulator, e.Options, e.byBlock = p.simulator, p.options, p.options.needsBlocks() || r.NeedsBlocks()
	shown := r.Progress
	if shown == nil {
		shown = p.options.Progress
	}
	batches := valuer{
		engine: e, byTrade: !r.TotalsAlone && e.draft == nil, remembers: !p.Forgetful && e.draft == nil,
		batchBytes: cmp.Or(r.BatchBytes, usualBatchBytes), shown: shown,
	}
	if r.wantsTotals() && e.draft == nil {
		batches.ledger = newLedger(r.TotalsBy, r.ByAsset, r.CrossGamma)
	}
	if p.Spools {
		batches.spool = newSpool(batches.batchBytes)
	}
	if err := batches.value(ctx, book); err != nil {
		return nil, err
	}
	report := &Report{Trades: make([]Valuation, len(book))}
	for i, v := range book {
		if r.ByParameter && v.on != nil && !v.isJoint {
			report.nameParameters(v.on)
		}
		if v.estimates[0].err == nil {
			v.doubts = e.doubtsOf(v.doubts, v.contract, v.notional, v.on.Market, v.on.about.Reach, v.estimates[0])
			v.doubts.noQuotes = r.VegaByQuote && (v.on.Vols == nil || len(v.on.Vols.Quotes) == 0)
		}
		if price := &v.estimates[0]; v.isJoint && price.err == nil {
			v.doubts = v.on.joint.doubtsOf(v.doubts, v.contract, price.pathsRun > 0)
		} else if v.isJoint {
			price.err = v.on.joint.nameMissing(price.err)
		}
		report.Trades[i] = v.valuation()
	}
	if batches.ledger != nil {
		report.Totals = batches.ledger.totals(book)
	}
	return report, nil
}
