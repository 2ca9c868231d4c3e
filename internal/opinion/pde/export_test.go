package pde

import (
	"context"

	"github.com/lockstep-mc/lockstep/internal/opinion/claim"
	"github.com/lockstep-mc/lockstep/market"
	"github.com/lockstep-mc/lockstep/models"
)

// OnEachLevel gives a vanilla's or a knock-out's prices on the three grids, before they are extrapolated.
func OnEachLevel(
	ctx context.Context, m market.Market, model models.Model, o claim.Option, refinement int,
) (prices [len(levels)]float64, err error) {
	parts, err := plan(ctx, m, model, o, refinement)
	if err != nil {
		return prices, err
	}
	prices, err = parts[0].onEachLevel(ctx, refinement)
	for i := range prices {
		prices[i] *= m.Domestic.Discount(o.Paid)
	}
	return prices, err
}
