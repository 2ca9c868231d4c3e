package expansion

import (
	"cmp"
	"math"

	"github.com/lockstep-mc/lockstep/internal/base/fault"
	"github.com/lockstep-mc/lockstep/internal/base/numeric"
	"github.com/lockstep-mc/lockstep/internal/fit/series"
	"github.com/lockstep-mc/lockstep/kernels"
)

// ZeroSigmaVol approximates an implied vol by the root of the mean of the local variances at the forward and at the
// strike (Raad 2024, 3.c). For short expiries it has the right level and slope at the money, and no more.
// The local vol is lognormal, and a function of the forward's level.
func ZeroSigmaVol(localVol func(level float64) float64, forward, strike float64) (float64, error) {
	if err := checkLink(localVol, forward, strike); err != nil {
		return 0, err
	}
	l := sampler{localVol: localVol}
	here, there := l.at(forward), l.at(strike)
	if l.err != nil {
		return 0, l.err
	}
	high, low := max(here, there), min(here, there)
	return high * math.Sqrt((1+numeric.Square(low/high))/2), nil
}

// LampertiVol returns the harmonic mean of the local vol over the logarithm of the level, from the forward to the
// strike (Raad 2024, 3.d). It is the limit of the implied vol at short expiries. The local vol is as for
// [ZeroSigmaVol], and may have kinks and jumps.
func LampertiVol(localVol func(level float64) float64, forward, strike float64) (float64, error) {
	if err := checkLink(localVol, forward, strike); err != nil {
		return 0, err
	}
	// Raad divides an integral by the log moneyness, which is 0/0 at the money. A mean over shares of the way is not.
	l, x := sampler{localVol: localVol}, kernels.Log(strike)-kernels.Log(forward)
	atMoney := l.at(forward)
	slowness := func(share float64) float64 {
		level := min(max(forward*kernels.Exp(share*x), min(forward, strike)), max(forward, strike)) // against rounding
		return atMoney / l.at(level)
	}
	const panels = 64 // so that a narrow feature is seen
	mean := 0.0
	for k := range panels {
		from, to := float64(float64(k)/panels), float64(float64(k+1)/panels)
		mean += l.integrate(slowness, from, to, slowness(from), slowness(numeric.Lerp(from, to, 0.5)), slowness(to))
	}
	if err := cmp.Or(l.err, fault.Positive("local_vol", atMoney/mean)); err != nil {
		return 0, err
	}
	return atMoney / mean, nil
}

func checkLink(localVol func(float64) float64, forward, strike float64) error {
	if localVol == nil {
		return fault.In("local_vol", "is missing")
	}
	return cmp.Or(fault.Positive("forward", forward), fault.Positive("strike", strike))
}

// sampler calls a local vol, and keeps the first thing that goes wrong.
type sampler struct {
	localVol func(float64) float64
	calls    int
	err      error
}

func (s *sampler) at(level float64) float64 {
	const mostCalls = 1_000_000
	vol := s.localVol(level)
	s.calls++
	switch {
	case s.err != nil:
	case !usable(vol):
		s.err = fault.In("local_vol", "must be finite and above 0, not %v at the level %.6g", vol, level)
	case s.calls > mostCalls:
		s.err = fault.In("local_vol", "is too rough, or too near 0, to integrate from the forward to the strike")
	}
	return vol
}

// integrate is Simpson's rule for a positive f, halved until it settles or has closed in on a jump.
func (s *sampler) integrate(f func(float64) float64, from, to, first, middle, last float64) float64 {
	early, late := f(numeric.Lerp(from, to, 0.25)), f(numeric.Lerp(from, to, 0.75))
	coarse, fine := series.Sum(first, 4*middle, last)/6, series.Sum(first, 4*early, 2*middle, 4*late, last)/12
	if s.err != nil || math.Abs(fine-coarse) <= 1e-12*fine || to-from < 1e-14 {
		return float64((to - from) * (fine + (fine-coarse)/15))
	}
	half := numeric.Lerp(from, to, 0.5)
	return s.integrate(f, from, half, first, early, middle) + s.integrate(f, half, to, middle, late, last)
}
