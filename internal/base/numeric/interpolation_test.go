package numeric_test

import (
	"math"
	"math/cmplx"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/interp"
	"pgregory.net/rapid"

	"github.com/lockstep-mc/lockstep/internal/base/numeric"
	"github.com/lockstep-mc/lockstep/internal/testkit/check"
)

func TestSplineIsGonumsAndStraightBeyond(t *testing.T) {
	check.Property(t, func(t *rapid.T) {
		values := rapid.SliceOfN(rapid.Float64Range(-1, 1), 3, 12).Draw(t, "values")
		knots := []float64{0}
		for range values[1:] {
			knots = append(knots, knots[len(knots)-1]+rapid.Float64Range(0.1, 2).Draw(t, "gap"))
		}
		var want interp.NaturalCubic
		require.NoError(t, want.Fit(knots, values))
		got, last := numeric.NewSpline(knots, values), knots[len(knots)-1]
		x := rapid.Float64Range(0, last).Draw(t, "x")
		assert.InDelta(t, want.Predict(x), got.At(x), 1e-11)
		assert.InDelta(t, values[0]-3*want.PredictDerivative(0), got.At(-3), 1e-9)
		assert.InDelta(t, values[len(values)-1]+3*want.PredictDerivative(last), got.At(last+3), 1e-9)
	})
}

func TestComplexIsTheStandardLibrarys(t *testing.T) {
	check.Property(t, func(t *rapid.T) {
		draw := func() (numeric.Complex, complex128) {
			z := cmplx.Rect(rapid.Float64Range(0.01, 30).Draw(t, "size"), rapid.Float64Range(-3.1, 3.1).Draw(t, "angle"))
			return numeric.Complex{Re: real(z), Im: imag(z)}, z
		}
		same := func(want complex128, got numeric.Complex) {
			assert.LessOrEqual(t, cmplx.Abs(want-complex(got.Re, got.Im)), 1e-12*(1+cmplx.Abs(want)), "%v, not %v", want, got)
		}
		a, x := draw()
		b, y := draw()
		same(x*y, a.Times(b))
		same(x/y, a.Over(b))
		same(cmplx.Sqrt(x), a.Sqrt())
		same(cmplx.Exp(x), a.Exp())
		same(cmplx.Log(x), a.Log())
	})
}

func TestSaturateIsAScaledTanh(t *testing.T) {
	for _, x := range []float64{-1e9, -2, -1e-9, 0, 0.3, 1e9} {
		assert.InDelta(t, 0.7*math.Tanh(x/0.7), numeric.Saturate(x, 0.7), 1e-15*min(1, math.Abs(x)))
	}
}
