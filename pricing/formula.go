package pricing

import (
	"context"

	"github.com/lockstep-mc/lockstep/formula"
	"github.com/lockstep-mc/lockstep/internal/base/fault"
	"github.com/lockstep-mc/lockstep/internal/fits"
	"github.com/lockstep-mc/lockstep/internal/opinion/barrier"
	"github.com/lockstep-mc/lockstep/internal/opinion/claim"
	"github.com/lockstep-mc/lockstep/market"
	"github.com/lockstep-mc/lockstep/models"
)

// Formula is [Price] by closed forms and quadrature. docs/second-opinions.md lists the trades and models that have one.
// The error of any other trade matches [errors.ErrUnsupported]. A price that is only approximate has a note.
func Formula(book Book) ([]Result, error) {
	return FormulaContext(context.Background(), book, 1)
}

// FormulaContext is [Formula] on some threads, or on every core for zero. It stops when the context ends, which matters
// since a barrier with thousands of dates takes seconds.
func FormulaContext(ctx context.Context, book Book, threads int) ([]Result, error) {
	return book.opinions(ctx, threads, func(t *task, product Product) (opinion, error) {
		switch {
		case t.contract.strip != nil:
			return t.world.rateFormula(t.contract.strip)
		case !hasSpot(t.world.model):
			return opinion{}, errNoSpot
		case t.contract.story != nil:
			return t.pathFormula(product)
		}
		return t.asClaim(func(c claim.Option, model models.Model) (opinion, error) {
			return claimFormula(ctx, book.Market, model, c)
		})
	})
}

const (
	haganNote    = "SABR's price is by Hagan's expansion, and not exact"
	strainedNote = "SABR's price is by Hagan's expansion, and may be far off: the vol of vol is too high, or the boundary too near, for this expiry"
)

func claimFormula(ctx context.Context, m market.Market, model models.Model, c claim.Option) (o opinion, err error) {
	if flat, is := model.(models.BlackScholes); is {
		c = c.Shortened() // so that the carry is flat over the watch alone
		o.value, err = barrier.Price(ctx, m, flat.Vol, c)
		o.note = barrier.Note(m, c)
		return o, err
	}
	if c.Barrier.Exists() {
		return o, fault.Unsupported("method", "a barrier has a formula only under black-scholes, at one vol")
	}
	option := formula.European{Option: c.Type, Strike: c.Strike, Expiry: c.Expiry, Digital: c.Digital}
	switch model := model.(type) {
	case models.Heston:
		floor := m.Floor(c.Expiry)
		option.Strike -= floor
		o.value, err = formula.Heston(model, m.Forward(c.Expiry)-floor, option)
	case models.SABR:
		o, err = sabrFormula(m, model, option)
	default:
		err = fault.Unsupported("method", "an option on a spot has a formula only under black-scholes, heston and sabr")
	}
	o.value = m.Domestic.Discount(c.Paid) * (c.IfMissed.Options*o.value + c.IfMissed.Cash)
	return o, err
}

// sabrFormula is undiscounted.
func sabrFormula(m market.Market, model models.SABR, e formula.European) (o opinion, err error) {
	model, forward, scale := fits.SABROnSpot(m, model, e.Expiry)
	e.Strike /= scale
	exact := false
	if o.value, exact, err = formula.SABR(model, forward, e); !exact {
		if o.note = haganNote; fits.StrainsHagan(model, forward, e.Expiry) {
			o.note = strainedNote
		}
	}
	if !e.Digital {
		o.value *= scale
	}
	return o, err
}
