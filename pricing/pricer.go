package pricing

import (
	"context"

	"github.com/lockstep-mc/lockstep/internal/fit/quote"
	"github.com/lockstep-mc/lockstep/internal/valuation"
	"github.com/lockstep-mc/lockstep/internal/valuation/face"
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
}

// Position is a trade in a [Pricer], which knows it by its ID.
type Position struct {
	Trade
	Underlying string
	Labels     map[string]string // to total by
}

// AllVols asks [Vols] to move the whole surface.
const AllVols = -1

// Vols moves the quotes behind a calibrated model.
type Vols struct {
	// Typical is the lowest at-the-money vol. A bump moves all vols by a twentieth of it, or for volga a twelfth, and one
	// quote moves by a hundredth.
	Typical float64
	Quotes  []string // the names of those that can be moved alone
	// Refit calibrates the model again, with the shift added to the quote at that place, or to every vol for [AllVols].
	// It must be safe for concurrent use.
	Refit func(ctx context.Context, simulator sim.Simulator, quote int, shift float64) (models.Model, error)
	// Move may be nil. It is Refit for scenarios, and without it they can only move all vols alike, and not under [StickyStrike].
	Move func(ctx context.Context, simulator sim.Simulator, move QuoteMove) (models.Model, error)
}

func (v *Vols) inner() *valuation.Vols {
	if v == nil {
		return nil
	}
	vols := &valuation.Vols{Typical: v.Typical, Quotes: v.Quotes, Refit: v.Refit}
	if move := v.Move; move != nil {
		vols.Shock = func(ctx context.Context, simulator sim.Simulator, change quote.Change, spot float64) (models.Model, error) {
			return move(ctx, simulator, QuoteMove{spot, change})
		}
	}
	return vols
}

// Pricer keeps a book and what it has worked out about it. Make one with [NewPricer]. A figure is simulated once, and again only after its
// position or its underlying has been replaced; the bits are the same either way.
// It is safe for concurrent use, and [Pricer.Value] sees the book as it stood when it was called.
type Pricer struct{ book valuation.Pricer }

// NewPricer returns one with an empty book.
func NewPricer(simulator sim.Simulator, o Options) (*Pricer, error) {
	p := new(Pricer)
	if err := p.book.Init(simulator, o.inner()); err != nil {
		return nil, err
	}
	return p, nil
}

func (p *Pricer) inner() *valuation.Pricer {
	if p == nil {
		return nil
	}
	return &p.book
}

// SetUnderlying adds one, or replaces the one of that name. The figures of the others are kept.
func (p *Pricer) SetUnderlying(u Underlying) error {
	return p.inner().SetUnderlying(valuation.Underlying{
		Name: u.Name, Market: u.Market, Model: u.Model, Vols: u.Vols.inner(),
		Conversion: u.Conversion, Base: u.Base, Currency: u.Currency,
	})
}

// SetMarket gives an underlying a new spot or new curves under the same model, as a Greek or a scenario does.
// Nothing is calibrated again, not even for vega.
func (p *Pricer) SetMarket(name string, m market.Market) error { return p.inner().SetMarket(name, m) }

// Put adds positions, or replaces those with the same IDs. A bad one has the error in its own [Valuation].
func (p *Pricer) Put(positions ...Position) {
	p.inner().Put(face.Each(positions, func(held Position) valuation.Position {
		return valuation.Position{Trade: held.inner(), Underlying: held.Underlying, Labels: held.Labels}
	})...)
}

// Remove drops the positions with these IDs, if it has them.
func (p *Pricer) Remove(ids ...string) { p.inner().Remove(ids...) }

// Value returns the figures of the whole book. The error is for the whole run, and is the context's if that ended it.
func (p *Pricer) Value(ctx context.Context, r Request) (*Report, error) {
	report, err := p.inner().Value(ctx, r.inner())
	if err != nil {
		return nil, err
	}
	return &Report{face.Each(report.Trades, valuationOf), face.Each(report.Totals, totalOf), report.Parameters}, nil
}
