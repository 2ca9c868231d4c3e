package study

import (
	"github.com/lockstep-mc/lockstep/internal/hook"
	"github.com/lockstep-mc/lockstep/internal/opinion/claim"
	"github.com/lockstep-mc/lockstep/market"
	"github.com/lockstep-mc/lockstep/pricing"
)

var barrierAhead = hook.BarrierAhead.(func(pricing.Product, market.Market) (claim.Barrier, bool, error))

// Terms are the levels of a trade that a picture of its paths shows.
type Terms struct {
	Product pricing.Product // without its dates of payment
	Strike  *float64
	Barrier claim.Barrier
	WasHit  bool      // by the trade's own word, the market's history or today's spot
	Range   []float64 // the ends of one in which a coupon accrues, which may be infinite
}

// termsOf takes nil for no product.
func termsOf(product pricing.Product, m market.Market) (t Terms, err error) {
	if paid, is := product.(pricing.Paid); is {
		product = paid.Product
	}
	t = Terms{Product: product, Strike: strikeOf(product), Barrier: claim.NoBarrier()}
	if accrual, is := product.(pricing.RangeAccrual); is {
		t.Range = []float64{accrual.Lower, accrual.Upper}
	}
	if product != nil {
		t.Barrier, t.WasHit, err = barrierAhead(product, m)
	}
	return t, err
}

// strikeOf returns nil unless the strike is a fixed level.
func strikeOf(product pricing.Product) *float64 {
	switch p := product.(type) {
	case pricing.Vanilla:
		return &p.Strike
	case pricing.Digital:
		return &p.Strike
	case pricing.KnockOut:
		return &p.Strike
	case pricing.KnockIn:
		return &p.Strike
	case pricing.Asian:
		return &p.Strike
	case pricing.Lookback:
		return p.Strike
	case pricing.TargetForward:
		return &p.Strike
	case pricing.Autocallable:
		return &p.Strike
	case pricing.Cap:
		return &p.Strike
	case pricing.BondOption:
		return &p.Strike
	case pricing.Swap:
		return &p.Rate
	case pricing.Swaption:
		return &p.Rate
	}
	return nil
}
