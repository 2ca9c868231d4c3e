package dupire

import (
	"math"
	"slices"

	"github.com/lockstep-mc/lockstep/internal/base/numeric"
	"github.com/lockstep-mc/lockstep/internal/engine/timegrid"
	"github.com/lockstep-mc/lockstep/internal/fit/surface"
	"github.com/lockstep-mc/lockstep/internal/model/leverage"
	"github.com/lockstep-mc/lockstep/kernels"
)

// Prices returns, for each of some rising times, the price under a local volatility of the option that is out of the
// money at a log moneyness. They are good to about a thousandth of the vol.
func Prices(f *leverage.Function, s *surface.Surface, times []float64) (prices []func(x float64) float64) {
	m, dates := newMesh(s, times), slices.Clone(times)
	for _, slice := range f.Slices {
		dates = append(dates, min(slice.End, times[len(times)-1]))
	}
	for t := times[0]; t > times[0]/1000; t *= 0.8 {
		dates = append(dates, t)
	}
	slices.Sort(dates)

	values, variances, from := make([]float64, len(m.x)), make([]float64, len(m.x)-2), 0.0
	var current *leverage.Slice
	for _, to := range (timegrid.Grid{LongestStep: math.Inf(1)}).Nodes(dates) {
		if slice := f.Until(to); slice != current {
			for i := range variances {
				variances[i] = numeric.Square(slice.At(m.x[i+1]))
			}
			current = slice
		}
		values, from = m.advance(values, variances, 1, []float64{to - from}), to
		for reached := values; len(prices) < len(times) && times[len(prices)] <= to+timegrid.Tolerance; {
			prices = append(prices, func(x float64) float64 { return kernels.Exp(m.logPrice(reached, x)) })
		}
	}
	return prices
}
