package expansion_test

import (
	"math"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/lockstep-mc/lockstep/expansion"
	"github.com/lockstep-mc/lockstep/internal/testkit/check"
	"github.com/lockstep-mc/lockstep/market"
)

// smileFunc is a vol by moneyness and expiry.
type smileFunc func(x, expiry float64) float64

func volsOf(s expansion.Series) smileFunc {
	return func(x, expiry float64) float64 { return check.Must(s.Vol(x, expiry)) }
}

// blackVol takes an undiscounted call on a forward of 1.
func blackVol(x, expiry, call float64) float64 {
	return check.Must(market.VolType{}.ImpliedVol(market.Call, 1, math.Exp(x), expiry, call))
}

// assertOrder halves a size, and requires that the error falls at each halving by the claimed power of 2. A wrong term
// would cost a whole power. The last halving must be within 0.2 of the claim.
func assertOrder(t *testing.T, name string, claimed, size float64, errorAt func(size float64) float64) {
	t.Helper()
	errors := []float64{errorAt(size), errorAt(size / 2), errorAt(size / 4)}
	first, last := math.Log2(errors[0]/errors[1]), math.Log2(errors[1]/errors[2])
	t.Logf("%s: error of order %v claimed, %.2f then %.2f measured; errors %.1e", name, claimed, first, last, errors)
	assert.InDelta(t, claimed, first, 0.5, name)
	assert.InDelta(t, claimed, last, 0.2, name)
}

// assertConverges takes the worst error at 0, ±1 and ±2 standard deviations, as the root of the expiry shrinks.
func assertConverges(t *testing.T, name string, s expansion.Series, longest float64, exact smileFunc) {
	t.Helper()
	assertOrder(t, name, float64(s.Order()+1), math.Sqrt(longest), func(root float64) (worst float64) {
		for z := -2.0; z <= 2; z++ {
			x := z * s.Coefficient(0, 0) * root
			worst = max(worst, math.Abs(volsOf(s)(x, root*root)-exact(x, root*root)))
		}
		return worst
	})
}

// quoted returns the smile of a forward at some log moneynesses.
func quoted(forward, expiry float64, vol smileFunc, xs ...float64) market.Smile {
	var quotes []market.Quote
	for _, x := range xs {
		quotes = append(quotes, market.Quote{Strike: forward * math.Exp(x), Vol: vol(x, expiry)})
	}
	return check.Must(market.Market{Spot: forward}.SmileFromStrikes(expiry, market.VolType{}, quotes))
}

// lopsided returns moneynesses of which no power cancels by symmetry.
func lopsided(deviation float64) (xs []float64) {
	for _, z := range []float64{-2, -1.4, -0.8, -0.3, 0, 0.4, 1} {
		xs = append(xs, z*deviation)
	}
	return xs
}

func worstRelative(want, got []float64) (worst float64) {
	for i := range want {
		worst = max(worst, math.Abs(got[i]/want[i]-1))
	}
	return worst
}
