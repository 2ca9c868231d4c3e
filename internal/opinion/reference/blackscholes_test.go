package reference

import (
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
)

const call, put = 1, -1

var (
	inf    = math.Inf(1)
	market = BlackScholes{Spot: 100, Rate: 0.08, Yield: 0.04, Vol: 0.25}
)

func TestClosedFormsMatchQuantLib(t *testing.T) {
	negativeRate := BlackScholes{100, -0.01, 0.03, 0.1}
	for name, c := range map[string]struct{ want, got float64 }{
		// QuantLib 1.29
		"call":            {11.37290921, market.Vanilla(call, 100, 1)},
		"put":             {7.605599935, market.Vanilla(put, 100, 1)},
		"digital call":    {0.474444997, market.Digital(call, 100, 1)},
		"digital put":     {0.4486713494, market.Digital(put, 100, 1)},
		"up-out call":     {2.115287561, market.KnockOut(call, 100, 0, 130, 1)},
		"up-out put":      {7.470518167, market.KnockOut(put, 100, 0, 130, 1)},
		"down-out call":   {10.9876637, market.KnockOut(call, 100, 80, inf, 1)},
		"down-out put":    {1.115857178, market.KnockOut(put, 100, 80, inf, 1)},
		"double-out call": {1.866065395, market.KnockOut(call, 100, 80, 130, 1)},
		"double-out put":  {1.029738862, market.KnockOut(put, 100, 80, 130, 1)},
		"no-touch up":     {0.6416902263, market.NoTouch(0, 130, 1)},
		"no-touch down":   {0.5903023672, market.NoTouch(80, inf, 1)},
		"double no-touch": {0.3157482172, market.NoTouch(80, 130, 1)},
		"touch up":        {0.2920072996, market.TouchAtHit(0, 130, 1)},
		"touch down":      {0.346784712, market.TouchAtHit(80, inf, 1)},
		// QuantLib 1.44
		"strike below barrier": {27.580877537, market.KnockOut(call, 70, 80, inf, 1)},
		"strike above barrier": {31.022839658, market.KnockOut(put, 140, 0, 130, 1)},
		"narrow corridor":      {0.00270971811, market.KnockOut(call, 95, 90, 110, 1)},
		"touch, negative rate": {0.211744795277, negativeRate.TouchAtHit(0, 110, 1)},
	} {
		assert.InEpsilon(t, c.want, c.got, 1e-8, name)
	}
}

func TestTouchAtHitWhereTheClosedFormIsImaginary(t *testing.T) {
	// The discounted inverse Gaussian density, integrated by mpmath.
	assert.InDelta(t, 0.484332421843348, BlackScholes{100, -0.02, -0.02, 0.1}.TouchAtHit(0, 110, 2), 1e-11)
}

func TestPerpetualDoubleTouch(t *testing.T) {
	// With no drift in the log spot, the exit time's Laplace transform is 1/cosh.
	m := BlackScholes{100, 0.05, 0.03, 0.2}
	want := 1 / math.Cosh(math.Sqrt(2*m.Rate)*math.Log(1.25)/m.Vol)
	assert.InDelta(t, want, m.TouchAtHit(80, 125, 50), 1e-11)
}

func TestDegenerateTrades(t *testing.T) {
	assert.Zero(t, market.KnockOut(call, 100, 105, inf, 1), "past the barrier")
	assert.Zero(t, market.KnockOut(call, 100, 100, inf, 1), "on the barrier")
	assert.Zero(t, market.KnockOut(call, 130, 0, 120, 1), "cannot pay")
	assert.InDelta(t, 1, market.TouchAtHit(105, inf, 1), 1e-12, "already touched")
	assert.InDelta(t, 10, market.Vanilla(call, 90, 0), 1e-12, "expired")
	assert.InDelta(t, 100*math.Exp(-0.04), market.Vanilla(call, 0, 1), 1e-12, "zero strike")
}

func TestTinyVolatilityDoesNotOverflow(t *testing.T) {
	m := BlackScholes{100, 0.08, 0, 0.001}
	assert.InDelta(t, m.Vanilla(call, 100, 1), m.KnockOut(call, 100, 80, 130, 1), 1e-10)
	assert.InDelta(t, 0.5, m.NoTouch(0, 100*math.Exp(0.08), 1)/m.discount(1), 0.01)
}
