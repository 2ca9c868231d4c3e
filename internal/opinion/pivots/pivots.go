// Package pivots finds on a smile the three options that vanna-volga hedges with.
package pivots

import (
	"math"

	"github.com/lockstep-mc/lockstep/internal/base/fault"
	"github.com/lockstep-mc/lockstep/internal/base/numeric"
	"github.com/lockstep-mc/lockstep/market"
)

// Find returns the 25-delta put, the option at the money and the 25-delta call, each with the delta of its own vol.
// On a smile through quotes under the same conventions, they are those quotes.
func Find(
	m market.Market, c market.Conventions, expiry float64, smile func(strike, expiry float64) (float64, error),
) (pivots [3]market.Quote, err error) {
	atm, err := smile(m.Forward(expiry), expiry)
	if err != nil {
		return pivots, err
	}
	strikes := [3]func(vol float64) (float64, error){
		func(vol float64) (float64, error) { return m.StrikeAtDelta(c.Delta, -0.25, expiry, vol) },
		func(vol float64) (float64, error) {
			s, err := m.SmileFromDeltas(market.DeltaQuote{Expiry: expiry, ATM: vol, Conventions: c})
			return s.ATM().Strike, err
		},
		func(vol float64) (float64, error) { return m.StrikeAtDelta(c.Delta, 0.25, expiry, vol) },
	}
	for i, strikeAt := range strikes {
		pivots[i], err = consistent(atm, strikeAt, func(strike float64) (float64, error) { return smile(strike, expiry) })
		if err != nil {
			return pivots, err
		}
	}
	return pivots, nil
}

// consistent finds the vol that the smile has at that vol's own strike, in a bracket that widens from a guess.
func consistent(guess float64, strikeAt, smile func(float64) (float64, error)) (q market.Quote, err error) {
	excess := func(vol float64) float64 {
		q.Strike, err = strikeAt(vol)
		if err == nil {
			q.Vol, err = smile(q.Strike)
		}
		if err != nil {
			return math.NaN()
		}
		return q.Vol - vol
	}
	step := math.Exp(math.Copysign(0.1, excess(guess)))
	for from := guess; err == nil && guess/8 < from && from < 8*guess; from *= step {
		if vol, found := numeric.Root(excess, from, from*step); found {
			excess(vol)
			return q, err
		}
	}
	if err == nil {
		err = fault.In("vols", "the smile has no strike with a delta of 25%%")
	}
	return q, err
}
