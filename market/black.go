package market

import (
	"cmp"
	"math"

	"github.com/lockstep-mc/lockstep/internal/base/fault"
	"github.com/lockstep-mc/lockstep/internal/base/numeric"
	"github.com/lockstep-mc/lockstep/kernels"
)

// OptionType is a call or a put. Its value is the sign of the payoff's slope.
type OptionType int

// The option types.
const (
	Call OptionType = 1
	Put  OptionType = -1
)

// Check refuses what is neither a call nor a put.
func (o OptionType) Check() error {
	if o != Call && o != Put {
		return fault.In("option", "must be call or put")
	}
	return nil
}

// VolType is the formula that turns a volatility into a price. The zero value is Black's.
type VolType struct {
	Normal bool    // Bachelier's formula
	Shift  float64 // added to the forward and the strike in Black's formula
}

// Price returns the undiscounted price of a European option.
func (v VolType) Price(option OptionType, forward, strike, expiry, vol float64) (float64, error) {
	err := cmp.Or(option.Check(), v.check(forward, strike), fault.Time("expiry", expiry), fault.Within("vol", vol, 0, math.MaxFloat32))
	if err != nil {
		return 0, err
	}
	return intrinsic(option, forward, strike) + v.timeValue(forward, strike, vol*math.Sqrt(expiry)), nil
}

// ImpliedVol is the inverse of Price.
func (v VolType) ImpliedVol(option OptionType, forward, strike, expiry, price float64) (float64, error) {
	if err := cmp.Or(option.Check(), v.check(forward, strike), fault.Future("expiry", expiry), fault.Finite("price", price)); err != nil {
		return 0, err
	}
	target := price - intrinsic(option, forward, strike)
	if target < 0 {
		return 0, fault.In("price", "%v is below the intrinsic value %v", price, intrinsic(option, forward, strike))
	}
	widest := 100.0
	if v.Normal {
		widest = 4 * (target + math.Abs(forward-strike))
	}
	deviation, found := numeric.Root(func(deviation float64) float64 { return v.timeValue(forward, strike, deviation) - target }, 0, widest)
	if !found || !v.Normal && deviation == widest {
		return 0, fault.In("price", "%v is more than any volatility gives", price)
	}
	return deviation / math.Sqrt(expiry), nil
}

func (v VolType) check(forward, strike float64) error {
	if v.Normal && v.Shift != 0 {
		return fault.In("vol_shift", "has no meaning for normal vols")
	}
	return cmp.Or(fault.Finite("vol_shift", v.Shift), v.admits("forward", forward), v.admits("strike", strike))
}

func (v VolType) admits(field string, level float64) error {
	if !v.Normal && level+v.Shift <= 0 {
		return fault.In(field, "%v is not above %v, as a lognormal vol needs; use normal or shifted vols (vol_type, vol_shift)", level, 0-v.Shift)
	}
	return fault.Finite(field, level)
}

func intrinsic(option OptionType, forward, strike float64) float64 {
	return max(0, float64(option)*(forward-strike))
}

// timeValue is the price of the option that is out of the money, which does not cancel against an intrinsic value.
func (v VolType) timeValue(forward, strike, deviation float64) float64 {
	if deviation == 0 {
		return 0
	}
	if v.Normal {
		distance := math.Abs(forward - strike)
		d := -distance / deviation
		return max(0, float64(deviation*numeric.NormalPDF(d))-float64(distance*numeric.NormalCDF(d)))
	}
	low, high := min(forward, strike)+v.Shift, max(forward, strike)+v.Shift
	d, half := kernels.Log(low/high)/deviation, float64(deviation/2)
	return max(0, float64(low*numeric.NormalCDF(d+half))-float64(high*numeric.NormalCDF(d-half)))
}
