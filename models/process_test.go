package models_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/lockstep-mc/lockstep/internal/engine/abi"
	"github.com/lockstep-mc/lockstep/internal/testkit/check"
	"github.com/lockstep-mc/lockstep/kernels"
	"github.com/lockstep-mc/lockstep/market"
	"github.com/lockstep-mc/lockstep/models"
)

const paths = 1 << 16

// walk steps a model with the standard library's random numbers, and shows the state columns after each step.
func walk(model models.Model, spot, dt float64, steps int, look func(t float64, state [][]float64)) {
	process := check.Must(model.Process(market.Market{Spot: spot}, dt*float64(steps)))
	dynamics := process.Dynamics()
	var state, rest [][]float64
	for _, x := range dynamics.Start {
		state = append(state, slices.Repeat([]float64{x}, paths))
	}
	for range 8 {
		rest = append(rest, make([]float64, paths))
	}
	shocks, span := rest[:6], rest[6:]
	table := dynamics.TableFor(check.Must(process.Move(0, dt)))
	call := kernels.For(abi.Go)[dynamics.Kernel].Bind(table, slices.Concat(state, shocks, state, span)...)
	random := rand.New(rand.NewPCG(1, 2))
	for step := range steps {
		for i := range paths {
			shocks[0][i], shocks[1][i], shocks[3][i] = random.NormFloat64(), random.NormFloat64(), random.ExpFloat64()
			shocks[2][i] = distuv.UnitNormal.CDF(shocks[1][i])
		}
		move := check.Must(process.Move(dt*float64(step), dt*float64(step+1)))
		call.RunOn(move.Params, dynamics.TableFor(move))
		look(dt*float64(step+1), state)
	}
}

func assertMean(t *testing.T, want float64, values []float64, of func(float64) float64) {
	t.Helper()
	mapped := make([]float64, len(values))
	for i, x := range values {
		mapped[i] = of(x)
	}
	mean, deviation := stat.MeanStdDev(mapped, nil)
	assert.InDelta(t, want, mean, 4*deviation/math.Sqrt(paths))
}

func itself(x float64) float64 { return x }

func TestHestonKeepsItsMomentsWhenFellersConditionFails(t *testing.T) {
	walk(models.Heston{V0: 0.04, Kappa: 0.5, Theta: 0.04, Xi: 1, Rho: -0.9}, 100, 1, 8, func(now float64, state [][]float64) {
		require.GreaterOrEqual(t, slices.Min(state[1]), 0.0)
		assertMean(t, 0.04, state[1], itself)
		assertMean(t, 0.04*-math.Expm1(-now), state[1], func(v float64) float64 { return (v - 0.04) * (v - 0.04) })
		assertMean(t, 100, state[0], math.Exp)
	})
}

func TestSABRForwardIsAMartingaleAtLongSteps(t *testing.T) {
	for _, beta := range []float64{0, 0.3, 0.5, 1} {
		model := models.SABR{Alpha: 0.8, Beta: beta, Rho: -0.3, Nu: 0.4, Boundary: models.Absorbing}
		walk(model, 1, 0.25, 4, func(_ float64, state [][]float64) {
			require.GreaterOrEqual(t, slices.Min(state[0]), 0.0)
			assertMean(t, 1, state[0], itself)
			assertMean(t, 0.8, state[2], itself)
		})
	}
}

// By Ito's formula, |F|^p drifts by p (p-1) / 2 alpha² a year when p = 2 - 2 beta.
func TestFreeBoundaryHasItsExactDriftFromAnyStart(t *testing.T) {
	for _, beta := range []float64{0.1, 0.4} {
		for _, start := range []float64{0, -0.05, 1} {
			p := 2 - 2*beta
			walk(models.SABR{Alpha: 0.6, Beta: beta, Boundary: models.Free}, start, 0.5, 2, func(now float64, state [][]float64) {
				assertMean(t, math.Pow(math.Abs(start), p)+p*(p-1)/2*0.36*now, state[0], func(f float64) float64 { return math.Pow(math.Abs(f), p) })
			})
		}
	}
}

func TestBadParametersAreNamed(t *testing.T) {
	for want, model := range map[string]models.Model{
		"vol:":      models.BlackScholes{Vol: -0.1},
		"spot:":     models.BlackScholes{Vol: 0.1},
		"rho:":      models.Heston{Rho: 1.01},
		"xi:":       models.Heston{Xi: math.NaN()},
		"beta:":     models.SABR{Beta: 1.5},
		"nu:":       models.SABR{Nu: math.Inf(1)},
		"shift:":    models.SABR{Beta: 0.5, Shift: 0.005},
		"boundary:": models.SABR{Boundary: 9},
	} {
		assert.ErrorContains(t, model.Check(market.Market{Spot: -0.01}), want)
	}
}
