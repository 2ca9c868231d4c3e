package study

import (
	"github.com/lockstep-mc/lockstep/internal/opinion/claim"
	"github.com/lockstep-mc/lockstep/internal/valuation"
	"github.com/lockstep-mc/lockstep/internal/valuation/trade"
	"github.com/lockstep-mc/lockstep/market"
)

// Terms are the levels of a trade that a picture of its paths shows.
type Terms struct {
	Product trade.Product // without its dates of payment
	Strike  *float64
	Barrier claim.Barrier
	WasHit  bool      // by the trade's own word, the market's history or today's spot
	Range   []float64 // the ends of one in which a coupon accrues, which may be infinite
}

// termsOf takes nil for no product.
func termsOf(product trade.Product, m market.Market) (Terms, error) {
	if product == nil {
		return Terms{Barrier: claim.NoBarrier()}, nil
	}
	product = trade.Bare(product)
	summary := product.Summary()
	watch, hit, err := valuation.BarrierAhead(product, m)
	return Terms{product, summary.Strike, claim.Barrier(watch), hit, summary.Range}, err
}
