package vannavolga

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"strings"

	"github.com/lockstep-mc/lockstep/internal/base/fault"
	"github.com/lockstep-mc/lockstep/internal/model/dividend"
	"github.com/lockstep-mc/lockstep/internal/opinion/barrier"
	"github.com/lockstep-mc/lockstep/internal/opinion/claim"
	"github.com/lockstep-mc/lockstep/market"
	"github.com/lockstep-mc/lockstep/models"
)

// Result is discounted, and per unit notional.
type Result struct {
	Price    float64
	Flat     float64 // the Black-Scholes price at the middle pivot's vol
	Survival float64 // the chance of no hit at that vol
	// Warning, unless empty, says which no-arbitrage bounds the price breaks. It has not been moved back inside them.
	Warning string
}

// Price takes Black vols at the claim's expiry and at rising strikes: the 25-delta put, at the money, and the
// 25-delta call.
//
// The hedge of what a hit ends is needed only until then. So its cost counts in full for the time before the watch starts,
// and for the rest by the chance of no hit under the domestic measure. What a hit starts is priced by parity.
func Price(ctx context.Context, m market.Market, pivots [3]market.Quote, o claim.Option) (Result, error) {
	if err := cmp.Or(models.BlackScholes{}.Check(m), dividend.Refuse(m, "vanna-volga"), fault.Future("expiry", o.Expiry)); err != nil {
		return Result{}, err
	}
	s, err := NewSmile(m.Forward(o.Expiry), o.Expiry, pivots)
	if err != nil {
		return Result{}, err
	}
	flat, err := barrier.Split(ctx, m, s.flatVol(), o)
	if err != nil {
		return Result{}, err
	}
	// A near barrier shortens the differences, which must not reach the option that parity refers to.
	plain := o
	plain.Barrier = claim.NoBarrier()
	cost, err := s.hedgeCost(ctx, m, o, flat)
	plainCost, plainErr := s.hedgeCost(ctx, m, plain, flat)
	if err := cmp.Or(err, plainErr); err != nil {
		return Result{}, err
	}
	if o.Type != 0 && !o.Digital && o.Strike > 0 { // a vanilla's charge is known, which takes out the differences' rounding
		rounding := plainCost.Option - s.vega(o.Strike)*s.interpolate(o.Strike, func(i int) float64 { return s.premiums[i] })
		plainCost.Option, cost.OptionIfMissed = plainCost.Option-rounding, cost.OptionIfMissed-flat.Missed*rounding
	}
	start, _ := o.Barrier.Watch()
	weight := flat.Missed + (1-flat.Missed)*start/o.Expiry
	legs := barrier.Legs{
		Option:         flat.Option + plainCost.Option,
		OptionIfMissed: flat.OptionIfMissed + weight*cost.OptionIfMissed,
		Missed:         flat.Missed + weight*cost.Missed,
		AtHit:          flat.AtHit + weight*cost.AtHit,
	}
	return Result{Price: legs.Price(m, o), Flat: flat.Price(m, o), Survival: flat.Missed, Warning: brokenBounds(m, o, legs)}, nil
}

// riskPrices returns what the smile charges for a unit of vega, of vanna by the log spot, and of volga.
//
// A vanilla has those in the ratio 1 : -d2 / deviation : d1 d2 / vol, so its charge per unit of vega is a parabola in
// d2. Passing that through the pivots solves equation 111.
func (s Smile) riskPrices() (vega, vanna, volga float64) {
	var constant, linear, square float64
	for i, p := range s.pivots {
		d, a, b := s.d2(p.Strike), s.d2(s.pivots[(i+1)%3].Strike), s.d2(s.pivots[(i+2)%3].Strike)
		weight := s.premiums[i] / ((d - a) * (d - b))
		constant, linear, square = constant+weight*a*b, linear-weight*(a+b), square+weight
	}
	return constant, (square*s.deviation() - linear) * s.deviation(), square * s.flatVol()
}

// Beyond manyDates a quadrature is slow enough to make do with differences of second order, which take half as many.
const manyDates = 100

// hedgeCost returns what the smile charges for each leg's risks, which are central differences.
func (s Smile) hedgeCost(ctx context.Context, m market.Market, o claim.Option, flat barrier.Legs) (cost barrier.Legs, err error) {
	const bump = 0.004 // of the vol, and of the spot's deviation
	volStep, spotStep := bump*s.flatVol(), bump*min(s.deviation(), 1)
	if b := o.Barrier; b.Observations == nil && b.Start == 0 {
		// The spot stays on the live side.
		spotStep = min(spotStep, math.Log(b.Upper/m.Spot)/2, math.Log(m.Spot/max(b.Lower, 0))/2)
	} else if b.Exists() {
		// The price bends sharply in the spot if a barrier is first watched soon.
		first, _ := b.Watch()
		spotStep = min(spotStep, 10*bump*s.flatVol()*math.Sqrt(cmp.Or(first, o.Expiry)))
	}
	if !(spotStep > 0) {
		return cost, nil // on the barrier there is nothing left to hedge
	}

	add := func(weight, spotMove, volMove float64) {
		moved := m
		moved.Spot *= math.Exp(spotMove)
		legs, bad := barrier.Split(ctx, moved, s.flatVol()+volMove, o)
		err = cmp.Or(err, bad)
		cost.Option += weight * (legs.Option - flat.Option)
		cost.OptionIfMissed += weight * (legs.OptionIfMissed - flat.OptionIfMissed)
		cost.Missed += weight * (legs.Missed - flat.Missed)
		cost.AtHit += weight * (legs.AtHit - flat.AtHit)
	}
	vega, vanna, volga := s.riskPrices()
	levels := []struct{ size, weight float64 }{{1, -1.0 / 3}, {0.5, 4.0 / 3}} // Richardson's extrapolation
	if len(o.Barrier.Observations) > manyDates {
		levels = []struct{ size, weight float64 }{{0.25, 1}}
	}
	for _, level := range levels {
		dSpot := level.size * spotStep
		for _, dVol := range []float64{-level.size * volStep, level.size * volStep} {
			add(level.weight*(vega/(2*dVol)+volga/(dVol*dVol)), 0, dVol)
			add(level.weight*vanna/(4*dSpot*dVol), dSpot, dVol)
			add(-level.weight*vanna/(4*dSpot*dVol), -dSpot, dVol)
		}
	}
	return cost, err
}

// brokenBounds looks only at the legs that the claim holds.
func brokenBounds(m market.Market, o claim.Option, legs barrier.Legs) string {
	var broken []string
	within := func(name string, value, least, most, unit float64) {
		const noise = 1e-8 // of the differences
		if value < least-noise*unit {
			broken = append(broken, fmt.Sprintf("%s is worth %.6g, below its bound of %.6g", name, value, least))
		} else if value > most+noise*unit {
			broken = append(broken, fmt.Sprintf("%s is worth %.6g, above its bound of %.6g", name, value, most))
		}
	}
	discount, forward := m.Domestic.Discount(o.Paid), m.Forward(o.Expiry)
	if o.Type != 0 && (o.IfHit.Options != 0 || o.IfMissed.Options != 0) {
		least, most, unit := o.Payoff(claim.Amounts{Options: 1}, forward), forward-min(o.Strike, 0), forward
		if o.Digital {
			least, most, unit = 0, 1, 1
		} else if o.Type == market.Put {
			most = max(o.Strike, 0)
		}
		if !o.Barrier.Exists() || o.IfHit.Options != 0 {
			within("the option with no barrier", discount*legs.Option, discount*least, discount*most, unit)
		}
		if o.Barrier.Exists() && o.IfMissed.Options != 0 {
			within("the knock-out", discount*legs.OptionIfMissed, 0, discount*max(legs.Option, 0), unit)
		} else if o.Barrier.Exists() {
			within("the knock-in", discount*(legs.Option-legs.OptionIfMissed), 0, discount*max(legs.Option, 0), unit)
		}
	}
	if o.IfMissed.Cash != 0 {
		within("the no-touch", discount*legs.Missed, 0, discount, 1)
	} else if o.IfHit.Cash != 0 {
		within("the touch", discount*(1-legs.Missed), 0, discount, 1)
	}
	if o.CashAtHit != 0 {
		within("a payment of 1 at the hit", legs.AtHit, 0, highestDiscount(m, o.Expiry), 1)
	}
	if broken == nil {
		return ""
	}
	return "vanna-volga admits arbitrage here: per unit of notional, " + strings.Join(broken, ", and ")
}

func highestDiscount(m market.Market, expiry float64) (highest float64) {
	const samples = 64
	for i := range samples + 1 {
		highest = max(highest, m.Domestic.Discount(m.Settlement.Delivery(expiry*float64(i)/samples)))
	}
	return highest
}
