package formula

import (
	"cmp"
	"math"

	"github.com/lockstep-mc/lockstep/internal/base/fault"
	"github.com/lockstep-mc/lockstep/internal/opinion/reference"
	"github.com/lockstep-mc/lockstep/market"
	"github.com/lockstep-mc/lockstep/models"
)

// Heston returns the undiscounted price, by Lewis's Fourier integral. It is exact on any curves.
func Heston(h models.Heston, forward float64, e European) (float64, error) {
	if err := cmp.Or(fault.Positive("forward", forward), h.Check(market.Market{Spot: forward}), e.check()); err != nil {
		return 0, err
	}
	if variance := (h.V0 + h.Theta*min(1, h.Kappa*e.Expiry)) * e.Expiry; math.Sqrt(variance) < leastDeviation {
		return e.intrinsic(forward), nil
	}
	model := reference.Heston{Spot: forward, V0: h.V0, Kappa: h.Kappa, Theta: h.Theta, Xi: h.Xi, Rho: h.Rho}
	price, doubt := model.European(e.payoff(), e.Expiry)
	if !e.Digital && price < e.intrinsic(forward) {
		price, doubt = e.intrinsic(forward), max(doubt, e.intrinsic(forward)-price)
	}
	return e.accept(forward, price, doubt)
}
