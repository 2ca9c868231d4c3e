// Package vannavolga adds to a Black-Scholes price what the smile charges for the three quoted options that hedge its
// vega, vanna and volga (Xiong 2024, chapter 4).
package vannavolga

import (
	"cmp"
	"math"

	"github.com/lockstep-mc/lockstep/internal/base/fault"
	"github.com/lockstep-mc/lockstep/market"
	"gonum.org/v1/gonum/stat/distuv"
)

// Smile is three checked pivots of one expiry. The middle one's vol is the flat vol.
type Smile struct {
	forward, expiry float64
	pivots          [3]market.Quote
	premiums        [3]float64 // what the smile adds to each pivot's price, per unit of its vega
}

// NewSmile takes Black vols at rising strikes.
func NewSmile(forward, expiry float64, pivots [3]market.Quote) (Smile, error) {
	err := cmp.Or(fault.Positive("forward", forward), fault.Future("expiry", expiry))
	for i, p := range pivots {
		err = cmp.Or(err, fault.InRow(i, cmp.Or(fault.Positive("strike", p.Strike), fault.Positive("vol", p.Vol))))
		if i > 0 && !(math.Log(p.Strike/pivots[i-1].Strike) > 0) {
			err = cmp.Or(err, fault.In("pivots", "must have rising strikes, but %v follows %v", p.Strike, pivots[i-1].Strike))
		}
	}
	if err != nil {
		return Smile{}, err
	}
	s := Smile{forward: forward, expiry: expiry, pivots: pivots}
	for i, p := range pivots {
		if distance := math.Abs(s.d2(p.Strike)); distance > 8 {
			return Smile{}, fault.In("pivots",
				"the strike %v is %.3g standard deviations from the forward, and has no vega to hedge with", p.Strike, distance)
		}
		quoted, quotedErr := s.black(p.Strike, p.Vol)
		flat, flatErr := s.black(p.Strike, s.flatVol())
		if err := cmp.Or(quotedErr, flatErr); err != nil {
			return Smile{}, fault.InRow(i, err)
		}
		s.premiums[i] = (quoted - flat) / s.vega(p.Strike)
	}
	return s, nil
}

func (s Smile) flatVol() float64   { return s.pivots[1].Vol }
func (s Smile) deviation() float64 { return s.flatVol() * math.Sqrt(s.expiry) }

func (s Smile) d2(strike float64) float64 {
	return math.Log(s.forward/strike)/s.deviation() - s.deviation()/2
}

func (s Smile) d1d2(strike float64) float64 { return (s.d2(strike) + s.deviation()) * s.d2(strike) }

func (s Smile) vega(strike float64) float64 {
	return strike * distuv.UnitNormal.Prob(s.d2(strike)) * math.Sqrt(s.expiry)
}

func (s Smile) outOfTheMoney(strike float64) market.OptionType {
	if strike < s.forward {
		return market.Put
	}
	return market.Call
}

func (s Smile) black(strike, vol float64) (float64, error) {
	return market.VolType{}.Price(s.outOfTheMoney(strike), s.forward, strike, s.expiry, vol)
}

// interpolate is the parabola in the log strike through a value at each pivot (equation 119).
func (s Smile) interpolate(strike float64, value func(pivot int) float64) (sum float64) {
	for i, p := range s.pivots {
		a, b := s.pivots[(i+1)%3].Strike, s.pivots[(i+2)%3].Strike
		sum += value(i) * math.Log(strike/a) * math.Log(strike/b) / (math.Log(p.Strike/a) * math.Log(p.Strike/b))
	}
	return sum
}

func (s Smile) check(strike float64) error {
	if s.expiry == 0 {
		return fault.In("pivots", "are missing")
	}
	return fault.Positive("strike", strike)
}

// Vol returns the implied vol of the vanna-volga price (equation 116).
func (s Smile) Vol(strike float64) (float64, error) {
	if err := s.check(strike); err != nil {
		return 0, err
	}
	flat, err := s.black(strike, s.flatVol())
	if err != nil {
		return 0, err
	}
	if flat < 1e-290 {
		return 0, fault.In("strike", "%v is so far from the money that its price is too small to give a vol", strike)
	}
	price := flat + s.vega(strike)*s.interpolate(strike, func(i int) float64 { return s.premiums[i] })
	if most := min(s.forward, strike); price <= 0 || price >= most {
		return 0, fault.In("strike", "no vol gives the vanna-volga price at %v: its time value is %.3g, and must be between 0 and %.6g",
			strike, price, most)
	}
	return market.VolType{}.ImpliedVol(s.outOfTheMoney(strike), s.forward, strike, s.expiry, price)
}

// FirstOrderVol is equation 118.
func (s Smile) FirstOrderVol(strike float64) (float64, error) {
	if err := s.check(strike); err != nil {
		return 0, err
	}
	return positive("first", strike, s.interpolate(strike, func(i int) float64 { return s.pivots[i].Vol }))
}

// SecondOrderVol is equation 121, with the root moved below the line so that it holds where d1 d2 is zero.
func (s Smile) SecondOrderVol(strike float64) (float64, error) {
	if err := s.check(strike); err != nil {
		return 0, err
	}
	flat := s.flatVol()
	excess := s.interpolate(strike, func(i int) float64 {
		spread := s.pivots[i].Vol - flat
		return spread * (2*flat + s.d1d2(s.pivots[i].Strike)*spread)
	})
	square := flat*flat + excess*s.d1d2(strike)
	if square < 0 {
		return 0, fault.In("strike", "the second-order vanna-volga vol does not exist at %v: it takes the root of %.3g", strike, square)
	}
	return positive("second", strike, flat+excess/(flat+math.Sqrt(square)))
}

func positive(order string, strike, vol float64) (float64, error) {
	if !(vol > 0) || math.IsInf(vol, 0) {
		return 0, fault.In("strike", "the %s-order vanna-volga vol at %v is %.3g, which is no vol", order, strike, vol)
	}
	return vol, nil
}
