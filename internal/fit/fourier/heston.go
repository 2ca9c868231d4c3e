// Package fourier prices the quotes of a smile under Heston's model, for calibration, with the same bits everywhere.
package fourier

import (
	"math"

	"github.com/lockstep-mc/lockstep/internal/base/numeric"
	"github.com/lockstep-mc/lockstep/internal/fit/surface"
	"github.com/lockstep-mc/lockstep/kernels"
	"github.com/lockstep-mc/lockstep/models"
)

// Far from zero the frequencies are evenly spaced, in units of one over the smile's deviation. Near zero they are
// closer, since a heavy tail puts a singularity of the characteristic function there.
const (
	spacing     = 0.2
	frequencies = 320
	mapStep     = 0.25
)

// Pricer holds what does not depend on the model.
//
// It integrates Lewis's formula less Black's by the midpoint rule. The difference has no poles, so the rule converges
// exponentially.
type Pricer struct {
	expiry, variance float64
	frequencies      []float64
	black            []float64           // each quote's price at the variance
	waves            [][]numeric.Complex // by frequency and quote
}

// NewPricer takes log moneynesses, and a total variance near the model's.
func NewPricer(expiry, variance float64, xs []float64) *Pricer {
	p := &Pricer{expiry: expiry, variance: variance, waves: make([][]numeric.Complex, frequencies)}
	for _, x := range xs {
		p.black = append(p.black, surface.Price(x, variance))
	}
	// The frequency is far asinh(squeeze sinh(t)), at evenly spaced t.
	far := spacing / mapStep / math.Sqrt(variance)
	squeeze := min(1, 0.5/far)
	for n := range p.waves {
		grown := kernels.Exp((float64(n) + 0.5) * mapStep)
		sinh, cosh := float64(squeeze*(grown-1/grown)/2), squeeze*(grown+1/grown)/2
		root := math.Sqrt(1 + float64(sinh*sinh))
		u, width := far*kernels.Log(sinh+root), far*mapStep*cosh/root
		p.frequencies = append(p.frequencies, u)
		for _, x := range xs {
			p.waves[n] = append(p.waves[n], numeric.Complex{Re: x / 2, Im: -u * x}.Exp().Scale(width/(math.Pi*(float64(u*u)+0.25))))
		}
	}
	return p
}

// Prices returns those of the options that are out of the money, on a forward of 1.
func (p *Pricer) Prices(h models.Heston) []float64 {
	prices := append([]float64(nil), p.black...)
	for n, waves := range p.waves {
		u := p.frequencies[n]
		black, heston := kernels.Exp(-p.variance*(float64(u*u)+0.25)/2), characteristic(h, p.expiry, u)
		difference := numeric.Complex{Re: black}.Minus(heston)
		for i, wave := range waves {
			prices[i] += wave.Times(difference).Re
		}
		if black+heston.Abs() < 1e-9*u*u*p.variance {
			break
		}
	}
	return prices
}

// characteristic is the log spot's characteristic function at u - i/2, in the form that crosses no branch cut
// (Albrecher, Mayer, Schoutens and Tistaert 2007).
func characteristic(h models.Heston, expiry, u float64) numeric.Complex {
	xi, size, one := max(h.Xi, 1e-4), float64(u*u)+0.25, numeric.Complex{Re: 1} // the formula divides by xi²
	reversion := numeric.Complex{Re: h.Kappa - float64(h.Rho*xi/2), Im: float64(-h.Rho * xi * u)}
	root := reversion.Times(reversion).Plus(one.Scale(xi * xi * size)).Sqrt()
	limit := one.Scale(-size).Over(reversion.Plus(root))
	ratio, decay := limit.Scale(xi*xi).Over(reversion.Plus(root)), root.Scale(-expiry).Exp()
	remainder := one.Minus(ratio.Times(decay))

	today := limit.Times(one.Minus(decay)).Over(remainder)
	mean := limit.Scale(expiry).Minus(remainder.Over(one.Minus(ratio)).Log().Scale(2 / (xi * xi)))
	return today.Scale(h.V0).Plus(mean.Scale(h.Kappa * h.Theta)).Exp()
}
