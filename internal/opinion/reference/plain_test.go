package reference

import (
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
)

const simulatedPaths = 200_000

// assertSimulates checks a price against the simulation of a payoff paid at expiry.
func assertSimulates(t *testing.T, want float64, times []float64, expiry float64, payoff func(spots []float64) float64) {
	t.Helper()
	price, stdErr := market.Simulate(times, simulatedPaths, func(spots []float64) []Payment {
		return []Payment{{expiry, payoff(spots)}}
	})
	assert.InDelta(t, want, price, 4*stdErr)
	assert.Less(t, stdErr, want/100, "too noisy to tell")
}

func TestSimulateMatchesVanillaOverUnevenSteps(t *testing.T) {
	for _, sign := range []float64{call, put} {
		assertSimulates(t, market.Vanilla(sign, 105, 1.5), []float64{0, 0.1, 0.9, 1.5}, 1.5, func(spots []float64) float64 {
			return max(sign*(spots[3]-105), 0)
		})
	}
}

func TestSimulateDiscountsEachPaymentAndDropsPastOnes(t *testing.T) {
	price, stdErr := market.Simulate(nil, 10, func([]float64) []Payment {
		return []Payment{{-0.1, 100}, {0, 1}, {0.5, 2}, {2, -4}}
	})
	assert.InDelta(t, 1+2*math.Exp(-0.04)-4*math.Exp(-0.16), price, 1e-14)
	assert.Zero(t, stdErr)
}

func TestSimulateGivesTheLognormalStandardErrorAndRepeats(t *testing.T) {
	asset := func(spots []float64) []Payment { return []Payment{{1, spots[0]}} }
	price, stdErr := market.Simulate([]float64{1}, simulatedPaths, asset)
	deviation := market.Spot * math.Exp(-market.Yield) * math.Sqrt(math.Expm1(market.Vol*market.Vol))
	assert.InEpsilon(t, deviation/math.Sqrt(simulatedPaths), stdErr, 0.01)
	again, _ := market.Simulate([]float64{1}, simulatedPaths, asset)
	assert.InDelta(t, price, again, 0)
}
