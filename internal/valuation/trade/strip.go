package trade

import (
	"cmp"
	"math"
	"slices"

	"github.com/lockstep-mc/lockstep/internal/base/fault"
	"github.com/lockstep-mc/lockstep/internal/engine/param"
	"github.com/lockstep-mc/lockstep/market"
)

// Strip is the payoff of a trade on rates, or of a row of coupons.
type Strip struct {
	Instalments []Instalment
	Knock       Knock
	EachPeriod  bool              // a hit settles its own instalment alone
	Void        bool              // it has knocked out
	Knocked     bool              // a past rate has hit its barrier, which is gone
	Hits        []RateHit         // of the barrier, by the rates that have been set
	Bond        []market.Cashflow // what the barrier watches, if it is not each instalment's rate
	Known       []market.Cashflow // payments that past fixings have decided, whatever the barrier does from now on
}

// RateHit is a period's rate that has hit a barrier.
type RateHit struct{ Time, Rate float64 }

// Instalment is one payment of a strip: an amount that depends on the spot, or on the value then of some zero bonds.
type Instalment struct {
	Time  float64
	Flows []market.Cashflow
	Terms param.Accrual // without the weights
	// For a swap or an option on a rate, the swap. For any other instalment, the side is zero.
	Swap Swap
	Paid *float64 // when a coupon on the spot is paid, if it has a date of its own
}

// Coupon is the payment of an instalment that depends on the spot.
func (c Instalment) Coupon(spot float64) market.Cashflow {
	amount := float64(c.Terms.Spot*spot) + c.Terms.Offset
	return market.Cashflow{Date: *cmp.Or(c.Paid, &c.Time), Amount: min(c.Terms.Cap, max(c.Terms.Floor, amount))}
}

// IsOption reports whether the instalment is the right to some bonds.
func (c Instalment) IsOption() bool { return c.Terms.Sum == 1 && c.Terms.Floor == 0 }

// Payment returns when an instalment that is an option or a coupon is paid. One on a single period is paid at that
// period's end, and any other option is taken to be settled in cash when it is exercised.
func (c Instalment) Payment() float64 {
	if c.Swap.Side != 0 {
		if s := c.Swap.Leg.Scheduled().Schedule; len(s.Fixed) == 1 && len(s.Floating) == 1 {
			return s.Floating[0].Payment
		}
	}
	return *cmp.Or(c.Paid, &c.Time)
}

// Dates returns the times at which an instalment sets or pays something.
func (c Instalment) Dates() []float64 {
	dates := []float64{c.Time, *cmp.Or(c.Paid, &c.Time)}
	if s := c.Swap.Leg.Schedule; s != nil {
		for _, p := range slices.Concat(s.Fixed, s.Floating) {
			dates = append(dates, p.Fixing, p.Payment)
		}
		return dates
	}
	for _, flow := range c.Flows {
		dates = append(dates, flow.Date)
	}
	return dates
}

// Knock is a barrier that ends a trade, or with In starts it. The zero value is none.
type Knock struct {
	Barrier Barrier
	In      bool
}

func (k Knock) check() error {
	b := k.Barrier
	if k.In && !b.Exists() {
		return fault.In("barrier", "is missing")
	}
	if b.HitStated || b.Start < 0 || len(b.Times) > 0 && b.Times[0] < 0 {
		return fault.In("barrier", "has a past, which only a barrier on a spot can have")
	}
	return nil
}

var (
	inFull     = param.Accrual{Sum: 1, Floor: math.Inf(-1), Cap: math.Inf(1)}
	ifPositive = param.Accrual{Sum: 1, Cap: math.Inf(1)}
)

// Contract returns one that expires with the last instalment.
func (s Strip) Contract() Contract {
	return Contract{Expiry: s.Instalments[len(s.Instalments)-1].Time, Strip: &s}
}

func signed(sign market.OptionType, flows []market.Cashflow) []market.Cashflow {
	for i := range flows {
		flows[i].Amount *= float64(sign)
	}
	return flows
}

// LinearValue returns today's value of a strip that has no option in it.
func (s *Strip) LinearValue(curve *market.Curve) (value float64, linear bool) {
	value = s.KnownValue(curve)
	for _, c := range s.Instalments {
		if !math.IsInf(c.Terms.Floor, -1) {
			return 0, false
		}
		value += float64(c.Terms.Offset * curve.Discount(c.Time))
		for _, flow := range c.Flows {
			value += float64(flow.Amount * curve.Discount(flow.Date))
		}
	}
	return value, true
}

// OnSpot reports whether the instalments depend on a spot.
func (s *Strip) OnSpot() bool {
	return s.Instalments[0].Flows == nil && !math.IsInf(s.Instalments[0].Terms.Floor, -1)
}

// BondPrice is today's value of the payments still to come of the bond that the barrier watches.
func (s *Strip) BondPrice(curve *market.Curve) (price float64) {
	for _, flow := range s.Bond {
		if flow.Date > tolerance {
			price += float64(flow.Amount * curve.Discount(flow.Date))
		}
	}
	return price
}

// IsHitToday reports whether what the barrier watches is at or past it, as far as that is known today.
func (s *Strip) IsHitToday(curve *market.Curve) bool {
	level := s.BondPrice(curve)
	if s.Bond == nil {
		first := s.Instalments[0].Swap
		if first.Side == 0 || first.Leg.Start > tolerance || !s.Knock.Barrier.Exists() {
			return false
		}
		level, _ = curve.Swap(first.Leg)
	}
	return s.Knock.Barrier.IsHitBy(level)
}
