package formula

import (
	"github.com/lockstep-mc/lockstep/internal/opinion/vannavolga"
	"github.com/lockstep-mc/lockstep/market"
)

// VannaVolga is the smile of Black vols through three quotes (Xiong 2024, section 4.2). Make one with [NewVannaVolga].
// Each of its methods gives the quotes back, and suits [ImpliedDensity].
type VannaVolga struct{ smile vannavolga.Smile }

// NewVannaVolga takes quotes at rising strikes: usually the 25-delta put, at the money, and the 25-delta call.
// The middle one's vol is the flat vol at which the hedge is worked out.
func NewVannaVolga(forward, expiry float64, pivots [3]market.Quote) (VannaVolga, error) {
	smile, err := vannavolga.NewSmile(forward, expiry, pivots)
	return VannaVolga{smile}, err
}

// Vol returns the implied vol of the vanna-volga price, or an error where that price has none.
func (v VannaVolga) Vol(strike float64) (float64, error) { return v.smile.Vol(strike) }

// FirstOrderVol is the parabola in the log strike through the quotes, or an error where that is not positive.
func (v VannaVolga) FirstOrderVol(strike float64) (float64, error) {
	return v.smile.FirstOrderVol(strike)
}

// SecondOrderVol is nearer to Vol in the wings. It is an error where it would take the root of a negative number.
func (v VannaVolga) SecondOrderVol(strike float64) (float64, error) {
	return v.smile.SecondOrderVol(strike)
}
