package pricing

import (
	"github.com/lockstep-mc/lockstep/internal/valuation/trade"
	"github.com/lockstep-mc/lockstep/market"
)

// ZeroBond pays 1.
type ZeroBond struct {
	Expiry float64
}

func (z ZeroBond) product() trade.Product { return trade.ZeroBond(z) }

// The sides of a swap, as options on its rate.
const (
	Payer    = market.Call // of the fixed rate
	Receiver = market.Put
)

// Swap exchanges a fixed rate for the floating one.
type Swap struct {
	Side market.OptionType
	Rate float64
	Leg  market.Leg
}

func (s Swap) product() trade.Product { return trade.Swap(s) }

// Swaption is the right to enter a swap at its start.
type Swaption Swap

func (s Swaption) product() trade.Product { return trade.Swaption(s) }

// Cap is an option on each period's rate, which is set at the period's start and paid at its end. A put is a floor.
// A first period that starts today counts.
type Cap struct {
	Option market.OptionType
	Strike float64
	Leg    market.Leg
	// Knock, if it has a barrier, tests each period's rate against it. A hit settles that period and all later ones.
	Knock Knock
	// EachPeriod makes a hit settle its own period alone.
	EachPeriod bool
}

func (c Cap) product() trade.Product {
	return trade.Cap{Option: c.Option, Strike: c.Strike, Leg: c.Leg, Knock: c.Knock.inner(), EachPeriod: c.EachPeriod}
}

// Knock is a barrier that ends a trade, or with In starts it. The zero value is none.
type Knock struct {
	Barrier Barrier
	In      bool
}

func (k Knock) inner() trade.Knock { return trade.Knock{Barrier: k.Barrier.terms, In: k.In} }

// BondOption is an option on the payments that fall after its expiry. Its strike is a dirty price.
type BondOption struct {
	Option         market.OptionType
	Strike, Expiry float64
	Cashflows      []market.Cashflow
	// Knock, if it has a barrier, watches the value of all the payments still to come.
	Knock Knock
}

func (b BondOption) product() trade.Product {
	return trade.BondOption{
		Option: b.Option, Strike: b.Strike, Expiry: b.Expiry, Cashflows: b.Cashflows, Knock: b.Knock.inner(),
	}
}

// PowerReverse is the coupons of a power-reverse dual-currency note. At the end of each period it pays, for the period's
// length, the rate ForeignCoupon spot / Reference - DomesticCoupon, held between Floor and Cap.
type PowerReverse struct {
	Leg                           market.Leg
	ForeignCoupon, DomesticCoupon float64
	Reference                     float64
	Floor                         float64
	Cap                           *float64 // none if nil
}

func (p PowerReverse) product() trade.Product { return trade.PowerReverse(p) }
