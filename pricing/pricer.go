package pricing

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"
	"sync"

	"github.com/lockstep-mc/lockstep/internal/fault"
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
}

// Position is a trade in a [Pricer], which knows it by its ID.
type Position struct {
	Trade
	Underlying string
	Labels     map[string]string // to total by
}

// Pricer keeps a book and what it has worked out about it. A figure is simulated once, and again only after its
// position or its underlying has been replaced; the bits are the same either way.
// It is safe for concurrent use, and [Pricer.Value] sees the book as it stood when it was called.
type Pricer struct {
	simulator sim.Simulator
	options   Options

	mutex       sync.Mutex
	underlyings map[string]*underlying
	positions   []*position // with nil for some that were removed
	places      map[string]int
}

// underlying is never changed, so its address says which figures are current.
type underlying struct {
	Underlying
	refits *refits
}

type position struct {
	id, underlying string
	labels         map[string]string
	notional       float64
	contract       *contract
	err            error
	memo           memo
}

// NewPricer returns one with an empty book.
func NewPricer(simulator sim.Simulator, o Options) (*Pricer, error) {
	if fault.IsNil(simulator) {
		return nil, errors.New("a simulator is needed")
	}
	if err := o.Check(); err != nil {
		return nil, err
	}
	return &Pricer{simulator: simulator, options: o, underlyings: map[string]*underlying{}, places: map[string]int{}}, nil
}

// SetUnderlying adds one, or replaces the one of that name. The figures of the others are kept.
func (p *Pricer) SetUnderlying(u Underlying) error {
	err := cmp.Or(checkRun(p.simulator, u.Market, u.Model, p.options), fault.Within("conversion", u.Conversion, 0, 1e30))
	if u.Vols != nil {
		if err = cmp.Or(err, fault.Positive("typical", u.Vols.Typical)); u.Vols.Refit == nil {
			err = errors.New("the vols need a function to refit the model")
		}
	}
	if err != nil {
		return err
	}
	p.mutex.Lock()
	defer p.mutex.Unlock()
	p.underlyings[u.Name] = &underlying{u, newRefits(u)}
	return nil
}

// SetMarket gives an underlying a new spot or new curves under the same model, as a Greek or a scenario does.
// Nothing is calibrated again, not even for vega.
func (p *Pricer) SetMarket(name string, m market.Market) error {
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
	if moved.Market = m; moved.Vols == nil {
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
	p.mutex.Lock()
	defer p.mutex.Unlock()
	for _, given := range positions {
		c, err := given.contract()
		held := &position{id: given.ID, underlying: given.Underlying, labels: maps.Clone(given.Labels), notional: given.Notional, contract: &c, err: err}
		if place, known := p.places[given.ID]; known {
			p.positions[place] = held
		} else {
			p.places[given.ID], p.positions = len(p.positions), append(p.positions, held)
		}
	}
}

// Remove drops the positions with these IDs, if it has them.
func (p *Pricer) Remove(ids ...string) {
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
	return p.value(ctx, r, nil)
}

func (p *Pricer) value(ctx context.Context, r Request, d *draft) (*Report, error) {
	book, err := p.snapshot(r)
	if err != nil {
		return nil, err
	}
	e, shown := engine{p.simulator, p.options, p.options.needsBlocks() || r.needsBlocks(), d}, r.Progress
	if shown == nil {
		shown = p.options.Progress
	}
	withTotals := r.wantsTotals() && d == nil
	if err := e.value(ctx, book, withTotals, shown); err != nil {
		return nil, err
	}
	report := &Report{Trades: make([]Valuation, len(book))}
	for i, v := range book {
		report.Trades[i] = v.valuation()
		report.Trades[i].Expired = v.estimates[0].err == nil && v.contract.lastPayment(v.on.Market) < -tolerance
	}
	if withTotals {
		report.Totals = totalsOf(book, r.TotalsBy)
	}
	return report, nil
}

func (p *Pricer) snapshot(r Request) ([]*valued, error) {
	if err := r.Check(p.options); err != nil {
		return nil, err
	}
	r.Greeks = slices.Compact(slices.Sorted(slices.Values(r.Greeks)))
	p.mutex.Lock()
	defer p.mutex.Unlock()
	for _, s := range r.Scenarios {
		for name := range s.Shocks {
			if name != "" && p.underlyings[name] == nil {
				return nil, fmt.Errorf("scenario %q: %w", s.Name, errNoUnderlying(name))
			}
		}
	}
	measures := map[*underlying][]measure{}
	for _, u := range p.underlyings {
		measures[u] = r.measures(u)
	}
	book, all := make([]*valued, 0, len(p.places)), make([]valued, len(p.positions))
	for i, held := range p.positions {
		if held == nil {
			continue
		}
		v := &all[i]
		v.position, v.on, v.place = held, p.underlyings[held.underlying], len(book)
		if v.measures = measures[v.on]; v.on == nil || held.err != nil {
			v.measures, v.estimates = []measure{{}}, []estimate{{err: cmp.Or(held.err, errNoUnderlying(held.underlying))}}
		}
		book = append(book, v)
	}
	return book, nil
}
