package reference

import (
	"math"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
)

func TestPathFormsMatchKnownValues(t *testing.T) {
	m := BlackScholes{100, 0.05, 0.02, 0.2}
	assert.InEpsilon(t, 5.327705787, m.GeometricAsian(call, 100, 1, evenDates(12), nil), 1e-9)
	assert.InEpsilon(t, 10.11213218, m.FixedLookback(call, 110, 100, 1), 1e-9)
	assert.InEpsilon(t, 4.734826065, m.ForwardStart(call, 1.05, 0.4, 1), 1e-9)
}

func TestSeasonedGeometricAsianMatchesSimulation(t *testing.T) {
	fixings, past := []float64{0.1, 0.5, 0.8}, []float64{92, 111}
	for _, sign := range []float64{call, put} {
		assertSimulates(t, market.GeometricAsian(sign, 101, 1.5, fixings, past), fixings, 1.5, func(spots []float64) float64 {
			product := 1.0
			for _, value := range slices.Concat(past, spots) {
				product *= value
			}
			return max(sign*(math.Pow(product, 1.0/5)-101), 0)
		})
	}
}

// extremeGain prices how far the maximum (sign +1) or the minimum (sign -1) ends
// beyond a level, as the sum of the touches of all the levels further out.
func extremeGain(m BlackScholes, sign, level, expiry float64) float64 {
	// The root of the log distance resolves the thin layer at a low volatility.
	return integrate(func(root float64) float64 {
		barrier := level * math.Exp(sign*root*root)
		lower, upper := inTheMoney(-sign, barrier, 0, inf)
		return 2 * root * barrier * (m.discount(expiry) - m.NoTouch(lower, upper, expiry))
	}, 0, 2, 1e-11)
}

func TestLookbacksMatchQuadratureOverTouches(t *testing.T) {
	const expiry = 1.5
	for _, m := range []BlackScholes{market, {100, -0.01, 0.05, 0.15}, {100, 0.08, 0, 0.005}} {
		for _, sign := range []float64{call, put} {
			for _, extreme := range []float64{100, 100 + 8*sign} {
				for _, strike := range []float64{85, 96, 100, 104, 115} {
					want := extremeGain(m, sign, strike, expiry)
					if reached := sign * (extreme - strike); reached > 0 {
						want = m.discount(expiry)*reached + extremeGain(m, sign, extreme, expiry)
					}
					assert.InDelta(t, want, m.FixedLookback(sign, strike, extreme, expiry), 1e-8, "%v %v %v %v", m, sign, strike, extreme)
				}
				forward := m.Vanilla(-sign, extreme, expiry) - m.Vanilla(sign, extreme, expiry)
				want := forward + extremeGain(m, sign, extreme, expiry)
				assert.InDelta(t, want, m.FloatingLookback(-sign, extreme, expiry), 1e-8, "%v %v %v", m, -sign, extreme)
			}
		}
	}
}

func TestForwardStartMatchesSimulation(t *testing.T) {
	for _, sign := range []float64{call, put} {
		assertSimulates(t, market.ForwardStart(sign, 0.95, 0.7, 2), []float64{0.7, 2}, 2, func(spots []float64) float64 {
			return max(sign*(spots[1]-0.95*spots[0]), 0)
		})
	}
}

func TestRangeAccrualMatchesSimulation(t *testing.T) {
	fixings := []float64{0, 0.2, 0.7, 1}
	for _, band := range []struct{ lower, upper float64 }{{90, 115}, {-inf, 105}, {0, 95}, {100, inf}} {
		want := market.RangeAccrual(band.lower, band.upper, 1.5, fixings)
		assertSimulates(t, want, fixings, 1.5, func(spots []float64) (share float64) {
			for _, spot := range spots {
				if band.lower <= spot && spot <= band.upper {
					share += 1 / float64(len(spots))
				}
			}
			return share
		})
	}
}

func TestDegeneratePathForms(t *testing.T) {
	for name, c := range map[string]struct{ want, got float64 }{
		"Asian with one fixing":     {market.Vanilla(put, 105, 1), market.GeometricAsian(put, 105, 1, []float64{1}, nil)},
		"Asian already fixed":       {10 * market.discount(1), market.GeometricAsian(call, 90, 1, nil, []float64{80, 125})},
		"expired fixed lookback":    {15, market.FixedLookback(call, 105, 120, 0)},
		"expired floating call":     {10, market.FloatingLookback(call, 90, 0)},
		"expired floating put":      {20, market.FloatingLookback(put, 120, 0)},
		"lookback put, zero strike": {0, market.FixedLookback(put, 0, 100, 1)},
		"spot beyond the extreme":   {market.FloatingLookback(call, 100, 1), market.FloatingLookback(call, 110, 1)},
		"start today":               {market.Vanilla(call, 110, 1), market.ForwardStart(call, 1.1, 0, 1)},
		"range without sides":       {market.discount(1), market.RangeAccrual(-inf, inf, 1, evenDates(4))},
	} {
		assert.InDelta(t, c.want, c.got, 1e-11, name)
	}
}
