package surface

import (
	"math"

	"github.com/lockstep-mc/lockstep/internal/base/numeric"
	"github.com/lockstep-mc/lockstep/kernels"
	"github.com/lockstep-mc/lockstep/market"
)

// OutOfTheMoney returns the option that has no intrinsic value at a moneyness, on any scale that is zero at the forward.
func OutOfTheMoney(x float64) market.OptionType {
	if x < 0 {
		return market.Put
	}
	return market.Call
}

// Price returns Black's price of the option that is out of the money, on a forward of 1.
func Price(x, variance float64) float64 {
	price, _ := market.VolType{}.Price(OutOfTheMoney(x), 1, kernels.Exp(x), 1, math.Sqrt(variance))
	return price
}

// ImpliedVariance is the inverse of Price.
func ImpliedVariance(x, price float64) (variance float64, ok bool) {
	deviation, err := market.VolType{}.ImpliedVol(OutOfTheMoney(x), 1, kernels.Exp(x), 1, price)
	return numeric.Square(deviation), err == nil && deviation > 0
}

// Vega returns the change in Price for a relative change in the vol.
func Vega(x, variance float64) float64 {
	deviation := math.Sqrt(variance)
	return deviation * numeric.NormalPDF(x/deviation-float64(deviation/2))
}
