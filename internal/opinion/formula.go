package opinion

import (
	"context"

	"github.com/lockstep-mc/lockstep/formula"
	"github.com/lockstep-mc/lockstep/internal/base/fault"
	"github.com/lockstep-mc/lockstep/internal/fit/descriptor"
	"github.com/lockstep-mc/lockstep/internal/opinion/barrier"
	"github.com/lockstep-mc/lockstep/internal/opinion/claim"
	"github.com/lockstep-mc/lockstep/internal/valuation"
	"github.com/lockstep-mc/lockstep/market"
	"github.com/lockstep-mc/lockstep/models"
)

// Formula prices a book by closed forms and quadrature, on every core if threads is zero.
func Formula(ctx context.Context, book valuation.Book, threads int) ([]valuation.Result, error) {
	return valuation.Appraise(ctx, book, threads, func(u valuation.Unit) (opinion, error) {
		switch c := u.Contract(); {
		case c.Strip != nil:
			return rateFormula(book.Market.Domestic, u.Model(), c.Strip)
		case !u.Model().HasSpot():
			return opinion{}, valuation.ErrNoSpot
		case c.Path != nil:
			return u.AsPath(func(fixed []float64) (opinion, error) { return pathFormula(book.Market, u, fixed) })
		}
		return asClaim(u, func(c claim.Option, model models.Model) (opinion, error) {
			return claimFormula(ctx, book.Market, model, c)
		})
	})
}

const (
	haganNote    = "SABR's price is by Hagan's expansion, and not exact"
	strainedNote = "SABR's price is by Hagan's expansion, and may be far off: " +
		"the vol of vol is too high, or the boundary too near, for this expiry"
)

func claimFormula(ctx context.Context, m market.Market, model models.Model, c claim.Option) (o opinion, err error) {
	if flat, is := model.(models.BlackScholes); is {
		c = c.Shortened() // so that the carry is flat over the watch alone
		o.Value, err = barrier.Price(ctx, m, flat.Vol, c)
		o.Note = barrier.Note(m, c)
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
		o.Value, err = formula.Heston(model, m.Forward(c.Expiry)-floor, option)
	case models.SABR:
		o, err = sabrFormula(m, model, option)
	default:
		err = fault.Unsupported("method", "an option on a spot has a formula only under black-scholes, heston and sabr")
	}
	o.Value = m.Domestic.Discount(c.Paid) * (c.IfMissed.Options*o.Value + c.IfMissed.Cash)
	return o, err
}

// sabrFormula is undiscounted.
func sabrFormula(m market.Market, model models.SABR, e formula.European) (o opinion, err error) {
	model, forward, scale := descriptor.SABROnSpot(m, model, e.Expiry)
	e.Strike /= scale
	exact := false
	o.Value, exact, err = formula.SABR(model, forward, e)
	if !exact {
		o.Note = haganNote
		if descriptor.StrainsHagan(model, forward, e.Expiry) {
			o.Note = strainedNote
		}
	}
	if !e.Digital {
		o.Value *= scale
	}
	return o, err
}
