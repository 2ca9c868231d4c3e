// Package barrier prices a claim under Black-Scholes without simulation: vanillas, digitals, barriers and touches.
//
// A claim with no barrier, or with one that is observed on dates, is exact on any curves. A continuous barrier is
// exact on flat ones. On others it takes the flat carry that gives back the forward at expiry.
package barrier

import (
	"cmp"
	"context"
	"math"

	"github.com/lockstep-mc/lockstep/internal/base/fault"
	"github.com/lockstep-mc/lockstep/internal/model/dividend"
	"github.com/lockstep-mc/lockstep/internal/opinion/claim"
	"github.com/lockstep-mc/lockstep/internal/opinion/reference"
	"github.com/lockstep-mc/lockstep/market"
	"github.com/lockstep-mc/lockstep/models"
)

// leastDeviation is the vol sqrt(expiry) below which the spot is taken to follow its forward.
const leastDeviation = 1e-12

// mostWork is a few seconds of [reference.Observed.Work].
const mostWork = 1e10

// Price returns the discounted price of a unit of the claim.
func Price(ctx context.Context, m market.Market, vol float64, o claim.Option) (float64, error) {
	legs, err := Split(ctx, m, vol, o)
	if err != nil {
		return 0, err
	}
	return legs.Price(m, o), nil
}

// Legs are the values of which a claim is a sum. Those that it does not hold may be left at zero, except Missed.
type Legs struct {
	Option         float64 // the mean payoff of the option, whatever the barrier does
	OptionIfMissed float64 // the same, with nothing paid after a hit
	Missed         float64 // the chance of no hit
	AtHit          float64 // today's value of 1 paid on the delivery of the hit
}

// Price returns the discounted price of a unit of the claim.
func (l Legs) Price(m market.Market, o claim.Option) float64 {
	atExpiry := o.IfMissed.Options*l.OptionIfMissed + o.IfHit.Options*(l.Option-l.OptionIfMissed) +
		o.IfMissed.Cash*l.Missed + o.IfHit.Cash*(1-l.Missed)
	return m.Domestic.Discount(o.Paid)*atExpiry + o.CashAtHit*l.AtHit
}

// Split returns the claim's legs.
func Split(ctx context.Context, m market.Market, vol float64, o claim.Option) (Legs, error) {
	if err := cmp.Or(models.BlackScholes{Vol: vol}.Check(m), fault.Future("expiry", o.Expiry), fault.Finite("strike", o.Strike)); err != nil {
		return Legs{}, err
	}
	if o.Barrier.Exists() {
		if err := dividend.Refuse(m, "the formula for a barrier"); err != nil {
			return Legs{}, err
		}
	}
	m, o.Strike = dividend.AboveFloor(m), o.Strike-m.Floor(o.Expiry)
	flat, err := Flatten(m, vol, o.Expiry)
	if err != nil {
		return Legs{}, err
	}
	if vol*math.Sqrt(o.Expiry) < leastDeviation {
		return certain(m, flat, o), nil
	}

	b, payoff := o.Barrier, reference.Cash()
	if o.Type != 0 {
		payoff = reference.Payoff{Sign: float64(o.Type), Strike: o.Strike, Digital: o.Digital}
	}
	legs := Legs{Option: flat.European(payoff, o.Expiry)}
	lower, upper := max(b.Lower, 0), max(b.Upper, math.SmallestNonzeroFloat64)
	switch {
	case !b.Exists() || b.Observations != nil && len(b.Observations) == 0:
		legs.OptionIfMissed, legs.Missed = legs.Option, 1
	case b.Observations != nil:
		observed := reference.Observed{Forward: m.Forward, Vol: vol, Lower: lower, Upper: upper, Times: b.Observations, Expiry: o.Expiry}
		if !(observed.Work() <= mostWork) {
			return Legs{}, fault.In("monitoring",
				"has dates too many or too close together for quadrature; watch the barrier continuously, or simulate")
		}
		var chances []float64
		observed.Stop = func() bool { return ctx.Err() != nil }
		legs.OptionIfMissed, chances = observed.Surviving(payoff)
		if ctx.Err() != nil {
			return Legs{}, ctx.Err()
		}
		legs.Missed = 1
		for i, chance := range chances {
			legs.AtHit += max(legs.Missed-chance, 0) * discountToDelivery(m, b.Observations[i])
			legs.Missed = chance
		}
	default:
		legs.Missed = flat.Window(reference.Cash(), lower, upper, b.Start, b.End, o.Expiry)
		if o.Type != 0 {
			legs.OptionIfMissed = flat.Window(payoff, lower, upper, b.Start, b.End, o.Expiry)
		}
		if o.CashAtHit != 0 {
			legs.AtHit = atHit(m, flat, lower, upper, b.Start, b.End)
		}
	}
	if sum := legs.Option + legs.OptionIfMissed + legs.Missed + legs.AtHit; math.IsNaN(sum) || math.IsInf(sum, 0) {
		return Legs{}, fault.In("vol", "%v over %.6g years is beyond the range of the formula", vol, o.Expiry)
	}
	// Rounding must not leave a knock-in or a touch a hair below zero.
	legs.OptionIfMissed, legs.Missed, legs.AtHit = min(legs.OptionIfMissed, legs.Option), min(legs.Missed, 1), max(legs.AtHit, 0)
	return legs, nil
}

// Flatten returns the model that does not discount, and whose flat carry gives back the forward at a positive expiry.
func Flatten(m market.Market, vol, expiry float64) (reference.BlackScholes, error) {
	forward := m.Forward(expiry)
	return reference.BlackScholes{Spot: m.Spot, Yield: math.Log(m.Spot/forward) / expiry, Vol: vol}, fault.Positive("forward", forward)
}

func discountToDelivery(m market.Market, t float64) float64 {
	return m.Domestic.Discount(m.Settlement.Delivery(t))
}

// atHit discounts at the flat rate that is right at both ends of the window.
func atHit(m market.Market, flat reference.BlackScholes, lower, upper, start, end float64) float64 {
	first := discountToDelivery(m, start)
	rate := math.Log(first/discountToDelivery(m, end)) / (end - start)
	flat.Rate, flat.Yield = rate, flat.Yield+rate
	return first * math.Exp(rate*start) * flat.WindowTouchAtHit(lower, upper, start, end)
}
