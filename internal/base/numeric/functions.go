// Package numeric holds the functions and solvers behind step tables and calibration.
//
// They stand in for math and gonum because their bits reach prices, and so must be the same on every machine.
// For the same reason a product that feeds a sum is rounded with float64(), which stops Go from fusing the two.
package numeric

import (
	"math"

	"github.com/lockstep-mc/lockstep/kernels"
)

// Pow returns x**y for x > 0.
func Pow(x, y float64) float64 { return kernels.Exp(y * kernels.Log(x)) }

// Square returns x², rounded.
func Square(x float64) float64 { return float64(x * x) }

// Lerp returns the point a share of the way from a to b.
func Lerp(a, b, share float64) float64 { return a + float64(share*(b-a)) }

// Log1p returns log(1 + x), accurately for small x. The quotient cancels the rounding of 1 + x.
func Log1p(x float64) float64 {
	u := 1 + float64(x)
	if u == 1 || math.IsInf(u, 1) {
		return x
	}
	return kernels.Log(u) * (x / (u - 1))
}

// Growth returns (e**x - 1) / x, which is 1 at zero.
func Growth(x float64) float64 {
	if x == 0 {
		return 1
	}
	return kernels.Expm1(x) / x
}

// IntegratedMemory returns the integral over s from 0 to 1 of ((1 - e**(-u s)) / u)², which is 1/3 at zero.
func IntegratedMemory(u float64) (sum float64) {
	if math.Abs(u) > 0.5 {
		return (1 - float64(2*Growth(-u)) + Growth(-2*u)) / (u * u)
	}
	for n, term, power := 2.0, 1.0/6, 4.0; n < 22; n++ { // the same as a series, where that would cancel
		sum += float64(term * (power - 2))
		term, power = term*-u/(n+2), power+power
	}
	return sum
}

// Saturate returns limit tanh(x / limit), which is x near zero and never passes the limit.
func Saturate(x, limit float64) float64 {
	grown := kernels.Expm1(min(2*math.Abs(x/limit), 100))
	return math.Copysign(limit*grown/(grown+2), x)
}

// NormalPDF is the standard normal density.
func NormalPDF(x float64) float64 {
	return float64(kernels.Exp(-0.5*Square(x)) * (1 / (math.Sqrt2 * math.SqrtPi)))
}

// NormalCDF is the standard normal distribution, within 1e-12 relative down to x = -37.
func NormalCDF(x float64) float64 {
	if math.Abs(x) < 2 {
		sum, term := x, x
		for n := 3.0; math.Abs(term) > 1e-18; n += 2 {
			term = term * Square(x) / n
			sum += term
		}
		return 0.5 + float64(NormalPDF(x)*sum)
	}
	// Laplace's continued fraction for the tail.
	distance := math.Abs(x)
	fraction := distance
	for n := 120.0; n > 0; n-- {
		fraction = distance + n/fraction
	}
	tail := NormalPDF(x) / fraction
	if x < 0 {
		return tail
	}
	return 1 - tail
}

// Black returns the undiscounted price of a call, for a sign of 1, or of a put.
func Black(sign, forward, strike, variance float64) float64 {
	if strike <= 0 || variance == 0 {
		return max(0, sign*(forward-strike))
	}
	deviation := math.Sqrt(variance)
	d := kernels.Log(forward/strike)/deviation + float64(deviation/2)
	return sign * (float64(forward*NormalCDF(sign*d)) - float64(strike*NormalCDF(sign*(d-deviation))))
}
