package pde

import (
	"math"

	"github.com/lockstep-mc/lockstep/internal/base/fault"
	"github.com/lockstep-mc/lockstep/internal/model/dividend"
	"github.com/lockstep-mc/lockstep/market"
	"github.com/lockstep-mc/lockstep/models"
)

// sabr has the Brownian motion of the log vol as its one factor. With beta 1, x is the logarithm of the shifted forward
// over today's. Otherwise it is the forward's change in units of today's shifted forward, and is absorbed at -1; or for
// normal SABR it is in units of alpha, and is free.
type sabr struct {
	models.SABR
	market   market.Market
	absorbed bool
	unit     float64
	vol      float64 // of x, today
	noise    gaussian
}

func crossesZero(s models.SABR) bool {
	return s.Boundary == models.Free && s.Beta < 0.5 || s.Boundary == models.DefaultBoundary && s.Beta == 0
}

func newSABR(m market.Market, model models.SABR, expiry float64) (diffusion, error) {
	const mostLogVariance = 4
	s := &sabr{SABR: model, market: m, unit: model.Alpha, vol: 1, noise: newGaussian(models.ConstantHullWhite(0, 1), expiry)}
	if !crossesZero(model) {
		s.absorbed, s.unit = model.Beta < 1, m.Forward(model.Horizon)-m.Floor(model.Horizon)+model.Shift
		s.vol = model.Alpha * math.Pow(s.unit, model.Beta-1)
	}
	if variance := model.Nu * model.Nu * expiry; variance > mostLogVariance {
		return nil, fault.In("nu", "gives the log vol a variance of %.3g by the expiry, and the PDE allows %d", variance, mostLogVariance)
	}
	if crossesZero(model) {
		return s, fault.Positive("alpha", model.Alpha)
	}
	return s, checkLogCone("alpha", cone{deviation: s.vol * math.Sqrt(expiry)})
}

func (s *sabr) chart(t float64) chart {
	scale := dividend.Carry(s.market, t) / dividend.Carry(s.market, s.Horizon)
	if s.Beta == 1 {
		return chart{offset: s.market.Floor(t) - scale*s.Shift, scale: scale * s.unit}
	}
	return chart{offset: s.market.Forward(t), scale: scale * s.unit, linear: true}
}

// cone follows a path on which the vol rises as the forward moves. The tails are so heavy that it has to stop short of
// them, where the value is long since linear.
func (s *sabr) cone(t float64) cone {
	const farthest = 12 // in the logarithm of the forward
	deviation := s.vol * math.Sqrt(t)
	edge := func(rho float64) float64 {
		return reach * s.vol * decayed(-(2.5+rho)*s.Nu/math.Sqrt(t+tolerance), t) / math.Sqrt(t+tolerance)
	}
	c := cone{low: -edge(-s.Rho), high: edge(s.Rho), deviation: deviation}
	switch power := 1 - s.Beta; {
	case s.absorbed:
		c.low, c.floor = math.Pow(max(0, 1+power*c.low), 1/power)-1, -1
		c.high = math.Expm1(min(math.Log1p(power*c.high)/power, farthest))
		c.deviation = min(deviation, 1)
	case power == 0:
		c.low, c.high = max(c.low, -farthest-reach*deviation), min(c.high, farthest+reach*deviation)
		c = c.drifted()
	}
	return c
}

func (*sabr) dates() []float64 { return nil }

func (s *sabr) resolution() resolution {
	r := resolution{cells: 80, factorCells: [2]int{20, 0}, steps: 32, grading: 32, stepsAfter: 2, days: 30}
	if s.Nu == 0 {
		r.factorCells[0] = 0
	}
	return r
}

func (s *sabr) scheme(count, level int) scheme {
	scheme := &sabrScheme{adi: newADI(count, centredNodes(s.resolution().factorCells[0]*level, reach), []float64{0}), model: s}
	scheme.linear = s.Beta < 1
	return scheme
}

type sabrScheme struct {
	adi
	stillRates
	centred
	model *sabr
}

func (s *sabrScheme) stepBack(values []float64, st *step) {
	m := s.model
	unit, sigma := m.noise.describe(&s.inner, st)
	for k, w := range s.inner.nodes {
		multiple := math.Exp(m.Nu * (w*unit - m.Nu*(st.from+st.to)/4))
		s.load[k], s.inner.covariance[k] = multiple*multiple, m.Rho*multiple*sigma
	}
	for i, x := range st.x {
		vol := m.vol
		if m.absorbed {
			vol *= math.Pow(max(0, 1+x), m.Beta)
		}
		s.vol[i], s.variance[i], s.drift[i] = vol, vol*vol, 0
	}
	s.advance(values, st)
}
