package pricing

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/lockstep-mc/lockstep/internal/fault"
	"github.com/lockstep-mc/lockstep/internal/numeric"
	"github.com/lockstep-mc/lockstep/market"
	"github.com/lockstep-mc/lockstep/sim"
)

// rateBook is the options on one rate, as vanillas on a spot with no carry. Each is a part of some trade.
type rateBook struct {
	Book
	place  int   // of these options within their trades
	owners []int // each one's trade
}

type rateKey struct {
	leg   market.Leg
	place int
}

// placeRateOptions splits a trade into its options.
func (p *planner) placeRateOptions(m member, model rateSmileModel) error {
	if m.strip.knock.Barrier.exists() || m.strip.claims[0].swap.Side == 0 {
		return fault.In("type", "this trade needs the model hull-white, since sabr moves each rate on its own")
	}
	for place, c := range m.strip.claims {
		leg := c.swap.Leg
		rate, annuity := p.book.Market.Domestic.Swap(leg)
		key := rateKey{leg, place}
		if p.byRate[key] == nil {
			sabr, err := model.At(leg.Start, leg.Tenor())
			if err != nil {
				return err
			}
			p.byRate[key] = &rateBook{Book: Book{Market: market.Market{Spot: rate}, Model: sabr}, place: place}
			p.rateBooks = append(p.rateBooks, p.byRate[key])
		}
		b := p.byRate[key]
		option := Trade{Notional: annuity * p.book.Trades[m.index].Notional, Product: Vanilla{c.swap.Side, c.swap.Rate, c.time}}
		b.Trades, b.owners = append(b.Trades, option), append(b.owners, m.index)
	}
	return nil
}

// priceRateBooks adds each option to its trade. The options of one trade have different seeds, so their variances add,
// and they are added in the order of their places, so the rest of the book cannot change the sum.
func priceRateBooks(ctx context.Context, simulator sim.Simulator, books []*rateBook, o Options, results []Result) error {
	slices.SortStableFunc(books, func(a, b *rateBook) int { return cmp.Compare(a.place, b.place) })
	for i, b := range books {
		own := Options{Paths: o.Paths, Seed: o.Seed + uint64(b.place)*0x9E3779B97F4A7C15, StepsPerYear: o.StepsPerYear}
		parts, err := make([]Result, len(b.Trades)), error(nil)
		unusable := b.Model.Check(b.Market)
		if unusable == nil {
			if parts, err = Price(ctx, simulator, b.Book, own); err != nil {
				return err
			}
		}
		for k, part := range parts {
			total := &results[b.owners[k]]
			if err := cmp.Or(total.Err, unusable, part.Err); err != nil {
				*total = Result{ID: total.ID, Err: err}
				continue
			}
			total.Price, total.Paths = total.Price+part.Price, max(total.Paths, part.Paths)
			total.StdErr = math.Sqrt(numeric.Square(total.StdErr) + numeric.Square(part.StdErr))
		}
		o.report(float64(i+1) / float64(len(books)))
	}
	return nil
}
