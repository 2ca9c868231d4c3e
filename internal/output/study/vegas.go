package study

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/lockstep-mc/lockstep/internal/fit/descriptor"
	"github.com/lockstep-mc/lockstep/internal/valuation"
	"github.com/lockstep-mc/lockstep/models"
	"github.com/lockstep-mc/lockstep/sim"
)

// mostVegaQuotes bounds the derivatives of a calibration.
const mostVegaQuotes = 128

// Vegas are those of a book's total, per unit of each quote.
type Vegas struct {
	ByQuote []valuation.Estimate
	Trades  int
	Paths   int64
}

var errBumps = errors.New("some trades need two more calibrations for each quote")

// Vegas is for the book of one underlying that has Vols. It refuses what would cost much more than the ladders do.
func (b *Book) Vegas(ctx context.Context) (Vegas, error) {
	u := b.underlyings[0]
	switch quotes := len(u.Vols.Quotes); {
	case b.absent != nil:
		return Vegas{}, b.absent
	case quotes > mostVegaQuotes:
		return Vegas{}, fmt.Errorf("the market has %d quotes, and the page works out at most %d", quotes, mostVegaQuotes)
	case b.work > hugeBook:
		return Vegas{}, fmt.Errorf("the book has %d trades, and the page works them out for at most %d", b.work, hugeBook)
	}
	if descriptor.Of(u.Model).ByPaths {
		u.Vols = new(*u.Vols)
		u.Vols.Refit = func(context.Context, sim.Simulator, int, float64) (models.Model, error) { return nil, errBumps }
	}
	pricer, err := b.newPricer([]valuation.Underlying{u}, b.paths())
	if err != nil {
		return Vegas{}, err
	}
	total, err := totalOf(ctx, pricer, valuation.Request{VegaByQuote: true})
	if slices.ContainsFunc(total.VegaByQuote, func(e valuation.Estimate) bool { return errors.Is(e.Err, errBumps) }) {
		err = errBumps
	}
	return Vegas{total.VegaByQuote, total.Trades, b.paths()}, err
}
