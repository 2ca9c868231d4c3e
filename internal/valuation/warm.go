package valuation

import (
	"context"
	"slices"

	"github.com/lockstep-mc/lockstep/internal/base/fault"
	"github.com/lockstep-mc/lockstep/internal/fit/descriptor"
	"github.com/lockstep-mc/lockstep/internal/fit/quote"
	"github.com/lockstep-mc/lockstep/market"
	"github.com/lockstep-mc/lockstep/models"
	"github.com/lockstep-mc/lockstep/sim"
)

// State is an underlying that can serve many pricers, and keeps its refits between them. It never changes.
type State struct{ u *underlying }

// era is the same for any two states on which every trade that both can price has the same figures.
type era struct {
	origin *byte
	moved  bool // from its origin, to the spot under the rule
	spot   float64
	sticky Sticky
}

// NewState checks an underlying, for pricers that have these options.
func NewState(simulator sim.Simulator, u Underlying, o Options) (State, error) {
	p, err := NewPricer(simulator, o)
	if err == nil {
		err = p.SetUnderlying(u)
	}
	if err != nil {
		return State{}, err
	}
	return State{p.underlyings[u.Name]}, nil
}

// WithFiguresOf vouches that a figure which was found on another state holds on this one.
func (s State) WithFiguresOf(other State) State {
	u := *s.u
	u.era = other.u.era
	return State{&u}
}

// WithRefitsOf vouches that the two have the same market, model and quotes.
func (s State) WithRefitsOf(other State) State {
	u := *s.u
	u.refits = other.u.refits
	return State{&u}
}

// AtSpot moves the spot as a scenario does: the curves stay, and the model follows the sticky rule.
func (s State) AtSpot(ctx context.Context, simulator sim.Simulator, spot float64, sticky Sticky) (State, error) {
	from := s.u
	if spot == from.Market.Spot {
		return s, nil
	}
	u := *from
	u.Market.Spot, u.Tenors, u.era.spot, u.era.moved = spot, from.tenorsAtAnySpot(), spot, true
	if err := fault.Join(fault.Finite("spot", spot), u.checkCurrencies()); err != nil {
		return s, err
	}
	if err := from.Model.Check(u.Market); err != nil {
		return s, err
	}
	if !from.keepsModel(sticky) {
		model, err := from.modelAfter(ctx, simulator, quote.Change{}, spot, sticky)
		if err != nil {
			return s, err
		}
		u.Model, u.about, u.Vols, u.era.sticky = model, descriptor.Of(model), from.volsAt(spot, sticky), sticky
	}
	if u.Vols == nil || u.Vols != from.Vols {
		u.refits = newRefits(u.Underlying)
	}
	return State{&u}, u.Model.Check(u.Market)
}

// tenorsAtAnySpot keeps a curve that forwards imply as it is at the spot of their quotes.
func (u *underlying) tenorsAtAnySpot() []Tenor {
	tenors := slices.Clone(u.Tenors)
	for i, t := range tenors {
		if t.Follow == nil {
			continue
		}
		tenors[i].Follow = func(m market.Market) (market.Market, error) {
			spot := m.Spot
			m.Spot = u.Market.Spot
			m, err := t.Follow(m)
			m.Spot = spot
			return m, err
		}
	}
	return tenors
}

// volsAt moves the quotes at their own spot, and then the spot under the rule, as a scenario does. It gives no derivatives.
func (u *underlying) volsAt(spot float64, sticky Sticky) *Vols {
	if u.Vols == nil {
		return nil
	}
	shock := func(ctx context.Context, simulator sim.Simulator, change quote.Change, spotMove float64) (models.Model, error) {
		return u.modelAfter(ctx, simulator, change, spot+spotMove, sticky)
	}
	refit := func(ctx context.Context, simulator sim.Simulator, place int, shift float64) (models.Model, error) {
		switch {
		case sticky == StickyStrike && place == AllVols:
			return shock(ctx, simulator, quote.Change{Level: quote.TermShift{{Size: shift}}}, 0)
		case sticky == StickyStrike:
			return nil, fault.Unsupported("sticky", "the spot has moved under vols that stay by strike, so the quotes are of another spot; "+
				"recalibrate for a vega by quote")
		}
		model, err := u.refits.model(ctx, simulator, volShift{quote: place, size: shift})
		if err != nil {
			return nil, err
		}
		bumped := *u
		bumped.Model = model
		return bumped.withLocalVolHeld(ctx, simulator, quote.Change{}, spot)
	}
	return &Vols{Typical: u.Vols.Typical, Quotes: u.Vols.Quotes, Refit: refit, Shock: shock}
}

// Held is a position that can serve many pricers, and keeps its figures between them.
type Held struct{ p *position }

// Hold returns one with no figures yet.
func Hold(given Position) Held { return Held{newPosition(given)} }

// Err is what is wrong with its terms.
func (h Held) Err() error { return h.p.err }

// TakeFiguresOf vouches that the two differ at most in their labels.
func (h Held) TakeFiguresOf(other Held) { h.p.memo.copyFrom(&other.p.memo) }

// Misses rises whenever a figure is asked of it that it has not kept.
func (h Held) Misses() int {
	h.p.memo.mutex.Lock()
	defer h.p.memo.mutex.Unlock()
	return h.p.memo.misses
}

// Take gives a new pricer its underlyings and its book, for [Pricer.Value] alone.
func (p *Pricer) Take(states []State, book []Held) {
	for _, s := range states {
		p.underlyings[s.u.Name] = s.u
	}
	for _, h := range book {
		p.positions = append(p.positions, h.p)
	}
}
