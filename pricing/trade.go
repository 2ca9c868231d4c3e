package pricing

import (
	"github.com/lockstep-mc/lockstep/internal/base/fault"
	"github.com/lockstep-mc/lockstep/internal/valuation"
	"github.com/lockstep-mc/lockstep/internal/valuation/trade"
	"github.com/lockstep-mc/lockstep/market"
)

// Trade is a position in a product. Times are in years from today, and payments in domestic currency.
type Trade struct {
	ID       string
	Notional float64 // negative is short, and zero is worth nothing
	Product  Product
}

// A trade may stand where its product does.
func (t Trade) product() trade.Product { return productOf(t.Product) }

func (t Trade) inner() valuation.Trade {
	return valuation.Trade{ID: t.ID, Notional: t.Notional, Product: productOf(t.Product)}
}

// Product is one of these, on a spot: [Vanilla], [Digital], [KnockOut], [KnockIn], [Touch], [NoTouch], [Asian], [Lookback],
// [ForwardStart], [TargetForward], [Autocallable], [RangeAccrual], or any of those [Paid] later. Their times may be in
// the past, and they then read the market's history. Or it is [PowerReverse], [ZeroBond], [Swap], [Swaption], [Cap] or
// [BondOption].
type Product interface {
	product() trade.Product
}

func productOf(p Product) trade.Product {
	if fault.IsNil(p) {
		return nil
	}
	return p.product()
}

// Vanilla is a European option.
type Vanilla struct {
	Option         market.OptionType
	Strike, Expiry float64
}

func (v Vanilla) product() trade.Product { return trade.Vanilla(v) }

// Digital pays 1 if it expires strictly in the money.
type Digital struct {
	Option         market.OptionType
	Strike, Expiry float64
}

func (d Digital) product() trade.Product { return trade.Digital(d) }

// KnockOut is an option that ends at the first hit, and then pays its rebate at once.
type KnockOut struct {
	Option         market.OptionType
	Strike, Expiry float64
	Barrier        Barrier
	Rebate         float64
}

func (k KnockOut) product() trade.Product { return k.option(false) }

func (k KnockOut) option(in bool) trade.Product {
	return trade.BarrierOption{
		Vanilla: trade.Vanilla{Option: k.Option, Strike: k.Strike, Expiry: k.Expiry},
		Knock:   Knock{k.Barrier, in}.inner(), Rebate: k.Rebate,
	}
}

// KnockIn is an option that exists only after a hit. Without one it pays its rebate at expiry.
type KnockIn struct {
	Option         market.OptionType
	Strike, Expiry float64
	Barrier        Barrier
	Rebate         float64
}

func (k KnockIn) product() trade.Product { return KnockOut(k).option(true) }

// Touch pays 1 if there is a hit.
type Touch struct {
	Expiry   float64
	Barrier  Barrier
	PayAtHit bool // and not at expiry
}

func (t Touch) product() trade.Product {
	return trade.Touch{Expiry: t.Expiry, Barrier: t.Barrier.terms, PayAtHit: t.PayAtHit}
}

// NoTouch pays 1 at expiry if there is no hit.
type NoTouch struct {
	Expiry  float64
	Barrier Barrier
}

func (n NoTouch) product() trade.Product {
	return trade.NoTouch{Expiry: n.Expiry, Barrier: n.Barrier.terms}
}

// Paid is a product on a spot with its own payment dates, in place of the market's deliveries: one date, or for a
// [TargetForward] or an [Autocallable] one for each fixing. A rebate at the hit still follows the hit.
// A payment today counts, and an earlier one does not.
type Paid struct {
	Product Product
	Dates   []float64
}

func (p Paid) product() trade.Product {
	return trade.Paid{Product: productOf(p.Product), Dates: p.Dates}
}
