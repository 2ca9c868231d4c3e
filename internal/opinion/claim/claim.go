// Package claim is the plain form in which an option reaches the methods that do not simulate.
package claim

import (
	"math"

	"github.com/lockstep-mc/lockstep/market"
)

// Option pays once, on the spot at expiry and on whether the spot has hit a barrier. It is checked, it expires after
// today, and its barrier has not been hit: not even by today's spot, if that is watched.
type Option struct {
	Expiry float64
	Paid   float64 // when what is fixed at expiry is paid

	Type    market.OptionType // zero if the claim holds no option
	Strike  float64
	Digital bool // the option pays 1 if it is strictly in the money

	IfHit, IfMissed Amounts // with no barrier it is missed
	CashAtHit       float64 // paid on the market's delivery of the time of the hit

	Barrier Barrier
}

// Amounts is what is owed at expiry.
type Amounts struct{ Options, Cash float64 }

// Barrier is hit by a spot that is not strictly between its levels when it is watched.
type Barrier struct {
	Lower, Upper float64   // infinite where there is no level
	Start, End   float64   // of a continuous watch, with 0 <= Start < End <= Expiry
	Observations []float64 // if not nil, the only times watched: rising, after today and not after Expiry
}

// NoBarrier is never hit.
func NoBarrier() Barrier { return Barrier{Lower: math.Inf(-1), Upper: math.Inf(1)} }

// Exists reports whether there is a level.
func (b Barrier) Exists() bool { return !math.IsInf(b.Lower, -1) || !math.IsInf(b.Upper, 1) }

// Payoff returns the amounts' worth at expiry.
func (o Option) Payoff(a Amounts, spot float64) float64 {
	option := max(0, float64(o.Type)*(spot-o.Strike))
	if o.Digital && option > 0 {
		option = 1
	}
	return a.Options*option + a.Cash
}

// Watch returns the first and the last time at which the barrier is watched. They have no meaning unless it exists.
func (b Barrier) Watch() (first, last float64) {
	if n := len(b.Observations); n > 0 {
		return b.Observations[0], b.Observations[n-1]
	}
	return b.Start, b.End
}

// Shortened returns the same claim with the earliest expiry that fixes it: if it holds no option, the end of its watch.
func (o Option) Shortened() Option {
	if o.Type == 0 && o.Barrier.Exists() {
		_, o.Expiry = o.Barrier.Watch()
	}
	return o
}
