package reference

import (
	"math/cmplx"
	"testing"

	"github.com/lockstep-mc/lockstep/internal/testkit/worst"
)

// The differential equations have no logarithm, so they show that the closed form keeps to its branch off the real line.
func TestHestonCharacteristicSolvesItsRiccatiEquations(t *testing.T) {
	errs := worst.Of(t, "error of the logarithm", 1e-6)
	const expiry, steps = 8, 4000
	for _, rho := range []float64{-1, -0.7, 0.6, 1} {
		for _, kappa := range []float64{0.01, 0.5, 3} {
			m := Heston{V0: 0.04, Kappa: kappa, Theta: 0.3, Xi: 1.5, Rho: rho}
			for _, x := range []complex128{0.05, 0.3, 1, 4, 15} {
				for _, u := range []complex128{x * (1 + 0.4i), x * (1 - 0.4i)} {
					reversion := complex(kappa, 0) - complex(rho*m.Xi, 0)*(0.5+1i*u)
					slope := func(b complex128) complex128 { return complex(m.Xi*m.Xi/2, 0)*b*b - reversion*b - (u*u+0.25)/2 }
					const h = complex(float64(expiry)/steps, 0)
					var b, area complex128
					for range steps { // Runge-Kutta
						k1 := slope(b)
						k2 := slope(b + h/2*k1)
						k3 := slope(b + h/2*k2)
						b, area = b+h/6*(k1+2*k2+2*k3+slope(b+h*k3)), area+h*(b+h/6*(k1+k2+k3))
					}
					want := complex(m.V0, 0)*b + complex(kappa*m.Theta, 0)*area
					errs.Add(t, cmplx.Abs(m.logCharacteristic(u, expiry)-want), m, u)
				}
			}
		}
	}
}
