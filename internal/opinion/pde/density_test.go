package pde_test

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/lockstep-mc/lockstep/internal/model/leverage"
	"github.com/lockstep-mc/lockstep/models"
)

// density solves the forward equation of the hybrid's discounted density (Xiong 2024, equation 219), over today's
// discount factor. It shares nothing with the backward solver: the measure is the risk-neutral one, the differences are
// of fourth order, and the steps are explicit. Each axis is in units that grow with the
// state's standard deviation, so the start is as well resolved as the end.
//
// The axes are the log moneyness, the domestic factor and the foreign one. Both rates need a constant sigma and a mean
// reversion that is not zero.
type density struct {
	model models.Hybrid
	vol   float64 // sets the unit of the log moneyness
	now   float64
	nodes [3][]float64
	mass  []float64 // at each node

	flux                                      [3][]float64
	byDomestic, byForeign, spread, rate, half []float64
}

var (
	densityCells = [3]int{96, 18, 18}
	densityReach = [3]float64{10, 6, 6}
)

// newDensity starts after a few days, from the normal law with the noises' correlations.
func newDensity(model models.Hybrid, vol float64) *density {
	d := &density{model: model, vol: vol, now: 0.01}
	for a, cells := range densityCells {
		for i := range cells + 1 {
			d.nodes[a] = append(d.nodes[a], densityReach[a]*float64(2*i-cells)/float64(cells))
		}
	}
	start, c, total := model.Leverage.Slices[0].At(0), model.Correlations, 0.0
	domesticOwn := math.Sqrt(1 - c.SpotDomestic*c.SpotDomestic)
	shared := (c.DomesticForeign - c.SpotDomestic*c.SpotForeign) / domesticOwn
	for _, x := range d.nodes[0] {
		for _, domestic := range d.nodes[1] {
			for _, foreign := range d.nodes[2] {
				first := x*vol/start + start*math.Sqrt(d.now)/2
				second := (domestic - c.SpotDomestic*first) / domesticOwn
				foreignOwn := math.Sqrt(1 - c.SpotForeign*c.SpotForeign - shared*shared)
				third := (foreign + c.SpotForeign*start*math.Sqrt(d.now) - c.SpotForeign*first - shared*second) / foreignOwn
				d.mass = append(d.mass, math.Exp(-(first*first+second*second+third*third)/2))
				total += d.mass[len(d.mass)-1]
			}
		}
	}
	floats.Scale(1/total, d.mass)
	for _, array := range []*[]float64{&d.flux[0], &d.flux[1], &d.flux[2], &d.byDomestic, &d.byForeign, &d.spread, &d.rate, &d.half} {
		*array = make([]float64, len(d.mass))
	}
	return d
}

// rateAt returns the standard deviation of a rate's factor, and the convexity that the rate adds to it (equation 197).
func rateAt(h *models.HullWhite, t float64) (deviation, convexity float64) {
	a, sigma := h.MeanReversion, h.Sigma[0].Sigma
	return sigma * math.Sqrt(-math.Expm1(-2*a*t)/(2*a)), math.Pow(sigma*math.Expm1(-a*t)/a, 2) / 2
}

// addDifference adds, times a factor, the first or the second derivative along an axis, with nothing beyond the edges.
func (d *density) addDifference(out, f []float64, axis, order int, factor float64) {
	count, stride := len(d.nodes[axis]), 1
	for _, nodes := range d.nodes[axis+1:] {
		stride *= len(nodes)
	}
	weights := [][5]float64{{1, -8, 0, 8, -1}, {-1, 16, -30, 16, -1}}[order-1]
	factor /= 12 * math.Pow(d.nodes[axis][1]-d.nodes[axis][0], float64(order))
	for first, block := 0, count*stride; first < len(f); first += block {
		out, f := out[first:][:block], f[first:][:block]
		for i, weight := range weights {
			if gap := (i - 2) * stride; weight != 0 {
				floats.AddScaled(out[max(0, -gap):min(block, block-gap)], factor*weight, f[max(0, gap):min(block, block+gap)])
			}
		}
	}
}

// change is the right side of the equation. The drifts and the mixed terms are gathered in a flux along each axis.
func (d *density) change(out, mass []float64, slice *leverage.Slice, t float64) {
	c, unit := d.model.Correlations, d.vol*math.Sqrt(t)
	domesticUnit, domesticConvexity := rateAt(d.model.Domestic, t)
	foreignUnit, foreignConvexity := rateAt(d.model.Foreign, t)
	domesticVol, foreignVol := d.model.Domestic.Sigma[0].Sigma/domesticUnit, d.model.Foreign.Sigma[0].Sigma/foreignUnit
	clear(d.byDomestic)
	clear(d.byForeign)
	d.addDifference(d.byDomestic, mass, 1, 1, domesticVol)
	d.addDifference(d.byForeign, mass, 2, 1, foreignVol)
	p := 0
	for _, x := range d.nodes[0] {
		vol := slice.At(x*unit) / unit
		for _, y := range d.nodes[1] {
			for _, z := range d.nodes[2] {
				domestic, foreign, h := y*domesticUnit+domesticConvexity, z*foreignUnit+foreignConvexity, mass[p]
				d.flux[0][p] = vol*(c.SpotDomestic*d.byDomestic[p]+c.SpotForeign*d.byForeign[p]) - ((domestic-foreign)/unit-vol*vol*unit/2-x/(2*t))*h
				// In these units a factor's reversion and its unit's growth add up to half its variance.
				d.flux[1][p] = domesticVol * (c.DomesticForeign*d.byForeign[p] + domesticVol*y*h/2)
				d.flux[2][p] = foreignVol * (foreignVol*z/2 + c.SpotForeign*vol*unit) * h
				d.spread[p], out[p] = vol*vol*h, -domestic*h
				p++
			}
		}
	}
	for axis, flux := range d.flux {
		d.addDifference(out, flux, axis, 1, 1)
	}
	d.addDifference(out, d.spread, 0, 2, 0.5)
	d.addDifference(out, mass, 1, 2, domesticVol*domesticVol/2)
	d.addDifference(out, mass, 2, 2, foreignVol*foreignVol/2)
}

// advance takes midpoint steps, which end on the ends of the slices and are short enough to be stable.
func (d *density) advance(until float64) {
	for d.now < until-1e-12 {
		slice, highest := d.model.Leverage.Until(d.now+1e-8), 0.0
		for _, x := range d.nodes[0] {
			highest = max(highest, slice.At(x*d.vol*math.Sqrt(d.now)))
		}
		left := min(slice.End, until) - d.now
		width := (d.nodes[0][1] - d.nodes[0][0]) * d.vol / highest
		stable := min(0.02, 0.65*width*width) * d.now
		dt := left / math.Ceil(left/stable)
		d.change(d.rate, d.mass, slice, d.now)
		d.change(d.rate, floats.AddScaledTo(d.half, d.mass, dt/2, d.rate), slice, d.now+dt/2)
		floats.AddScaled(d.mass, dt, d.rate)
		d.now += dt
	}
}

// margin is the density summed over both rates: alone, and times each rate less today's forward rate.
type margin struct{ x, mass, domestic, foreign []float64 }

func (d *density) margin() (m margin) {
	domesticUnit, domesticConvexity := rateAt(d.model.Domestic, d.now)
	foreignUnit, foreignConvexity := rateAt(d.model.Foreign, d.now)
	p := 0
	for _, x := range d.nodes[0] {
		var mass, domestic, foreign float64
		for _, y := range d.nodes[1] {
			for _, z := range d.nodes[2] {
				mass += d.mass[p]
				domestic += d.mass[p] * (y*domesticUnit + domesticConvexity)
				foreign += d.mass[p] * (z*foreignUnit + foreignConvexity)
				p++
			}
		}
		m.x = append(m.x, x*d.vol*math.Sqrt(d.now))
		m.mass = append(m.mass, mass)
		m.domestic = append(m.domestic, domestic)
		m.foreign = append(m.foreign, foreign)
	}
	return m
}

// curves returns the domestic and the foreign discount factor, each over the market's.
func (m margin) curves() (domestic, foreign float64) {
	for i, mass := range m.mass {
		domestic, foreign = domestic+mass, foreign+mass*math.Exp(m.x[i])
	}
	return domestic, foreign
}

// at interpolates masses to a density by Whittaker's cardinal series.
func (m margin) at(masses []float64, x float64) (value float64) {
	width := m.x[1] - m.x[0]
	for i, mass := range masses {
		if angle := math.Pi * (x - m.x[i]) / width; math.Abs(angle) < 1e-9 {
			value += mass
		} else {
			value += mass * math.Sin(angle) / angle
		}
	}
	return value / width
}

// beyond integrates from k outwards, away from the forward, by Simpson's rule.
func (m margin) beyond(k float64, f func(x float64) float64) (total float64) {
	const cells = 400
	width := (math.Copysign(m.x[0], k) - k) / cells
	for i := range cells + 1 {
		weight := float64(2 + 2*(i%2))
		if i == 0 || i == cells {
			weight = 1
		}
		total += weight * f(k+float64(i)*width)
	}
	return total * width / 3
}

// outOfTheMoney is the option at the log moneyness k, undiscounted and per unit of the forward.
func (m margin) outOfTheMoney(k float64) float64 {
	return m.beyond(k, func(x float64) float64 { return (math.Exp(x) - math.Exp(k)) * m.at(m.mass, x) })
}

// correction is the general Dupire local variance less the classic one (equation 187).
func (m margin) correction(k float64) float64 {
	return 2 * m.beyond(k, func(x float64) float64 { return math.Exp(x-k)*m.at(m.foreign, x) - m.at(m.domestic, x) }) / m.at(m.mass, k)
}
