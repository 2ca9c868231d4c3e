package expansion

import (
	"cmp"
	"fmt"

	"github.com/lockstep-mc/lockstep/internal/base/fault"
	"github.com/lockstep-mc/lockstep/internal/base/numeric"
	"github.com/lockstep-mc/lockstep/internal/fit/series"
	"github.com/lockstep-mc/lockstep/kernels"
)

// LocalVol returns the series, of order 5, of a local vol that is a polynomial in the time t and in y, the logarithm
// of the spot over its forward to t (Ryu 2019, section 3.3). Element [j][i] multiplies t^j y^i, so one row is a local
// vol that depends on log moneyness alone. For any other smooth local vol, give its Taylor coefficients.
// Those with i + 2j above 5 have no effect at this order.
func LocalVol(coefficients [][]float64) (Series, error) {
	var local series.Terms
	for j, row := range coefficients {
		for i, c := range row {
			if err := fault.Finite(fmt.Sprintf("coefficients[%d][%d]", j, i), c); err != nil {
				return Series{}, err
			}
			if i+2*j <= series.Order {
				local[j][i] = c
			}
		}
	}
	return impliedByLocal("coefficients", local)
}

// SpotPolynomial returns the series, of order 5, of the local vol that is the sum of coefficients[n] S^n, where S is
// the spot. The carry is the rate less the yield.
func SpotPolynomial(coefficients []float64, spot, carry float64) (Series, error) {
	if err := cmp.Or(fault.Positive("spot", spot), fault.Finite("carry", carry)); err != nil {
		return Series{}, err
	}
	var local series.Terms
	level := 1.0
	for n, c := range coefficients {
		if err := fault.Finite(fmt.Sprintf("coefficients[%d]", n), c); err != nil {
			return Series{}, err
		}
		monomial := exponential(c*level, float64(n), float64(n)*carry)
		for i, j := range series.Each {
			local[j][i] += monomial[j][i]
		}
		level *= spot
	}
	return impliedByLocal("coefficients", local)
}

// CEV returns the series, of order 5, of a forward with dF = alpha F^beta dW, for any beta.
func CEV(alpha, beta, forward float64) (Series, error) {
	if err := cmp.Or(fault.Positive("alpha", alpha), fault.Finite("beta", beta), fault.Positive("forward", forward)); err != nil {
		return Series{}, err
	}
	return impliedByLocal("alpha", exponential(alpha*kernels.Exp((beta-1)*kernels.Log(forward)), beta-1, 0))
}

// exponential returns the series of level exp(slope x + growth T).
func exponential(level, slope, growth float64) (terms series.Terms) {
	for i, j := range series.Each {
		switch {
		case i > 0:
			terms[j][i] = terms[j][i-1] * slope / float64(i)
		case j > 0:
			terms[j][0] = terms[j-1][0] * growth / float64(j)
		default:
			terms[0][0] = level
		}
	}
	return terms
}

// impliedByLocal solves Dupire's equation for the implied vol s, term by term:
//
//	s⁴ + 2 T s³ ∂s/∂T = local² ((s - x ∂s/∂x)² + T s³ ∂²s/∂x² - (T s² ∂s/∂x)² / 4)
//
// Ryu has the same equation backward, with the local vol expanded about the strike and the expiry. Read forward, it is
// expanded about the forward and today, so that one polynomial serves every option. Of the terms not yet found, only
// that of x^i T^j enters the equation at that power, with the factor 2 (1 + i + j) local³.
func impliedByLocal(field string, local series.Terms) (Series, error) {
	level := local[0][0]
	if !usable(level) {
		return Series{}, fault.In(field, "the local vol at the money must be finite and above 0, not %v", level)
	}
	variance, s := local.Times(local), series.Terms{{level}}
	for i, j := range series.Each {
		if i+j > 0 {
			s[j][i] = dupireGap(s, variance, i, j) / (2 * float64(1+i+j) * level * numeric.Square(level))
		}
	}
	return newSeries(s, series.Order)
}

// dupireGap returns the term in x^i T^j of the equation's right side less its left.
func dupireGap(s, localVariance series.Terms, i, j int) float64 {
	var aged, tilted, slope, curvature series.Terms // s + 2 T ∂s/∂T, s - x ∂s/∂x, T ∂s/∂x and T ∂²s/∂x²
	for k, l := range series.Each {
		aged[l][k], tilted[l][k] = float64(1+2*l)*s[l][k], float64(1-k)*s[l][k]
		if l > 0 {
			slope[l][k], curvature[l][k] = float64(k+1)*s[l-1][k+1], float64((k+1)*(k+2))*s[l-1][k+2]
		}
	}
	cube, drift := s.Times(s).Times(s), s.Times(s).Times(slope)
	return series.Sum(
		localVariance.Times(tilted).Times(tilted)[j][i],
		localVariance.Times(cube).Times(curvature)[j][i],
		-localVariance.Times(drift).Times(drift)[j][i]/4,
		-cube.Times(aged)[j][i])
}
