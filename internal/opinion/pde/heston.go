package pde

import (
	"math"

	"github.com/lockstep-mc/lockstep/market"
	"github.com/lockstep-mc/lockstep/models"
)

// heston is the log moneyness, with the variance as its one factor.
type heston struct {
	models.Heston
	market market.Market
	expiry float64
}

func newHeston(m market.Market, model models.Heston, expiry float64) (diffusion, error) {
	h := &heston{model, m, expiry}
	return h, checkLogCone("v0", h.cone(expiry))
}

// volDeviation is about that of the root of the variance. It reverts more slowly under the spot's own measure.
func (h *heston) volDeviation(t float64) float64 {
	return h.Xi / 2 * math.Sqrt(decayed(max(0, h.Kappa-max(0, h.Rho)*h.Xi), t))
}

// cone allows for tails that are exponential, by taking a vol that is well above its mean.
func (h *heston) cone(t float64) cone {
	deviation := math.Sqrt(max(0, h.Theta*t+(h.V0-h.Theta)*decayed(h.Kappa, t)))
	edge := func(rho float64) float64 { return reach * (deviation + (1.5+rho)*h.volDeviation(t)*math.Sqrt(t)) }
	return cone{low: -edge(-h.Rho), high: edge(h.Rho), deviation: deviation}.drifted()
}

func (h *heston) chart(t float64) chart { return moneyness(h.market, t) }
func (*heston) dates() []float64        { return nil }

func (*heston) resolution() resolution {
	return resolution{cells: 70, factorCells: [2]int{24, 0}, steps: 32, grading: 32, stepsAfter: 2, days: 30}
}

// scheme spaces the nodes in the root of the variance. The first cell is then of second order in size, which makes up
// for the one-sided difference at zero, where the equation itself is the boundary condition.
func (h *heston) scheme(count, level int) scheme {
	usual := h.cone(h.expiry).deviation / math.Sqrt(h.expiry)
	nodes := make([]float64, h.resolution().factorCells[0]*level+1)
	highest := 1.25*math.Sqrt(max(h.V0, h.Theta*min(1, h.Kappa*h.expiry))) + reach*h.volDeviation(h.expiry)
	layout{high: highest, foci: []focus{{0, usual}, {math.Sqrt(h.V0), usual}}}.place(nodes)
	for k, vol := range nodes {
		nodes[k] = vol * vol
	}
	s := &hestonScheme{adi: newADI(count, nodes, []float64{0}), start: h.V0}
	fill(s.variance, 1)
	fill(s.vol, 1)
	for k, v := range nodes {
		s.load[k], s.inner.drift[k], s.inner.variance[k], s.inner.covariance[k] = v, h.Kappa*(h.Theta-v), h.Xi*h.Xi*v, h.Rho*h.Xi*v
	}
	return s
}

type hestonScheme struct {
	adi
	stillRates
	start float64
}

func (h *hestonScheme) stepBack(values []float64, s *step) {
	clear(h.drift)
	h.advance(values, s)
}

func (h *hestonScheme) today(plane []float64) float64 {
	var value [1]float64
	interpolated(h.inner.nodes, plane)(value[:], h.start, 1)
	return value[0]
}
