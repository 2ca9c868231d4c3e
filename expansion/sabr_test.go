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

var volTypes = []market.VolType{{}, {Shift: 0.7}, {Normal: true}}

func strikeAt(v market.VolType, forward, x float64) float64 {
	if v.Normal {
		return forward + x
	}
	return forward + (forward+v.Shift)*math.Expm1(x)
}

// volsOfCalls takes calls on a forward of 1.
func volsOfCalls(v market.VolType, call func(strike, expiry float64) float64) smileFunc {
	return func(x, expiry float64) float64 {
		strike := strikeAt(v, 1, x)
		return check.Must(v.ImpliedVol(market.Call, 1, strike, expiry, call(strike, expiry)))
	}
}

// Hagan's formula is not exact in the term in x T, so it cannot serve.
func TestSABRConvergesToItsPDE(t *testing.T) {
	check.Heavy(t)
	s := models.SABR{Alpha: 0.4, Beta: 0.5, Rho: -0.3, Nu: 1}
	fineness, densities := []int{6, 8, 10, 12}, map[float64][][]float64{}
	call := func(z int, expiry float64) float64 {
		return extrapolate(fineness, func(k int) (price float64) {
			if len(densities[expiry]) == k {
				densities[expiry] = append(densities[expiry], sabrDensity(s, expiry, fineness[k]))
			}
			masses := densities[expiry][k]
			for i, mass := range masses {
				price += mass * max(float64(i-len(masses)/2)/float64(fineness[k])-float64(z), 0) * s.Alpha * math.Sqrt(expiry)
			}
			return price
		})
	}
	for _, v := range volTypes {
		series := check.Must(expansion.SABR(s, v, 1))
		assertOrder(t, fmt.Sprintf("%+v", v), 4, 0.08, func(root float64) (worst float64) {
			for z := -2; z <= 2; z++ {
				strike := 1 + float64(z)*s.Alpha*root
				x := strike - 1
				if !v.Normal {
					x = math.Log1p(x / (1 + v.Shift))
				}
				exact := check.Must(v.ImpliedVol(market.Call, 1, strike, root*root, call(z, root*root)))
				worst = max(worst, math.Abs(volsOf(series)(x, root*root)-exact))
			}
			return worst
		})
	}
}

// sabrDensity solves the forward equation by explicit steps, and returns the masses at even levels around a forward of 1.
func sabrDensity(s models.SABR, expiry float64, perDeviation int) []float64 {
	half, steps := 7*perDeviation, 6*perDeviation*perDeviation
	df, da := s.Alpha*math.Sqrt(expiry)/float64(perDeviation), s.Nu*math.Sqrt(expiry)/float64(perDeviation) // in F and log a
	size, dt := 2*half+1, expiry/float64(steps)
	mass, next, backbone := make([]float64, size*size), make([]float64, size*size), make([]float64, size)
	for i := range backbone {
		backbone[i] = math.Pow(1+float64(i-half)*df, s.Beta) / df
	}
	mass[half*size+half] = 1
	volNoise := s.Nu / da
	for range steps {
		copy(next, mass)
		for j := 1; j < size-1; j++ {
			a := s.Alpha * math.Exp(float64(j-half)*da)
			for i := 1; i < size-1; i++ {
				k, noise := j*size+i, a*backbone[i]
				moved := mass[k] * dt / 2
				along, across, both := moved*noise*noise, moved*volNoise*volNoise, moved*s.Rho*noise*volNoise/2
				next[k] -= 2 * (along + across)
				next[k-1], next[k+1] = next[k-1]+along, next[k+1]+along
				next[k-size], next[k+size] = next[k-size]+across*(1+da/2), next[k+size]+across*(1-da/2)
				next[k-size-1], next[k+size+1] = next[k-size-1]+both, next[k+size+1]+both
				next[k-size+1], next[k+size-1] = next[k-size+1]-both, next[k+size-1]-both
			}
		}
		mass, next = next, mass
	}
	masses := make([]float64, size)
	for k, m := range mass {
		masses[k%size] += m
	}
	return masses
}

// At expiry zero Hagan's formula with Obloj's leading term is exact.
func TestSABRConvergesToItsShortTimeLimit(t *testing.T) {
	for _, s := range []models.SABR{
		{Alpha: 0.3, Beta: 0.4, Rho: -0.4, Nu: 0.6, Shift: 0.7},
		{Alpha: 0.3, Beta: 1, Rho: 0.7, Nu: 1, Shift: 0.7},
		{Alpha: 0.3, Rho: 0.2, Nu: 0.6, Shift: 0.7, Boundary: models.Absorbing},
	} {
		for _, v := range []market.VolType{{Shift: s.Shift}, {Normal: true}} {
			assertConverges(t, fmt.Sprintf("beta %v, %+v", s.Beta, v), check.Must(expansion.SABR(s, v, 1)), 1e-3, func(x, expiry float64) float64 {
				series := check.Must(expansion.SABR(s, v, 1))
				return check.Must(s.ImpliedVol(v, 1, strikeAt(v, 1, x), 0)) + volsOf(series)(x, expiry) - volsOf(series)(x, 0)
			})
		}
	}
}

func TestSABRWithoutVolOfVolConvergesToCEV(t *testing.T) {
	s, cev := models.SABR{Alpha: 0.4, Beta: 0.3, Shift: 0.2}, reference.CEV{Forward: 1.2, Alpha: 0.4, Beta: 0.3}
	for _, v := range volTypes {
		exact := volsOfCalls(v, func(strike, expiry float64) float64 { return cev.Call(strike+s.Shift, expiry) })
		assertConverges(t, fmt.Sprintf("%+v", v), check.Must(expansion.SABR(s, v, 1)), 0.1, exact)
	}
}

func TestSABRAtTheMoneyIsHagans(t *testing.T) {
	check.Property(t, func(t *rapid.T) {
		s := models.SABR{
			Alpha: rapid.Float64Range(0.05, 0.5).Draw(t, "alpha"),
			Beta:  rapid.Float64Range(0.01, 1).Draw(t, "beta"),
			Rho:   rapid.Float64Range(-1, 1).Draw(t, "rho"),
			Nu:    rapid.Float64Range(0, 2).Draw(t, "nu"),
			Shift: rapid.Float64Range(0, 1).Draw(t, "shift"),
		}
		v := rapid.SampledFrom([]market.VolType{{Shift: s.Shift}, {Normal: true}}).Draw(t, "type")
		require.InEpsilon(t, check.Must(s.ImpliedVol(v, 2, 2, 0.5)), volsOf(check.Must(expansion.SABR(s, v, 2)))(0, 0.5), 1e-13)
	})
}

func TestSABRAgreesWithRyusSeriesAtTheStrike(t *testing.T) {
	const forward, alpha, beta, rho, nu = 100, 2, 0.5, -0.4, 0.6
	series := check.Must(expansion.SABR(models.SABR{Alpha: alpha, Beta: beta, Rho: rho, Nu: nu}, market.VolType{}, forward))
	assertOrder(t, "in x", 4, 0.02, func(x float64) float64 {
		a0, bend := alpha*math.Pow(forward*math.Exp(x), beta-1), nu*nu*(2-3*rho*rho)
		a1, a2 := ((1-beta)*a0+nu*rho)/2, ((1-beta)*(1-beta)*a0+bend/a0)/12
		a3 := -((1-beta)*bend/a0 + nu*nu*nu*rho*(5-6*rho*rho)/(a0*a0)) / 24
		return math.Abs(a0 + x*(a1+x*(a2+x*a3)) - volsOf(series)(x, 0))
	})
}

func TestSABREstimateClosesIn(t *testing.T) {
	for _, c := range []struct {
		forward float64
		model   models.SABR
		volType market.VolType
	}{
		{100, models.SABR{Alpha: 2, Beta: 0.5, Rho: -0.4, Nu: 0.6}, market.VolType{}},
		{-0.002, models.SABR{Alpha: 0.03, Beta: 0.5, Rho: 0.3, Nu: 0.4, Shift: 0.02}, market.VolType{Shift: 0.03}},
		{-0.002, models.SABR{Alpha: 0.03, Beta: 0.5, Rho: 0.3, Nu: 0.4, Shift: 0.02}, market.VolType{Normal: true}},
		{-0.002, models.SABR{Alpha: 0.005, Rho: -0.2, Nu: 0.5}, market.VolType{Normal: true}},
	} {
		s := c.model
		assertOrder(t, fmt.Sprintf("beta %v, %+v", s.Beta, c.volType), 1, 0.02, func(root float64) float64 {
			vol := func(strike float64) float64 { return check.Must(s.ImpliedVol(c.volType, c.forward, strike, root*root)) }
			var quotes []market.Quote
			for _, x := range lopsided(vol(c.forward) * root) {
				strike := strikeAt(c.volType, c.forward, x)
				quotes = append(quotes, market.Quote{Strike: strike, Vol: vol(strike)})
			}
			smile := check.Must(market.Market{Spot: c.forward}.SmileFromStrikes(root*root, c.volType, quotes))
			e := check.Must(expansion.EstimateSABR(smile, s.Beta, s.Shift))
			return worstRelative([]float64{s.Alpha, s.Rho, s.Nu}, []float64{e.Alpha, e.Rho, e.Nu})
		})
	}
}

func TestAFlatSmileIsLognormalSABRWithoutVolOfVol(t *testing.T) {
	flat := quoted(100, 1, func(_, _ float64) float64 { return 0.2 }, lopsided(0.2)...)
	e := check.Must(expansion.EstimateSABR(flat, 1, 0))
	assert.InDeltaSlice(t, []float64{0.2, 0, 0}, []float64{e.Alpha, e.Rho, e.Nu}, 1e-15)
}
