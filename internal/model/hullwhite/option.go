package hullwhite

import (
	"math"
	"slices"

	"github.com/lockstep-mc/lockstep/internal/base/numeric"
	"github.com/lockstep-mc/lockstep/kernels"
	"github.com/lockstep-mc/lockstep/market"
)

// Option is the right to receive some payments, of either sign, at or after its expiry.
type Option struct {
	// Units of each payment's zero bond replicate the option, so with their prices they give its own.
	Units []float64
	// Strikes are each zero bond's price where the payments are worth nothing, if there is one such place.
	// They split the option into one on each zero bond (Jamshidian).
	Strikes []float64
	Price   float64
}

// Option is Henrard's formula (Xiong 2024, equations 210 and 212), summed over every range of the factor in which the
// option is exercised, so that it holds for payments of any signs.
func (m Model) Option(curve *market.Curve, expiry float64, flows []market.Cashflow) Option {
	deviation := math.Sqrt(m.Over(0, expiry).Variance)
	discounts, widths, widest := make([]float64, len(flows)), make([]float64, len(flows)), 0.0
	for i, flow := range flows {
		discounts[i], widths[i] = curve.Discount(flow.Date), float64(deviation*m.Memory(flow.Date-expiry))
		widest = max(widest, widths[i])
	}
	bond := func(i int, z float64) float64 { return discounts[i] * kernels.Exp(-widths[i]*(z+float64(widths[i]/2))) }
	value := func(z float64) (total float64) {
		for i, flow := range flows {
			total += float64(flow.Amount * bond(i, z))
		}
		return total
	}

	const reach, cells, widestWidth = 10, 16, 25
	if !(widest < widestWidth) { // a bond's price would overflow
		return Option{Units: slices.Repeat([]float64{math.NaN()}, len(flows)), Price: math.NaN()}
	}
	low := -reach - widest
	edges, exercised := []float64{-1000}, value(low) > 0
	for i, inside := 0.0, exercised; i < cells; i++ {
		from, to := numeric.Lerp(low, reach, i/cells), numeric.Lerp(low, reach, (i+1)/cells)
		if value(to) > 0 != inside {
			root, _ := numeric.Root(value, from, to)
			edges, inside = append(edges, root), !inside
		}
	}
	edges = append(edges, 1000)

	o := Option{Units: make([]float64, len(flows))}
	for i, flow := range flows {
		for k, from := range edges[:len(edges)-1] {
			if exercised == (k%2 == 0) {
				o.Units[i] += float64(flow.Amount * between(from+widths[i], edges[k+1]+widths[i]))
			}
		}
		o.Price += float64(o.Units[i] * discounts[i])
		if len(edges) == 3 {
			o.Strikes = append(o.Strikes, bond(i, edges[1])/curve.Discount(expiry))
		}
	}
	o.Price = max(0, o.Price)
	return o
}

// between is the normal law's mass between two points, without cancellation in the upper tail.
func between(from, to float64) float64 {
	if from > 0 {
		from, to = -to, -from
	}
	return numeric.NormalCDF(to) - numeric.NormalCDF(from)
}
