package barrier

import (
	"math"

	"github.com/lockstep-mc/lockstep/internal/opinion/claim"
	"github.com/lockstep-mc/lockstep/market"
)

// Note says what [Price] takes to be flat that is not. It is empty if the price is exact.
func Note(m market.Market, o claim.Option) string {
	b := o.Barrier
	if !b.Exists() || b.Observations != nil {
		return ""
	}
	if note := CarryNote(m, o.Expiry); note != "" {
		return note
	}
	if o.CashAtHit != 0 && !growsEvenly(func(t float64) float64 { return discountToDelivery(m, t) }, b.Start, b.End) {
		return "the formula discounts a payment at the hit at a flat rate, and the curve or the spot lag makes it vary"
	}
	return ""
}

// CarryNote is empty if the forward grows at one rate until the expiry.
func CarryNote(m market.Market, expiry float64) string {
	if growsEvenly(m.Forward, 0, expiry) {
		return ""
	}
	return "the formula takes the carry to be flat, and the curves or the spot lag make it vary"
}

// growsEvenly allows a hundredth of a basis point.
func growsEvenly(f func(t float64) float64, from, to float64) bool {
	const probes, day = 32, 1.0 / 365
	first := f(from)
	rate := math.Log(f(to)/first) / (to - from)
	strays := func(t float64) bool { return t < to && math.Abs(math.Log(f(t)/first)-rate*(t-from)) > 1e-6 }
	for i := 1.0; i < probes; i++ {
		// A spot lag makes a sawtooth of each week, which even probes can miss. So the first days are all looked at.
		if strays(from+(to-from)*i/probes) || strays((math.Floor(from/day)+i)*day) {
			return false
		}
	}
	return true
}
