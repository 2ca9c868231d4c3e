package reference

import (
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
)

func TestCEVMatchesQuadratureOverTheExactDensity(t *testing.T) {
	for strike, want := range map[float64]float64{0.01: 0.03420390649, 0.04: 0.0189245279, 0.08: 0.006427251641} {
		assert.InEpsilon(t, want, CEV{0.04, 0.04, 0.1, false}.Call(strike, 3), 1e-8)
	}
	for strike, want := range map[float64]float64{-0.5: 1.506567822, 0: 1.031268525, 1: 0.4042311096, 2: 0.1162060858} {
		assert.InEpsilon(t, want, CEV{1, 0.6, 0.25, true}.Call(strike, 3), 1e-8)
	}
}

func TestAbsorbingCEVMatchesQuantLib(t *testing.T) {
	// QuantLib 1.44.
	assert.InEpsilon(t, 4.119623473, CEV{100, 2, 0.5, false}.Call(110, 1), 1e-8)
	assert.InEpsilon(t, 3.863398226, CEV{100, 0.3, 0.9, false}.Call(110, 1), 1e-8)
	assert.InEpsilon(t, 3.955845871, CEV{100, 0.2, 0.99, false}.Call(110, 1), 1e-7)
}

func TestFreeCEVWithZeroBetaIsBachelier(t *testing.T) {
	const deviation = 0.005
	for _, forward := range []float64{-0.003, 0, 0.01} {
		for _, strike := range []float64{-0.004, 0, 0.006} {
			z := (forward - strike) / deviation
			want := deviation * (z*math.Erfc(-z/math.Sqrt2)/2 + math.Exp(logNormalDensity(z)))
			assert.InDelta(t, want, CEV{forward, deviation, 0, true}.Call(strike, 1), 1e-14)
		}
	}
}
