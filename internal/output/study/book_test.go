package study

import (
	"context"
	"math"
	"sync/atomic"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/lockstep-mc/lockstep/internal/testkit/check"
	"github.com/lockstep-mc/lockstep/internal/valuation"
	"github.com/lockstep-mc/lockstep/models"
	"github.com/lockstep-mc/lockstep/sim"
)

// averaged has a vol that is a quarter of its first quote and three quarters of its second.
func averaged(refits *atomic.Int32, trades ...Trade) Underlying {
	u := lognormal(trades...)
	refit := func(_ context.Context, _ sim.Simulator, quote int, shift float64) (models.Model, error) {
		refits.Add(1)
		return models.BlackScholes{Vol: vol + shift*map[int]float64{0: 0.25, 1: 0.75, valuation.AllVols: 1}[quote]}, nil
	}
	u.Vols = &valuation.Vols{Typical: vol, Quotes: []string{"a", "b"}, Refit: refit}
	return u
}

func TestTheGridIsThatOfBlackAndScholesAndSharesItsCalibrations(t *testing.T) {
	var refits atomic.Int32
	u := averaged(&refits, yearCall(0, 5), yearCall(1, -2))
	book := lab.Book(u)
	grid := check.Must(book.Grid(t.Context(), Spot))
	assert.InDeltaSlice(t, []float64{-0.2, -0.1, 0, 0.1, 0.2}, grid.Sizes, 1e-12)
	assert.InDeltaSlice(t, []float64{-0.04, -0.02, 0, 0.02, 0.04}, grid.Vols, 1e-12)
	for row, added := range grid.Vols {
		for column, size := range grid.Sizes {
			want, got := 3*(blackScholes(spot*(1+size), vol+added, rate)-blackScholes(spot, vol, rate)), grid.Cells[row][column]
			assert.InDelta(t, want, got.Value, 4*got.StdErr)
			assert.Less(t, got.StdErr, 0.5)
		}
	}
	ofSpot, ofVol := book.Ladder(t.Context(), Spot), book.Ladder(t.Context(), Vol)
	assert.EqualValues(t, 4, refits.Load())
	assert.Equal(t, lab.Book(u).Ladder(t.Context(), Spot), ofSpot, "a move has the same bits whichever chart asked first")
	assert.Equal(t, lab.Book(u).Ladder(t.Context(), Vol), ofVol)
}

func TestVegasAreThoseOfBlackAndScholesWithinABound(t *testing.T) {
	u := averaged(new(atomic.Int32), yearCall(0, 5), yearCall(1, -2))
	vegas := check.Must(lab.Book(u).Vegas(t.Context()))
	d := (rate-yield)/vol + vol/2
	vega := 3 * spot * math.Exp(-yield-d*d/2) / math.Sqrt(2*math.Pi)
	require.Len(t, vegas.ByQuote, 2)
	for i, share := range []float64{0.25, 0.75} {
		assert.InDelta(t, share*vega, vegas.ByQuote[i].Value, 4*vegas.ByQuote[i].StdErr)
		assert.Less(t, vegas.ByQuote[i].StdErr, share*vega/30)
	}

	for row := range 3000 {
		u.Trades = append(u.Trades, yearCall(2+row, 1))
	}
	_, err := lab.Book(u).Vegas(t.Context())
	require.ErrorContains(t, err, "cost more than the run")
	u.Vols.Quotes = make([]string, 129)
	_, err = lab.Book(u).Vegas(t.Context())
	assert.ErrorContains(t, err, "129 quotes")
}
