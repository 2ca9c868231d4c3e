package hullwhite

import (
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"gonum.org/v1/gonum/integrate/quad"
	"pgregory.net/rapid"

	"github.com/lockstep-mc/lockstep/internal/testkit/check"
	"github.com/lockstep-mc/lockstep/market"
)

func TestMemoryNearAndBelowZero(t *testing.T) {
	assert.InDelta(t, 12.974425, Model{MeanReversion: -0.05}.Memory(10), 5e-7)
	for _, a := range []float64{-1e-12, 0, 1e-12} {
		m := Model{a, []Piece{{1, 0.01}}}
		assert.InEpsilon(t, 10, m.Memory(10), 1e-10)
		assert.InEpsilon(t, 1e-4*1000/3, m.Over(0, 10).IntegralVariance, 1e-10)
	}
}

func TestMomentsAreTheirIntegrals(t *testing.T) {
	check.Property(t, func(t *rapid.T) {
		a, from := rapid.Float64Range(-0.2, 2).Draw(t, "a"), rapid.Float64Range(0, 1).Draw(t, "from")
		to := rapid.Float64Range(3, 12).Draw(t, "to")
		m := Model{a, []Piece{{1, 0.02}, {3, 0}, {4, 0.007}}}
		integral := func(f func(decay, memory float64) float64) float64 {
			at := func(u float64) float64 { return f(math.Exp(-a*(to-u)), m.Memory(to-u)) }
			return 0.02*0.02*quad.Fixed(at, from, 1, 40, nil, 0) + 0.007*0.007*quad.Fixed(at, 3, to, 40, nil, 0)
		}
		got := m.Over(from, to)
		assert.InDelta(t, integral(func(d, _ float64) float64 { return d * d }), got.Variance, 1e-12)
		assert.InDelta(t, integral(func(d, b float64) float64 { return d * b }), got.Covariance, 1e-11)
		assert.InDelta(t, integral(func(_, b float64) float64 { return b * b }), got.IntegralVariance, 1e-10)
	})
}

// The payments change sign twice, so the option is exercised on two ranges, and Jamshidian's trick fails.
func TestOptionOnPaymentsOfAnySigns(t *testing.T) {
	m, curve := Model{0.05, []Piece{{1, 0.03}}}, check.Must(market.FlatCurve(0))
	flows := []market.Cashflow{{Date: 4, Amount: 0.97}, {Date: 9, Amount: -2}, {Date: 16, Amount: 1.03}}
	deviation := math.Sqrt(m.Over(0, 4).Variance)
	want := quad.Fixed(func(z float64) float64 {
		total := 0.0
		for _, flow := range flows {
			width := deviation * (1 - math.Exp(-0.05*(flow.Date-4))) / 0.05
			total += flow.Amount * math.Exp(-width*z-width*width/2)
		}
		return max(0, total) * math.Exp(-z*z/2) / math.Sqrt(2*math.Pi)
	}, -10, 10, 4000, nil, 0)
	got := m.Option(curve, 4, flows)
	assert.InDelta(t, want, got.Price, 1e-6)
	assert.Empty(t, got.Strikes)
}
