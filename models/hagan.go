package models

import (
	"cmp"
	"fmt"
	"math"

	"github.com/lockstep-mc/lockstep/internal/base/fault"
	"github.com/lockstep-mc/lockstep/internal/base/numeric"
	"github.com/lockstep-mc/lockstep/kernels"
	"github.com/lockstep-mc/lockstep/market"
)

// ImpliedVol returns Hagan's approximation of the implied volatility, with Obloj's leading term. It is an expansion
// in Nu² expiry, and an error says when it has broken down so far as to be negative.
//
// Normal vols, and lognormal vols with the model's own shift, have their own formulas (Frankena 2016, equations 37
// and 62). Any other type is converted from one of those through the option's price.
func (s SABR) ImpliedVol(volType market.VolType, forward, strike, expiry float64) (float64, error) {
	err := cmp.Or(s.checkParameters(), fault.Positive("alpha", s.Alpha),
		fault.Finite("forward", forward), fault.Finite("strike", strike), fault.Time("expiry", expiry))
	if err != nil {
		return 0, err
	}
	if s.crossesZero() && s.Beta > 0 {
		return 0, fault.In("boundary", "Hagan's formula does not hold for a free boundary with beta above 0")
	}
	if lowest := min(forward, strike); lowest+s.Shift <= 0 && !s.crossesZero() {
		return 0, fault.In("shift", "%v leaves the level %.6g at or below the boundary; use a larger shift, or beta 0", s.Shift, lowest)
	}

	own := market.VolType{Shift: s.Shift}
	if volType.Normal || s.crossesZero() {
		own = market.VolType{Normal: true}
	}
	vol := s.hagan(own.Normal, forward+s.Shift, strike+s.Shift, expiry)
	if !(vol > 0) || math.IsInf(vol, 0) {
		return 0, fmt.Errorf("the SABR formula is out of its range here: it gives a vol of %.2g at strike %.6g and expiry %.6g",
			vol, strike, expiry)
	}
	if own == volType {
		return vol, nil
	}
	option := market.Call
	if strike < forward {
		option = market.Put
	}
	price, err := own.Price(option, forward, strike, expiry, vol)
	if err != nil {
		return 0, err
	}
	if price == 0 {
		return 0, fault.In("strike", "%v is too far from the money to convert its vol", strike)
	}
	return volType.ImpliedVol(option, forward, strike, expiry, price)
}

func (s SABR) hagan(normal bool, forward, strike, expiry float64) float64 {
	volOfVolTerm := float64((2 - float64(3*s.Rho*s.Rho)) * s.Nu * s.Nu)
	if normal && s.Beta == 0 {
		return s.Alpha * s.skew(forward-strike) * (1 + volOfVolTerm*expiry/24)
	}

	// The integral of dF / F^beta from the strike to the forward is logMoneyness * stretch.
	q, logMoneyness := 1-s.Beta, kernels.Log(forward/strike)
	stretch := numeric.Pow(strike, q) * numeric.Growth(q*logMoneyness)
	leading, curvature := s.Alpha/stretch, numeric.Square(q)
	if normal {
		leading, curvature = leading*strike*numeric.Growth(logMoneyness), curvature-1
	}
	middleVol := s.Alpha / numeric.Pow(forward*strike, q/2)
	timeTerm := float64(curvature*middleVol*middleVol) + float64(6*s.Rho*s.Beta*s.Nu*middleVol) + volOfVolTerm
	return leading * s.skew(logMoneyness*stretch) * (1 + timeTerm*expiry/24)
}

// skew is z / x(z) for z = distance Nu / Alpha, arranged so that nothing cancels near z = 0 or Rho = ±1.
func (s SABR) skew(distance float64) float64 {
	z, rho := float64(distance/s.Alpha*s.Nu), s.Rho
	if math.Abs(z) < 1e-100 {
		return 1
	}
	if z < 0 {
		z, rho = -z, -rho
	}
	root := math.Sqrt(numeric.Square(z-rho) + float64((1-rho)*(1+rho)))
	argument := (root + (z - rho)) / (1 - rho)
	if z < rho {
		argument = (1 + rho) / (root + (rho - z))
	}
	return z / numeric.Log1p(z*(argument+1)/(root+1))
}
