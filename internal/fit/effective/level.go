package effective

import (
	"math"

	"github.com/lockstep-mc/lockstep/internal/base/numeric"
	"github.com/lockstep-mc/lockstep/kernels"
	"github.com/lockstep-mc/lockstep/models"
)

// AtTheMoney returns the price that the term-structure mapping matches, for a forward of 1 with no correlation:
// the mean of Bachelier's price over the integrated variance J (equation 122b), or of Black's (equation 109).
// The alphas are vols of that kind once they are multiplied by scale.
//
// The paper recovers the law of log J by Fourier recursion, and expands Black's price. Both prices are integrals of the
// Laplace transform of J, and since J scales with the squared volatility, one diffusion equation in one variable gives
// that transform for every argument at once.
func (p Pieces) AtTheMoney(scale float64, normal bool) float64 {
	mean, _ := p.moments(2, func(models.SABRPiece) float64 { return 0 })
	complement := p.transform(1 / mean)
	mean *= scale * scale

	// Both prices are the integral over u > 0 of (1 - E[exp(-s J)]) / (2 pi s), where 2s = u² + shift.
	shift := 0.25
	if normal {
		shift = 0
	}
	logs := make([]float64, len(complement))
	for i, c := range complement {
		logs[i] = kernels.Log(max(c, 1e-300))
	}
	spline, sum := numeric.NewSpline(places(), logs), 0.0
	for logSquare := -2.0 * reach; logSquare < 4*reach; logSquare += 0.5 { // of u² mean / 2
		square := kernels.Exp(logSquare)
		s := square + float64(shift*mean/2)
		sum += float64(kernels.Exp(spline.At(min(kernels.Log(s), reach))) / s * math.Sqrt(square))
	}
	return sum * math.Sqrt(mean) / (4 * math.Sqrt2 * math.Pi)
}

// The grid is in z = log(s a²), where s is the transform's argument and a the volatility.
const (
	reach        = 14
	placesPerOne = 4
)

func places() []float64 {
	z := make([]float64, 2*reach*placesPerOne+1)
	for i := range z {
		z[i] = float64(float64(i)/placesPerOne) - reach
	}
	return z
}

// transform returns 1 - E[exp(-e^z unit J)] at each place. Backwards in time, it splits each step into the decay that
// J causes, which is exact, and the diffusion of z, by Crank-Nicolson.
func (p Pieces) transform(unit float64) []float64 {
	z := places()
	complement, lost, half := make([]float64, len(z)), make([]float64, len(z)), make([]float64, len(z))
	system := numeric.NewTridiagonal(len(z))
	for i := len(p) - 1; i >= 0; i-- {
		rise := p[i].Nu * p[i].Nu * p.length(i)
		steps := math.Ceil(min(max(24*p.length(i)/p.expiry(), 50*rise, 2), 400))
		below, above := diffusion(rise / steps / 2)
		for j := range z {
			lost[j] = -kernels.Expm1(-kernels.Exp(z[j]) * unit * p[i].Alpha * p[i].Alpha * p.length(i) / steps / 2)
			switch j {
			case 0: // where the complement is proportional to e^z
				system.Set(j, 0, 1-float64(rise/steps/2), 0)
			case len(z) - 1:
				system.Set(j, 0, 1, 0)
			default:
				system.Set(j, -below, 1+below+above, -above)
			}
		}
		for range int(steps) {
			for j, c := range complement {
				complement[j] = c + float64(lost[j]*(1-c))
			}
			copy(half, complement)
			system.Solve(half)
			for j, c := range complement {
				c = float64(2*half[j]) - c
				complement[j] = c + float64(lost[j]*(1-c))
			}
		}
	}
	return complement
}

// diffusion returns the weights of a place's neighbours in variance (2 f” - f'), the generator of z.
// They are exact for f = e^z and for f = e^(z/2), which are the powers that the prices depend on most.
func diffusion(variance float64) (below, above float64) {
	ratio := kernels.Exp(0.5 / placesPerOne)
	above = variance / ((ratio - 1) * (ratio - 1/ratio))
	return above * ratio, above
}
