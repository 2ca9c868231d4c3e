package fourier

import (
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"pgregory.net/rapid"

	"github.com/lockstep-mc/lockstep/internal/fit/surface"
	"github.com/lockstep-mc/lockstep/internal/opinion/reference"
	"github.com/lockstep-mc/lockstep/internal/testkit/check"
	"github.com/lockstep-mc/lockstep/models"
)

func TestPricesAreTheReferences(t *testing.T) {
	check.Property(t, func(t *rapid.T) {
		draw := func(name string, low, high float64) float64 { return rapid.Float64Range(low, high).Draw(t, name) }
		h := models.Heston{
			V0:    draw("v0", 0.02, 0.1),
			Kappa: draw("kappa", 0.5, 5),
			Theta: draw("theta", 0.02, 0.1),
			Xi:    draw("xi", 0.05, 0.6),
			Rho:   draw("rho", -0.8, 0.8),
		}
		expiry := draw("expiry", 0.02, 10)
		variance := (h.V0 + h.Theta) / 2 * expiry
		x := draw("deviations", -2, 2) * math.Sqrt(variance)
		exact := reference.Heston{Spot: 1, V0: h.V0, Kappa: h.Kappa, Theta: h.Theta, Xi: h.Xi, Rho: h.Rho}
		want := exact.Vanilla(float64(surface.OutOfTheMoney(x)), math.Exp(x), expiry)
		assert.InDelta(t, want, NewPricer(expiry, variance, []float64{x}).Prices(h)[0], 2e-5*math.Sqrt(variance))
	})
}
