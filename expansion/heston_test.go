package expansion_test

import (
	"fmt"
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/lockstep-mc/lockstep/expansion"
	"github.com/lockstep-mc/lockstep/internal/opinion/reference"
	"github.com/lockstep-mc/lockstep/internal/testkit/check"
	"github.com/lockstep-mc/lockstep/market"
	"github.com/lockstep-mc/lockstep/models"
)

var hestons = []models.Heston{
	{V0: 0.04, Kappa: 1.5, Theta: 0.06, Xi: 0.5, Rho: -0.8},
	{V0: 0.09, Kappa: 3, Theta: 0.04, Xi: 0.8, Rho: 0.3},
}

func fourier(h models.Heston) smileFunc {
	exact := reference.Heston{Spot: 1, V0: h.V0, Kappa: h.Kappa, Theta: h.Theta, Xi: h.Xi, Rho: h.Rho}
	return func(x, expiry float64) float64 { return blackVol(x, expiry, exact.Vanilla(1, math.Exp(x), expiry)) }
}

func TestHestonConvergesToFourier(t *testing.T) {
	for _, h := range hestons {
		assertConverges(t, fmt.Sprint(h), check.Must(expansion.Heston(h)), 0.002, fourier(h))
	}
}

// The term that Ryu has wrong, on its own: how the skew changes with the expiry.
func TestHestonSkewDecaysAsFouriersDoes(t *testing.T) {
	for _, h := range hestons {
		skew := func(expiry float64) float64 {
			const dx = 2e-4
			return (fourier(h)(dx, expiry) - fourier(h)(-dx, expiry)) / (2 * dx)
		}
		const dt = 0.001
		want, got := (-5*skew(dt)+8*skew(2*dt)-3*skew(3*dt))/(2*dt), check.Must(expansion.Heston(h)).Coefficient(1, 1)
		t.Logf("%v: b1 is %.5f, and Fourier gives %.5f", h, got, want)
		assert.InEpsilon(t, want, got, 1e-3)
	}
}

func TestHestonWithoutVolOfVolIsTheMeanVariance(t *testing.T) {
	h := models.Heston{V0: 0.04, Kappa: 2, Theta: 0.09, Rho: -0.5}
	assertConverges(t, "xi 0", check.Must(expansion.Heston(h)), 0.02, func(_, expiry float64) float64 {
		return math.Sqrt(h.Theta - (h.V0-h.Theta)*math.Expm1(-h.Kappa*expiry)/(h.Kappa*expiry))
	})
}

func TestHestonMatchesFourierOverAnHour(t *testing.T) {
	const expiry = 1.0 / 365 / 24
	worst := 0.0
	check.Property(t, func(t *rapid.T) {
		vol := rapid.Float64Range(0.1, 0.6).Draw(t, "vol")
		h := models.Heston{
			V0: vol * vol, Kappa: rapid.Float64Range(0, 5).Draw(t, "kappa"), Theta: vol * vol * rapid.Float64Range(0.5, 2).Draw(t, "theta"),
			Xi: vol * rapid.Float64Range(0.01, 3).Draw(t, "xi"), Rho: rapid.Float64Range(-1, 1).Draw(t, "rho"),
		}
		x := rapid.Float64Range(-1, 1).Draw(t, "z") * vol * math.Sqrt(expiry)
		miss := math.Abs(volsOf(check.Must(expansion.Heston(h)))(x, expiry)/fourier(h)(x, expiry) - 1)
		worst = max(worst, miss)
		require.Less(t, miss, 1e-6)
	})
	t.Logf("worst relative error %.1e", worst)
}

func TestHestonEstimateClosesIn(t *testing.T) {
	for _, h := range hestons {
		estimate := func(root float64) models.Heston {
			var smiles []market.Smile
			for _, expiry := range []float64{root * root / 4, root * root / 2, root * root} {
				smiles = append(smiles, quoted(100, expiry, fourier(h), lopsided(math.Sqrt(h.V0*expiry))...))
			}
			return check.Must(expansion.EstimateHeston(smiles))
		}
		assertOrder(t, "xi and rho", 2, 0.02, func(root float64) float64 {
			e := estimate(root)
			return worstRelative([]float64{h.V0, h.Xi, h.Rho}, []float64{e.V0, e.Xi, e.Rho})
		})
		assertOrder(t, "kappa and theta", 1, 0.02, func(root float64) float64 {
			e := estimate(root)
			return worstRelative([]float64{h.Kappa, h.Theta}, []float64{e.Kappa, e.Theta})
		})
	}
}
