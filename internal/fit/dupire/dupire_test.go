package dupire

import (
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/lockstep-mc/lockstep/internal/fit/surface"
	"github.com/lockstep-mc/lockstep/internal/model/leverage"
	"github.com/lockstep-mc/lockstep/internal/testkit/check"
	"github.com/lockstep-mc/lockstep/market"
)

var unit = market.Market{Spot: 1}

func surfaceOf(expiries []float64, volType market.VolType, spacing float64, vol func(t float64, i int) float64) *surface.Surface {
	var smiles []market.Smile
	for _, t := range expiries {
		var quotes []market.Quote
		for i := -6; i <= 6; i++ {
			quotes = append(quotes, market.Quote{Strike: math.Exp(spacing * float64(i) * math.Sqrt(t)), Vol: vol(t, i)})
		}
		smiles = append(smiles, check.Must(unit.SmileFromStrikes(t, volType, quotes)))
	}
	return check.Must(surface.New(unit, smiles, surface.Spline))
}

// A shifted lognormal spot has the local vol s(t) (1 + shift / spot). Here s is 0.1 for half a year, and then 0.2.
func TestBothMethodsFindAKnownLocalVol(t *testing.T) {
	s := surfaceOf([]float64{0.1, 0.5, 1, 2}, market.VolType{Shift: 1}, 0.08, func(t float64, _ int) float64 {
		return math.Sqrt((0.01*min(t, 0.5) + 0.04*max(t-0.5, 0)) / t)
	})
	bootstrapped, notices := Bootstrap(s)
	assert.Empty(t, notices)
	differentiated, notices, err := Formula(s)
	require.NoError(t, err)
	assert.Empty(t, notices)
	for name, f := range map[string]*leverage.Function{"bootstrap": bootstrapped, "formula": differentiated} {
		require.NoError(t, f.Check())
		for time, vol := range map[float64]float64{0.05: 0.1, 0.3: 0.1, 0.75: 0.2, 1.5: 0.2} {
			for _, z := range []float64{-1.5, 0, 1} {
				x := 0.2 * z * math.Sqrt(time)
				assert.InEpsilon(t, vol*(1+math.Exp(-x)), f.Until(time).At(x), 0.003, "%s at %v and %v", name, time, x)
			}
		}
	}
}

func TestForwardEquationGivesBlacksPrices(t *testing.T) {
	s := surfaceOf([]float64{0.02, 0.03, 5}, market.VolType{}, 0.1, func(float64, int) float64 { return 0.3 })
	m := newMesh(s, s.Expiries())
	values := make([]float64, len(m.x))
	for _, smile := range s.Smiles {
		p := &problem{mesh: m, start: values, smile: smile}
		p.pose(s.Range(smile.Expiry), timeSteps(smile), nil)
		values = p.solve(func(float64) float64 { return 0.3 })
		for z := -3.0; z <= 3; z += 0.5 {
			x := z * smile.Deviation()
			variance, _ := surface.ImpliedVariance(x, math.Exp(m.logPrice(values, x)))
			assert.InEpsilon(t, 0.3, math.Sqrt(variance/smile.Expiry), 1e-4*(1+z*z), "expiry %v, %v deviations", smile.Expiry, z)
		}
	}
}

// The quotes zigzag too little for a butterfly among them to be negative, but enough for a spline's density to be.
func TestBootstrapCopesWithQuotesThatTheFormulaRefuses(t *testing.T) {
	s := surfaceOf([]float64{1}, market.VolType{}, 0.04, func(_ float64, i int) float64 { return 0.2 + 0.0016*float64(1-i&1*2) })
	require.Empty(t, s.Notices)
	_, _, err := Formula(s)
	require.ErrorContains(t, err, "and expiry 1 the interpolated surface admits butterfly arbitrage")
	f, notices := Bootstrap(s)
	require.NoError(t, f.Check())
	for _, n := range notices {
		assert.Contains(t, n.Text, "the nearest misses it by")
	}
	assert.Less(t, f.Until(1).LongestStep, 0.02, "so rough a local vol needs short steps")
}
