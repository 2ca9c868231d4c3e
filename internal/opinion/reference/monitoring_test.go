package reference

import (
	"testing"

	"github.com/stretchr/testify/assert"
)

func evenDates(count int) []float64 {
	dates := make([]float64, count)
	for i := range dates {
		dates[i] = float64(i+1) / float64(count)
	}
	return dates
}

func TestDiscreteKnockOut(t *testing.T) {
	// By a dense 600-point Gauss-Legendre rule in NumPy.
	assert.InDelta(t, 3.0316473527, market.DiscreteKnockOut(call, 100, 0, 130, 1, evenDates(12)), 1e-9)

	dates := []float64{0.7, 0.1, 0.1001, 0.7}
	assert.InDelta(t, market.Vanilla(put, 100, 1), market.DiscreteKnockOut(put, 100, 0, inf, 1, dates), 1e-10)
	assert.InDelta(t, market.Vanilla(put, 100, 1), market.DiscreteKnockOut(put, 100, 80, 130, 1, nil), 1e-10)
	assert.Positive(t, market.DiscreteKnockOut(call, 100, 105, inf, 1, []float64{0.5}))
	assert.Zero(t, market.DiscreteKnockOut(call, 100, 105, inf, 1, []float64{0, 0.5}))
}

func TestManyDatesApproachTheShiftedBarrier(t *testing.T) {
	// Broadie, Glasserman and Kou (1997): 90 exp(-0.5826 vol sqrt(1/500)).
	want := market.KnockOut(call, 100, 89.41567, inf, 1)
	assert.InEpsilon(t, want, market.DiscreteKnockOut(call, 100, 90, inf, 1, evenDates(500)), 1e-4)
}

func TestWindowKnockOut(t *testing.T) {
	// By a dense 600-point Gauss-Legendre rule in NumPy.
	assert.InDelta(t, 5.6745010924, market.WindowKnockOut(call, 100, 0, 130, 0.2, 0.6, 1), 1e-9)

	window := func(start, end float64) float64 { return market.WindowKnockOut(put, 100, 80, 130, start, end, 1) }
	assert.InDelta(t, market.KnockOut(put, 100, 80, 130, 1), window(1e-8, 1), 1e-7)
	assert.InDelta(t, window(0, 1), window(0, 1-1e-10), 1e-7)
	assert.InDelta(t, window(0.5, 0.5), window(0.5, 0.5+1e-10), 1e-4)
	assert.Zero(t, market.WindowKnockOut(call, 100, 105, inf, 0, 0.5, 1))
}
