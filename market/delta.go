package market

import (
	"cmp"
	"math"

	"github.com/lockstep-mc/lockstep/internal/base/fault"
	"github.com/lockstep-mc/lockstep/internal/base/numeric"
	"github.com/lockstep-mc/lockstep/kernels"
)

// DeltaConvention says which delta an FX quote refers to (Xiong 2024, table 2).
type DeltaConvention int

// The delta conventions.
const (
	SpotDelta DeltaConvention = iota
	ForwardDelta
	SpotPremiumAdjusted
	ForwardPremiumAdjusted
)

func (c DeltaConvention) premiumAdjusted() bool {
	return c == SpotPremiumAdjusted || c == ForwardPremiumAdjusted
}

// StrikeAtDelta returns the strike of the call with a positive delta, or of the put with a negative one.
// Two strikes can share a premium-adjusted call delta, and the market means the higher.
func (m Market) StrikeAtDelta(convention DeltaConvention, delta, expiry, vol float64) (float64, error) {
	err := cmp.Or(fault.Positive("spot", m.Spot), fault.Future("expiry", expiry), fault.Positive("vol", vol),
		fault.Within("delta_convention", float64(convention), 0, float64(ForwardPremiumAdjusted)),
		fault.Positive("delta", math.Abs(delta)))
	if err != nil {
		return 0, err
	}
	scale := 1.0
	if convention == SpotDelta || convention == SpotPremiumAdjusted {
		scale = m.discountFromSpot(m.Foreign, expiry)
	}
	sign, deviation := math.Copysign(1, delta), float64(vol*math.Sqrt(expiry))

	// The unknown is d, which is sign d2 for a premium-adjusted delta and sign d1 otherwise.
	const farthest = 30
	offset, peak := float64(deviation/2), float64(farthest)
	if convention.premiumAdjusted() {
		offset = -offset
	}
	moneyness := func(d float64) float64 { return kernels.Exp(deviation * (offset - float64(sign*d))) }
	size := func(d float64) float64 { return float64(scale * numeric.NormalCDF(d)) }
	if convention.premiumAdjusted() {
		size = func(d float64) float64 { return float64(scale * moneyness(d) * numeric.NormalCDF(d)) }
		if delta > 0 {
			peak, _ = numeric.Root(func(d float64) float64 {
				return numeric.NormalPDF(d) - float64(deviation*numeric.NormalCDF(d))
			}, -farthest, farthest)
		}
	}

	d, found := numeric.Root(func(d float64) float64 { return size(d) - math.Abs(delta) }, -farthest, peak)
	if !found || d == farthest {
		return 0, fault.In("delta", "no strike has a delta of %v at a vol of %.6g: the largest delta there is %.6g", delta, vol, sign*size(peak))
	}
	strike := m.Forward(expiry) * moneyness(d)
	return strike, fault.Positive("strike", strike)
}
