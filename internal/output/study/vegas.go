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

const (
	// mostVegaQuotes bounds the derivatives of a calibration.
	mostVegaQuotes = 128
	// vegaWork is the trades times the paths that any page can afford. Beyond it, the vegas may cost about what the run did,
	// and a path with all of them costs about dearerThanAPrice without.
	vegaWork, dearerThanAPrice = 1 << 24, 64
)

// Vegas are those of a book's total, per unit of each quote.
type Vegas struct {
	ByQuote []valuation.Estimate
	Trades  int
	Paths   int64
}

var errBumps = errors.New("some trades need two more calibrations for each quote")

// Vegas is for the book of one underlying that has Vols. It refuses what would cost too much.
func (b *Book) Vegas(ctx context.Context) (Vegas, error) {
	u, paths := b.underlyings[0], b.lab.upTo(fewestLadderPaths, mostLadderPaths)
	for paths > allBlocks && paths*int64(b.work) > vegaWork {
		paths /= 2
	}
	switch quotes := len(u.Vols.Quotes); {
	case b.absent != nil:
		return Vegas{}, b.absent
	case quotes > mostVegaQuotes:
		return Vegas{}, fmt.Errorf("the market has %d quotes, and the page works out at most %d", quotes, mostVegaQuotes)
	case paths*int64(b.work) > vegaWork && paths*dearerThanAPrice > b.lab.Options.Paths:
		return Vegas{}, fmt.Errorf("for %d trades they would cost more than the run", b.work)
	}
	if descriptor.Of(u.Model).ByPaths {
		u.Vols = new(*u.Vols)
		u.Vols.Refit = func(context.Context, sim.Simulator, int, float64) (models.Model, error) { return nil, errBumps }
	}
	pricer, err := b.newPricer([]valuation.Underlying{u}, paths)
	if err != nil {
		return Vegas{}, err
	}
	total, err := totalOf(ctx, pricer, valuation.Request{VegaByQuote: true})
	if slices.ContainsFunc(total.VegaByQuote, func(e valuation.Estimate) bool { return errors.Is(e.Err, errBumps) }) {
		err = errBumps
	}
	return Vegas{total.VegaByQuote, total.Trades, paths}, err
}
