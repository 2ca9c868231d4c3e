package effective

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/assert"
	"gonum.org/v1/gonum/stat"
	"pgregory.net/rapid"

	"github.com/lockstep-mc/lockstep/internal/testkit/check"
	"github.com/lockstep-mc/lockstep/models"
)

var uneven = Pieces{
	{End: 0.25, Alpha: 0.3, Rho: 0.2, Nu: 0.9},
	{End: 1, Alpha: 0.2, Rho: -0.7, Nu: 0.1},
	{End: 2, Alpha: 0.25, Rho: -0.4, Nu: 0.35},
}

func (p Pieces) at(t float64) models.SABRPiece {
	for _, piece := range p {
		if t < piece.End {
			return piece
		}
	}
	panic("beyond the pieces")
}

func TestConstantPiecesMapToThemselves(t *testing.T) {
	check.Property(t, func(t *rapid.T) {
		piece := models.SABRPiece{
			Alpha: rapid.Float64Range(0.01, 1).Draw(t, "alpha"),
			Rho:   rapid.Float64Range(-1, 1).Draw(t, "rho"),
			Nu:    rapid.Float64Range(0.01, 1).Draw(t, "nu"),
		}
		var p Pieces
		for range rapid.IntRange(1, 4).Draw(t, "pieces") {
			piece.End += rapid.Float64Range(0.01, 0.6).Draw(t, "length")
			p = append(p, piece)
		}
		assert.InEpsilon(t, piece.Nu, p.Nu(), 1e-5)
		assert.InDelta(t, piece.Rho, p.MomentRho(piece.Nu), 1e-7)
		assert.InDelta(t, piece.Rho, p.AverageRho(piece.Alpha, piece.Nu), 1e-12)
		assert.InEpsilon(t, Pieces{piece}.AtTheMoney(1, false), p.AtTheMoney(1, false), 1e-4)
	})
}

// Both sides of Frankena's equation 105, the left by the midpoint rule.
func TestNuSolvesThePapersEquation(t *testing.T) {
	const steps = 40_000
	var g, inner, left, variance float64
	for i := range steps {
		dt := 2.0 / steps
		p := uneven.at((float64(i) + 0.5) * dt)
		middle, weight := g+p.Nu*p.Nu*dt/2, p.Alpha*p.Alpha*dt
		left += weight * math.Exp(middle) * (inner + weight*math.Exp(5*middle)/2)
		g, inner, variance = g+p.Nu*p.Nu*dt, inner+weight*math.Exp(5*middle), variance+weight*math.Exp(middle)
	}
	total := 2 * uneven.Nu() * uneven.Nu()
	assert.InEpsilon(t, left, math.Pow(variance/math.Expm1(total), 2)/5*(math.Exp(6*total)/6-math.Exp(total)+5.0/6), 1e-7)
}

func TestAverageRhoIsEquation108(t *testing.T) {
	assert.InDelta(t, 0.24/(0.5*2)*(0.15-0.2625-0.56), uneven.AverageRho(0.24, 0.5), 1e-12)
}

// simulate returns each path's integrated variance, and the part of its noise that is correlated with the volatility.
func (p Pieces) simulate(paths int) (variances, noises []float64) {
	const steps = 64
	random, dt := rand.New(rand.NewPCG(1, 2)), p.expiry()/steps
	for range paths {
		vol, variance, noise := 1.0, 0.0, 0.0
		for i := range steps {
			piece := p.at((float64(i) + 0.5) * dt)
			next := vol * math.Exp(piece.Nu*math.Sqrt(dt)*random.NormFloat64()-piece.Nu*piece.Nu*dt/2)
			variance += piece.Alpha * piece.Alpha * (vol*vol + next*next) / 2 * dt
			vol, noise = next, noise+piece.Alpha*piece.Rho/piece.Nu*(next-vol)
		}
		variances, noises = append(variances, variance), append(noises, noise)
	}
	return variances, noises
}

func TestAtTheMoneyIsTheMeanOverTheIntegratedVariance(t *testing.T) {
	check.Heavy(t)
	variances, _ := uneven.simulate(200_000)
	for normal, price := range map[bool]func(variance float64) float64{
		true:  func(v float64) float64 { return math.Sqrt(v / (2 * math.Pi)) },
		false: func(v float64) float64 { return math.Erf(math.Sqrt(v / 8)) },
	} {
		var prices []float64
		for _, variance := range variances {
			prices = append(prices, price(9*variance))
		}
		mean, deviation := stat.MeanStdDev(prices, nil)
		assert.InDelta(t, mean, uneven.AtTheMoney(3, normal), 4*deviation/math.Sqrt(float64(len(prices))))
		assert.InEpsilon(t, price(9*0.08), Pieces{{End: 2, Alpha: 0.2}}.AtTheMoney(3, normal), 1e-5)
	}
}

// The third moment of the noise is three times its covariance with the integrated variance.
func TestMomentRhoGivesTheSameSkewness(t *testing.T) {
	check.Heavy(t)
	skewness := func(p Pieces) float64 {
		variances, noises := p.simulate(200_000)
		return 3 * stat.Covariance(noises, variances, nil) / math.Pow(stat.Mean(variances, nil), 1.5)
	}
	p := Pieces{{End: 0.25, Alpha: 0.3, Rho: -0.8, Nu: 0.5}, {End: 2, Alpha: 0.2, Rho: -0.1, Nu: 0.15}}
	assert.InEpsilon(t, skewness(p), skewness(Pieces{{End: 2, Alpha: 1, Rho: p.MomentRho(p.Nu()), Nu: p.Nu()}}), 0.03)
}
