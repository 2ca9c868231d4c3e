package desk

import (
	"flag"
	"math"
	"testing"

	"github.com/lockstep-mc/lockstep/internal/valuation"
	"github.com/lockstep-mc/lockstep/pricing"
)

var bridgePaths = flag.Int("bridge-paths", 1<<15, "for the bias of a basket's bridge")

// staysInWedge is the chance that a Brownian motion in the plane stays in a wedge for a unit of time, given its polar
// coordinates at the start (Iyengar 1985; Metzler 2010).
func staysInWedge(wedge, radius, angle float64) (chance float64) {
	bessel := func(order, x float64) (sum float64) {
		for k := range 150 {
			first, _ := math.Lgamma(float64(k) + 1)
			second, _ := math.Lgamma(float64(k) + order + 1)
			sum += math.Exp((2*float64(k)+order)*math.Log(x/2) - first - second - x)
		}
		return sum
	}
	for n := 1.0; n < 120; n += 2 {
		order, x := n*math.Pi/wedge, radius*radius/4
		chance += math.Sin(order*angle) / n * (bessel((order+1)/2, x) + bessel((order-1)/2, x))
	}
	return chance * radius * math.Sqrt(2/math.Pi)
}

// staysInQuadrant is the chance that two correlated Brownian motions stay above -a and -b.
func staysInQuadrant(a, b, rho float64) float64 {
	across := (a - rho*b) / math.Sqrt(1-rho*rho)
	return staysInWedge(math.Acos(-rho), math.Hypot(across, b), math.Atan2(b, across))
}

// staysOutOfQuadrant is the chance that they are never both above a.
func staysOutOfQuadrant(a, rho float64) float64 {
	wedge := 2*math.Pi - math.Acos(-rho)
	return staysInWedge(wedge, a*math.Sqrt(2/(1+rho)), wedge/2)
}

// With -v and many paths, this prints the table of docs/baskets.md.
func TestTheBridgeOfABasketAgreesWithTheWedge(t *testing.T) {
	driftless, missed, distance := model{Spot: 100, Yield: -0.02, Vol: 0.2}, missesOf(t), math.Log(1.25)/0.2
	for _, rho := range []float64{-0.7, 0, 0.5, 0.8, 0.95} {
		s := setup{simulation: row("paths: %d", *bridgePaths), joined: twoAssets(driftless, driftless, rho)}
		const noTouch = "type: no-touch, expiry: 1, underlying: "
		sum := noTouch + "M, barrier_type: down, barrier: 80"
		got := s.run(t, noTouch+"W, barrier_type: down, barrier: 80", noTouch+"T, barrier_type: up, barrier: 125",
			noTouch+"N, barrier_type: up, barrier: -80", noTouch+"W, barrier_type: up, barrier: 125", sum).Trades
		apart, meeting := staysInQuadrant(distance, distance, rho), staysOutOfQuadrant(distance, rho)
		for _, trade := range got[:3] {
			missed.add(trade.Price, apart, 4e-4, rho, trade.ID)
		}
		missed.add(got[3].Price, meeting, 6e-4, rho, "where the assets meet")
		s.simulation += ", steps_per_year: 365"
		fine := s.run(t, sum).Trades[0].Price
		missed.agree(valuation.Estimate(got[4].Price), valuation.Estimate(fine), 1e-4, rho, "a sum")
		miss := func(got, want pricing.Estimate) string {
			return row("%.4f | %+.1f ± %.1f", want.Value, 1e4*(got.Value-want.Value), 1e4*math.Hypot(got.StdErr, want.StdErr))
		}
		t.Logf("| %v | %s | %s | %s |", rho, miss(got[0].Price, pricing.Estimate{Value: apart}),
			miss(got[3].Price, pricing.Estimate{Value: meeting}), miss(got[4].Price, fine))
	}
}

// In a week the assets stay close, and the lead changes often.
func TestTheHighOfAWorstOfIsRightOverAWeek(t *testing.T) {
	driftless := model{Spot: 100, Yield: -0.02, Vol: 0.2}
	s := setup{simulation: "paths: 32768", joined: twoAssets(driftless, driftless, 0)}
	got := s.run(t, "type: no-touch, expiry: 0.02, underlying: W, barrier_type: up, barrier: 101").Trades[0].Price
	missesOf(t).add(got, staysOutOfQuadrant(math.Log(1.01)/0.2/math.Sqrt(0.02), 0), 2e-3)
}

// Two normal spots make a spread that is a Brownian motion, whose barrier has the reflection principle.
func TestTheBridgeOfASpreadAgreesWithReflection(t *testing.T) {
	normal := func(spot, vol float64) string {
		return row("{market: {spot: %v, domestic: 0, foreign: 0}, model: {type: sabr, beta: 0, alpha: %v, rho: 0, nu: 0}}", spot, vol)
	}
	s := setup{simulation: sobol(16), more: "totals: false", joined: &joining{row(`underlyings: {A: %s, B: %s}
correlations: [{first: A, second: B, correlation: 0.6}]
baskets: {X: {kind: sum, weights: {A: 1, B: -2}}}`, normal(100, 20), normal(50, 8)), ", underlying: X"}}
	deviation := math.Sqrt(20*20 + 16*16 - 2*0.6*20*16)
	got := s.run(t, "type: no-touch, barrier_type: down, barrier: -10, expiry: 1").Trades[0]
	missesOf(t).add(got.Price, math.Erf(10/deviation/math.Sqrt2), 0)
}
