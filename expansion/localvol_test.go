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
)

func polynomial(coefficients []float64, x float64) (sum float64) {
	for i := len(coefficients) - 1; i >= 0; i-- {
		sum = sum*x + coefficients[i]
	}
	return sum
}

func cevDensity(forward, alpha, beta float64) smileFunc {
	return func(x, expiry float64) float64 {
		return blackVol(x, expiry, reference.CEV{Forward: forward, Alpha: alpha, Beta: beta}.Call(forward*math.Exp(x), expiry)/forward)
	}
}

func TestCEVConvergesToItsDensity(t *testing.T) {
	for _, beta := range []float64{0, 0.5} {
		alpha := 0.4 * math.Pow(100, 1-beta)
		series := check.Must(expansion.CEV(alpha, beta, 100))
		assertConverges(t, fmt.Sprint("beta ", beta), series, 0.2/(1-beta)/(1-beta), cevDensity(100, alpha, beta))
	}
}

func TestCEVWithBetaOneIsFlat(t *testing.T) {
	assert.InDelta(t, 0.2, volsOf(check.Must(expansion.CEV(0.2, 1, 100)))(0.5, 3), 1e-16)
}

func TestLocalVolConvergesToItsPDE(t *testing.T) {
	check.Heavy(t)
	for _, c := range [][][]float64{
		{{0.3, -0.2, 1}},
		{{0.3, -0.2, 0.3, 0.2, 0.4, 0.1}, {0.1, 0.2, 0.3, -0.2}, {0.2, -0.15}},
	} {
		assertConverges(t, fmt.Sprint(c), check.Must(expansion.LocalVol(c)), 0.04, localVolPDE(func(y, t float64) (vol float64) {
			for j, row := range c {
				vol += polynomial(row, y) * math.Pow(t, float64(j))
			}
			return vol
		}))
	}
}

var inSpot = []float64{0.9, -0.01, 0.00004}

func spotPDE(carry float64) smileFunc {
	return localVolPDE(func(y, t float64) float64 { return polynomial(inSpot, 100*math.Exp(carry*t+y)) })
}

func TestSpotPolynomialConvergesToItsPDE(t *testing.T) {
	check.Heavy(t)
	for _, carry := range []float64{0, 0.2} {
		assertConverges(t, fmt.Sprint("carry ", carry), check.Must(expansion.SpotPolynomial(inSpot, 100, carry)), 0.04, spotPDE(carry))
	}
}

// The expected values are Ryu's, but for three numbers in a5 and one in φ2, which come from computer algebra.
func TestLocalVolHasRyusCoefficients(t *testing.T) {
	check.Property(t, func(t *rapid.T) {
		p := rapid.SliceOfN(rapid.Float64Range(-1, 1), 6, 6).Draw(t, "p")
		p[0] = 1
		s := check.Must(expansion.LocalVol([][]float64{p}))
		p1, p2, p3, p4, p5 := p[1], p[2], p[3], p[4], p[5]
		a := []float64{
			1, p1 / 2, p2/3 - p1*p1/12, p3/4 - p1*p2/6 + p1*p1*p1/24,
			p4/5 - 3*p1*p3/20 - 4*p2*p2/45 + 23*p1*p1*p2/180 - 19*math.Pow(p1, 4)/720,
			p5/6 - 2*p1*p4/15 - p2*p3/6 + 29*p1*p1*p3/240 + 2*p1*p2*p2/15 - 13*p1*p1*p1*p2/120 + 3*math.Pow(p1, 5)/160,
		}
		for i, want := range a {
			require.InDelta(t, want, s.Coefficient(i, 0), 1e-13)
		}
		phi := []float64{p2/6 - p1*p1/24, p3 / 4, 3*p4/10 + p1*p3/40 + p2*p2/180 - p1*p1*p2/360 + math.Pow(p1, 4)/2880}
		require.InDeltaSlice(t, []float64{phi[0], phi[1] + a[1]*phi[0], phi[2] + a[1]*phi[1] + a[2]*phi[0]},
			[]float64{s.Coefficient(0, 1), s.Coefficient(1, 1), s.Coefficient(2, 1)}, 1e-13)
	})
}

func TestCEVEstimateClosesIn(t *testing.T) {
	assertOrder(t, "alpha and beta", 1, 0.04, func(root float64) float64 {
		alpha, beta, err := expansion.EstimateCEV(quoted(100, root*root, cevDensity(100, 10, 0.4), lopsided(0.6*root)...))
		require.NoError(t, err)
		return worstRelative([]float64{10, 0.4}, []float64{alpha, beta})
	})
}

func TestPolynomialEstimatesCloseIn(t *testing.T) {
	check.Heavy(t)
	inLog := []float64{0.3, -0.2, 0.4}
	logPDE := localVolPDE(func(y, _ float64) float64 { return polynomial(inLog, y) })
	for _, c := range []struct {
		name     string
		want     []float64
		exact    smileFunc
		estimate func(market.Smile, int) ([]float64, error)
	}{{"log moneyness", inLog, logPDE, expansion.EstimateLocalVol}, {"spot", inSpot, spotPDE(0), expansion.EstimateSpotPolynomial}} {
		assertOrder(t, c.name, 1, 0.04, func(root float64) float64 {
			return worstRelative(c.want, check.Must(c.estimate(quoted(100, root*root, c.exact, lopsided(0.3*root)...), 2)))
		})
	}
}

func TestPolynomialEstimatesInvertTheSeriesAtTheHighestDegree(t *testing.T) {
	limit := func(s expansion.Series) market.Smile {
		return quoted(2, 1, func(x, _ float64) float64 { return volsOf(s)(x, 0) }, lopsided(0.1)...)
	}
	want := []float64{0.3, -0.2, 0.1, 0.05, -0.02, 0.004}
	assert.InEpsilonSlice(t, want, check.Must(expansion.EstimateLocalVol(limit(check.Must(expansion.LocalVol([][]float64{want}))), 5)), 1e-7)
	spotLimit := limit(check.Must(expansion.SpotPolynomial(want, 2, 0)))
	assert.InEpsilonSlice(t, want, check.Must(expansion.EstimateSpotPolynomial(spotLimit, 5)), 1e-7)
}
