package numeric

import (
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// nearestOnCircle has large residuals. Its minimum is the angle of the point.
func nearestOnCircle(x, y float64) Residuals {
	return func(u []float64) []float64 { return []float64{math.Cos(u[0]) - x, math.Sin(u[0]) - y} }
}

func TestValleyFollowsAMinimumWithLargeResiduals(t *testing.T) {
	end := []float64{math.Atan2(1, 1.5)}
	valley := NewValley(nearestOnCircle(1.5, 1), end)
	for move, tolerance := range map[float64]float64{0: 0, 1e-4: 1e-8, 0.3: 1e-3} {
		x, found := valley.Follow(nearestOnCircle(1.5, 1+move), end)
		require.True(t, found)
		assert.InDelta(t, math.Atan2(1+move, 1.5), x[0], tolerance)
	}
}

func TestTrailIsRetracedOnlyWhileItLeadsToTheEnd(t *testing.T) {
	start := []float64{0}
	end, _, trail := TracedLeastSquares(nearestOnCircle(1, 0.8), start)
	again, found := trail.Retrace(nearestOnCircle(1, 0.8), start)
	require.True(t, found)
	assert.Equal(t, end, again)
	_, found = trail.Retrace(nearestOnCircle(-1.1, 0.1), start)
	assert.False(t, found)
}
