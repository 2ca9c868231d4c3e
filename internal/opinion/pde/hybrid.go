package pde

import (
	"math"

	"github.com/lockstep-mc/lockstep/internal/base/fault"
	"github.com/lockstep-mc/lockstep/internal/opinion/claim"
	"github.com/lockstep-mc/lockstep/market"
	"github.com/lockstep-mc/lockstep/models"
)

// hybrid is Xiong's equation 193 (2024), under the forward measure of the payment date U. That takes the discounting
// out of his equation 228, so cash is exact on any grid. With B = B(t, U) of the domestic rate, and z its factor less
// the mean that the measure gives it,
//
//	dx = (z - B Var(z) - y - convexity_f - vol²/2 - rho_sd vol sigma_d B) dt + vol dW_s
//	dz = -a_d z dt + sigma_d dW_d
//	dy = (-a_f y - rho_sf vol sigma_f - rho_df sigma_f sigma_d B) dt + sigma_f dW_f
type hybrid struct {
	market            market.Market
	surface           volSurface
	domestic, foreign gaussian
	correlations      models.Correlations
	paid              float64
	stops             []float64
	cones             coneTable
	size              resolution
	rateReach         float64
}

func newHybrid(m market.Market, model models.Hybrid, o claim.Option) (diffusion, error) {
	const mostStops, mostDiscountVariance = 12, 9
	h := &hybrid{
		market: m, surface: volSurface{model.Leverage, model.Vol}, correlations: model.Correlations, paid: o.Paid,
		domestic: newGaussian(model.Domestic, o.Expiry), foreign: newGaussian(model.Foreign, o.Expiry),
	}
	h.stops = h.surface.jumps(o.Expiry, mostStops)
	for _, rate := range []*models.HullWhite{model.Domestic, model.Foreign} {
		for i, stride := 0, 1+len(rate.Sigma)/(3*mostStops); i < len(rate.Sigma)-1 && rate.Sigma[i].End < o.Expiry; i += stride {
			h.stops = append(h.stops, rate.Sigma[i].End)
		}
	}
	domestic, foreign := h.domestic.discountDeviation(o.Paid), h.foreign.discountDeviation(o.Expiry)
	if variance := max(domestic*domestic, foreign*foreign); !(variance <= mostDiscountVariance) {
		return nil, fault.In("sigma", "gives the logarithm of a discount factor a variance of %.3g, and the PDE allows %d",
			variance, mostDiscountVariance)
	}
	h.cones = h.surface.cones(o.Expiry, h.stops)
	for i, t := range h.cones.times {
		h.cones.cones[i] = h.withRates(h.cones.cones[i], t).drifted()
	}
	h.size, h.rateReach = h.resolutionFor(o.Expiry, math.Hypot(domestic, foreign)), 4.5+max(domestic, foreign)
	return h, checkLogCone("local_vol", h.cone(o.Expiry))
}

// resolutionFor grows with the standard deviation of the rates' integrals, since values are exponential in those.
func (h *hybrid) resolutionFor(expiry, rates float64) resolution {
	cells := 8
	switch share := max(rates, rates/h.cone(expiry).deviation); {
	case share < 0.125:
		cells = 4
	case share < 0.4:
		cells = 6
	case rates > 0.5:
		cells = 10
	}
	return resolution{
		cells: 44, factorCells: [2]int{h.foreign.cells(cells), h.domestic.cells(cells)},
		steps: 20 + int(40*min(rates, 1.5)), grading: 8, stepsAfter: 1, days: 7,
	}
}

// discountDeviation is that of the factor's integral. It only sizes the grid.
func (g gaussian) discountDeviation(t float64) float64 {
	return math.Sqrt(g.Formulas().Over(0, t).IntegralVariance)
}

// withRates widens the local vol's cone by the rates' integrals. It counts the correlations that add variance.
func (h *hybrid) withRates(c cone, t float64) cone {
	domestic, foreign, rho := h.domestic.discountDeviation(t), h.foreign.discountDeviation(t), h.correlations
	rates := math.Sqrt(domestic*domestic + foreign*foreign + 2*max(0, -rho.DomesticForeign)*domestic*foreign)
	along := max(0, rho.SpotDomestic)*domestic + max(0, -rho.SpotForeign)*foreign
	edge := func(own float64) float64 {
		return math.Sqrt(own*own+reach*(reach*rates*rates+2*own*along)) * (1 + h.domestic.discountDeviation(h.paid)/(2*reach))
	}
	return cone{low: -edge(-c.low), high: edge(c.high), deviation: math.Hypot(c.deviation, rates)}
}

func (h *hybrid) chart(t float64) chart  { return moneyness(h.market, t) }
func (h *hybrid) cone(t float64) cone    { return h.cones.cone(t) }
func (h *hybrid) dates() []float64       { return h.stops }
func (h *hybrid) resolution() resolution { return h.size }

func (h *hybrid) scheme(count, level int) scheme {
	foreign, domestic := centredNodes(h.size.factorCells[0]*level, h.rateReach), centredNodes(h.size.factorCells[1]*level, h.rateReach)
	return &hybridScheme{model: h, adi: newADI(count, foreign, domestic), cells: cellVariances{surface: h.surface, samples: max(2, 16/level)}}
}

// hybridScheme has the foreign rate as its inner factor, and the domestic as its outer.
type hybridScheme struct {
	adi
	centred
	model *hybrid
	cells cellVariances
}

func (h *hybridScheme) stepBack(values []float64, s *step) {
	m, t, rho := h.model, (s.from+s.to)/2, h.model.correlations
	foreignUnit, foreignSigma := m.foreign.describe(&h.inner, s)
	domesticUnit, domesticSigma := m.domestic.describe(&h.outer, s)
	memory := m.domestic.memory(m.paid - t)
	bondVol := domesticSigma * domesticUnit * memory

	h.cells.at(h.variance, s.x, s.from, s.to)
	carry := -memory*m.domestic.variance(t) - m.foreign.convexity(t)
	for i, variance := range h.variance {
		h.vol[i] = math.Sqrt(variance)
		h.drift[i] = carry - rho.SpotDomestic*h.vol[i]*bondVol
	}
	fill(h.load, 1)
	for j, z := range h.outer.nodes {
		for k, y := range h.inner.nodes {
			h.push[j*len(h.inner.nodes)+k] = z*domesticUnit - y*foreignUnit
		}
	}
	for k := range h.inner.drift {
		h.inner.drift[k] -= rho.DomesticForeign * foreignSigma * bondVol
	}
	h.lean, h.covariance = -rho.SpotForeign*foreignSigma, rho.DomesticForeign*domesticSigma*foreignSigma
	fill(h.inner.covariance, rho.SpotForeign*foreignSigma)
	fill(h.outer.covariance, rho.SpotDomestic*domesticSigma)
	h.advance(values, s)
}

// bond is the ratio of two of Hull-White's zero bonds (Xiong 2024, equation 198), which is a martingale in z.
func (h *hybridScheme) bond(plane []float64, t, maturity float64) {
	rate, width := h.model.domestic, len(h.inner.nodes)
	gap, unit, variance := rate.memory(h.model.paid-t)-rate.memory(maturity-t), rate.unit(t), rate.variance(t)
	for j, z := range h.outer.nodes {
		fill(plane[j*width:][:width], math.Exp(gap*(z*unit-gap*variance/2)))
	}
}
