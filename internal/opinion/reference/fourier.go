package reference

import (
	"math"
	"math/cmplx"
)

// Vanilla prices a European option by the Fourier integral of Lewis (2001).
func (m Heston) Vanilla(sign, strike, expiry float64) float64 {
	price, _ := m.European(Payoff{Sign: sign, Strike: strike}, expiry)
	return price
}

// European prices a vanilla or a digital, and estimates the error of the price.
// The mean variance must be positive.
func (m Heston) European(p Payoff, expiry float64) (price, doubt float64) {
	control := BlackScholes{m.Spot, m.Rate, m.Yield, math.Sqrt(m.meanVariance(expiry))}
	price = control.European(p, expiry)
	if m.Xi < 1e-50 || p.Strike <= 0 || expiry == 0 {
		return price, 0
	}
	// Only the difference from Black-Scholes is integrated. That removes the
	// poles at u = ±i/2 and is the same for calls and puts.
	forward := m.Spot * math.Exp((m.Rate-m.Yield)*expiry)
	logMoneyness, variance := math.Log(forward/p.Strike), control.Vol*control.Vol*expiry
	direction := complex(1, m.contourSlope(logMoneyness, variance, expiry))
	integrand := func(x float64) complex128 {
		u := complex(x, 0) * direction
		q, wave := u*u+0.25, u*complex(0, logMoneyness)
		difference := (cmplx.Exp(wave-q*complex(variance/2, 0)) - cmplx.Exp(wave+m.logCharacteristic(u, expiry))) * direction / q
		if p.Digital {
			return difference * (0.5 - 1i*u) // from the derivative by the strike
		}
		return difference
	}
	scale := control.discount(expiry) * math.Sqrt(forward*p.Strike) / math.Pi
	if p.Digital {
		scale *= -p.Sign / p.Strike
	}

	const tolerance, mostDoublings = 1e-14, 100
	from, to := 0.0, 1/math.Sqrt(variance)
	hints, rest := spreading(0.5, to), math.Inf(1)
	for n := 0; n < mostDoublings && rest > tolerance; n++ {
		part, partDoubt := integrateWithDoubt(func(x float64) float64 { return real(integrand(x)) }, from, to, tolerance, hints...)
		price, doubt = price+scale*part, doubt+partDoubt
		if n >= 3 { // by when Black's part has died out
			rest = to * cmplx.Abs(integrand(to))
		}
		from, to = to, 2*to
	}
	return price, math.Abs(scale) * (doubt + rest + 1e-15)
}

// contourSlope tilts the path of integration towards the side on which the
// integrand's waves die out. On the real line they may go on almost for ever: at
// a correlation near ±1, or when the variance is small beside its own noise.
// No singularity is crossed, since they all lie on the imaginary axis.
func (m Heston) contourSlope(logMoneyness, variance, expiry float64) float64 {
	const steepest = 0.4 // Black's part decays only below a slope of 1
	farFrequency := logMoneyness - m.Rho*(m.V0+m.Kappa*m.Theta*expiry)/m.Xi
	if farFrequency*logMoneyness >= 0 {
		return math.Copysign(steepest, farFrequency)
	}
	// The waves near zero then grow, which a gentler slope keeps within bounds.
	return math.Copysign(min(steepest, math.Sqrt(variance)/math.Abs(logMoneyness)), farFrequency)
}

// logCharacteristic returns log E[(S/F)^(1/2 + iu)] at time t. It is the form of
// Albrecher et al. (2007), which stays on the logarithm's principal branch,
// rearranged so that nothing cancels when Xi or t is small or Rho is ±1.
func (m Heston) logCharacteristic(u complex128, t float64) complex128 {
	q, time, xi2 := u*u+0.25, complex(t, 0), m.Xi*m.Xi
	reversion := m.Kappa - m.Rho*m.Xi/2
	b := complex(reversion, 0) - complex(0, m.Rho*m.Xi)*u
	d := cmplx.Sqrt(complex(reversion*reversion+xi2/4, 0) + u*(complex(0, -2*reversion*m.Rho*m.Xi)+complex(xi2*(1-m.Rho)*(1+m.Rho), 0)*u))
	limit, memory := -q/(b+d), -complexExpm1(-d*time)/d
	y := complex(xi2/2, 0) * limit * memory
	onV0 := -q * memory / (2 * (1 + y))
	onKappaTheta := limit*time - complexLog1p(y)*complex(2/xi2, 0)
	return complex(m.V0, 0)*onV0 + complex(m.Kappa*m.Theta, 0)*onKappaTheta
}

func complexExpm1(z complex128) complex128 {
	grown := math.Expm1(real(z))
	sin, cos := math.Sincos(imag(z) / 2)
	return complex(grown-2*sin*sin*(1+grown), 2*sin*cos*(1+grown))
}

func complexLog1p(z complex128) complex128 {
	x, y := real(z), imag(z)
	if math.Abs(x)+math.Abs(y) > 0.5 {
		return cmplx.Log(1 + z)
	}
	return complex(math.Log1p(x*(2+x)+y*y)/2, math.Atan2(y, 1+x))
}
