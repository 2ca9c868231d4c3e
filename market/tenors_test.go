package market_test

import (
	"math"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/lockstep-mc/lockstep/internal/testkit/check"
	"github.com/lockstep-mc/lockstep/market"
)

// The rows are out of order, as a table's may be. Those up to a year are deposits where they are par quotes.
var tenorMaturities = []float64{2, 0.25, 1, 0.5, 5, 3}

func curveOfKind(kind string, quotes []float64, how market.Interpolation) *market.Curve {
	pillars, par := make([]market.Pillar, len(quotes)), make([]market.ParQuote, len(quotes))
	for i, t := range tenorMaturities {
		pillars[i], par[i] = market.Pillar{Maturity: t, Value: quotes[i]}, market.ParQuote{Maturity: t, Rate: quotes[i]}
		if t > 1 {
			par[i].Frequency = 1
		}
	}
	switch kind {
	case "par":
		return check.Must(market.CurveFromParQuotes(par, how))
	case "discount":
		return check.Must(check.Must(market.CurveFromDiscounts(pillars)).Interpolated(how))
	}
	return check.Must(check.Must(market.CurveFromRates(pillars)).Interpolated(how))
}

func drawQuotes(t *rapid.T) (kind string, quotes []float64) {
	kind = rapid.SampledFrom([]string{"rate", "discount", "par"}).Draw(t, "kind")
	level, slope := rapid.Float64Range(-0.01, 0.08).Draw(t, "level"), rapid.Float64Range(-0.002, 0.004).Draw(t, "slope")
	for _, maturity := range tenorMaturities {
		quote := level + slope*maturity
		if kind == "discount" {
			quote = math.Exp(-quote * maturity)
		}
		quotes = append(quotes, quote)
	}
	return kind, quotes
}

func TestAMovedCurveIsThatOfTheMovedQuotes(t *testing.T) {
	check.Property(t, func(t *rapid.T) {
		kind, quotes := drawQuotes(t)
		how, row := market.Interpolation(rapid.IntRange(0, 1).Draw(t, "how")), rapid.IntRange(0, 5).Draw(t, "row")
		curve := curveOfKind(kind, quotes, how)
		require.InDelta(t, tenorMaturities[row], curve.Tenors()[row].Maturity, 0)
		const wide, narrow = 1e-5, 1e-8
		builtWith := func(shift float64) *market.Curve {
			moved := slices.Clone(quotes)
			moved[row] += shift
			return curveOfKind(kind, moved, how)
		}
		up, down, nudged := builtWith(wide), builtWith(-wide), check.Must(curve.Moved(row, narrow))
		for _, at := range []float64{0.1, 0.25, 0.7, 1, 2.5, 4, 5, 8} {
			assert.InDelta(t, up.Discount(at), check.Must(curve.Moved(row, wide)).Discount(at), 1e-13)
			assert.InDelta(t, (up.Discount(at)-down.Discount(at))/(2*wide), (nudged.Discount(at)-curve.Discount(at))/narrow, 2e-5, "at %v", at)
		}
	})
}

func TestAQuoteLeavesTheBitsBeyondItsNeighbours(t *testing.T) {
	check.Property(t, func(t *rapid.T) {
		kind, quotes := drawQuotes(t)
		curve := check.Must(curveOfKind(kind, quotes, market.LogLinear).Shifted(0.001))
		moved := check.Must(curve.Moved(3, 1e-6))
		for _, at := range []float64{0, 0.1, 0.25, 1, 1.5, 2, 4, 5, 9} {
			assert.Equal(t, math.Float64bits(curve.Discount(at)), math.Float64bits(moved.Discount(at)), "at %v", at)
		}
		assert.NotEqual(t, curve.Discount(0.6), moved.Discount(0.6))
	})
}

func TestACurveWithNoTableMovesInParallel(t *testing.T) {
	vasicek := check.Must(market.Vasicek{Rate: 0.01, Mean: 0.03, MeanReversion: 0.2, Sigma: 0.01}.Curve())
	for _, curve := range []*market.Curve{check.Must(market.FlatCurve(0.02)), vasicek} {
		assert.Equal(t, []market.Tenor{{Maturity: math.Inf(1), PerRate: 1}}, curve.Tenors())
		assert.InEpsilon(t, curve.Discount(7)*math.Exp(-0.07), check.Must(curve.Moved(0, 0.01)).Discount(7), 1e-14)
		_, err := curve.Moved(1, 0.01)
		require.ErrorContains(t, err, "none is at place 1")
	}
	assert.Empty(t, (*market.Curve)(nil).Tenors())
}
