package pde_test

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/integrate/quad"

	"github.com/lockstep-mc/lockstep/internal/opinion/reference"
	"github.com/lockstep-mc/lockstep/internal/testkit/check"
	"github.com/lockstep-mc/lockstep/models"
)

var (
	yen    = check.Market(100, 0.02, 0.04)
	hybrid = models.Hybrid{
		Domestic: models.ConstantHullWhite(0.03, 0.007), Foreign: models.ConstantHullWhite(0.05, 0.012), Vol: 0.1,
		Correlations: models.Correlations{SpotDomestic: -0.15, SpotForeign: -0.4, DomesticForeign: 0.3},
	}
)

func sigmaAt(h *models.HullWhite, t float64) float64 {
	for _, p := range h.Sigma {
		if t <= p.End {
			return p.Sigma
		}
	}
	return h.Sigma[len(h.Sigma)-1].Sigma
}

func bondVol(h *models.HullWhite, t, maturity float64) float64 {
	if h.MeanReversion == 0 {
		return sigmaAt(h, t) * (maturity - t)
	}
	return sigmaAt(h, t) * -math.Expm1(-h.MeanReversion*(maturity-t)) / h.MeanReversion
}

// lognormalForward is Black-Scholes for a hybrid with a constant vol on the yen market. The forward's vol adds those of
// the spot and of the two bonds. A later payment moves its mean by its covariance with the bond that runs until then.
// The sigmas may change only at whole twentieths of the expiry.
func lognormalForward(h models.Hybrid, expiry, paid float64) reference.BlackScholes {
	integral := func(f func(t, domestic, foreign float64) float64) (total float64) {
		for _, end := range evenly(20, expiry) {
			total += quad.Fixed(func(t float64) float64 {
				return f(t, bondVol(h.Domestic, t, expiry), bondVol(h.Foreign, t, expiry))
			}, end-expiry/20, end, 12, nil, 0)
		}
		return total
	}
	c := h.Correlations
	variance := integral(func(_, d, f float64) float64 {
		return h.Vol*h.Vol + d*d + f*f + 2*(c.SpotDomestic*h.Vol*d-c.SpotForeign*h.Vol*f-c.DomesticForeign*d*f)
	})
	shift := integral(func(t, d, f float64) float64 {
		return (d - bondVol(h.Domestic, t, paid)) * (c.SpotDomestic*h.Vol + d - c.DomesticForeign*f)
	})
	return reference.BlackScholes{Spot: 100 * math.Exp(shift), Rate: 0.02, Yield: 0.04, Vol: math.Sqrt(variance / expiry)}
}

func TestHybridWithAConstantVolHasALognormalForward(t *testing.T) {
	check.Heavy(t)
	t.Parallel()
	w := newWorst(t, "relative error")
	late := vanilla(call, 90, 5)
	late.Paid = 8
	assertKnown(t, w, yen, hybrid, 1e-4, 0,
		known{"1 year", vanilla(call, 100, 1), lognormalForward(hybrid, 1, 1).Vanilla(1, 100, 1)},
		known{"30 years", vanilla(call, 60, 30), lognormalForward(hybrid, 30, 30).Vanilla(1, 60, 30)},
		known{"paid 3 years late", late, lognormalForward(hybrid, 5, 8).Vanilla(1, 90, 5) * math.Exp(-0.06)},
	)
	wild := models.Hybrid{
		Domestic: &models.HullWhite{
			MeanReversion: -0.05,
			Sigma:         []models.SigmaPiece{{End: 2, Sigma: 0}, {End: 7, Sigma: 0.01}, {End: 9, Sigma: 0.005}},
		},
		Foreign:      models.ConstantHullWhite(0, 0.01),
		Vol:          0.12,
		Correlations: models.Correlations{SpotDomestic: 0.6, SpotForeign: 0.5, DomesticForeign: 0.8},
	}
	assertKnown(t, w, yen, wild, 1e-4, 0,
		known{"no or negative reversion", digital(put, 70, 20), lognormalForward(wild, 20, 20).Digital(-1, 70, 20)})
	wild.Domestic, wild.Foreign = models.ConstantHullWhite(10, 0.05), models.ConstantHullWhite(0, 0)
	assertKnown(t, w, yen, wild, 1e-4, 0, known{"fast reversion", vanilla(put, 80, 10), lognormalForward(wild, 10, 10).Vanilla(-1, 80, 10)})
	wild.Domestic, wild.Foreign, wild.Vol = wild.Foreign, hybrid.Foreign, 0
	assertKnown(t, w, yen, wild, 1e-4, 0, known{"no vol of its own", vanilla(put, 80, 10), lognormalForward(wild, 10, 10).Vanilla(-1, 80, 10)})
}

func TestHybridBarriersWithKnownPrices(t *testing.T) {
	check.Heavy(t)
	t.Parallel()
	w := newWorst(t, "relative error")
	still, r := models.ConstantHullWhite(0.1, 0), reference.BlackScholes{Spot: 100, Rate: 0.02, Yield: 0.04, Vol: 0.1}
	model := models.Hybrid{Domestic: still, Foreign: still, Correlations: hybrid.Correlations, Vol: 0.1}
	assertKnown(t, w, yen, model, 1e-4, 0,
		known{"still rates", withRebate(out(vanilla(call, 90, 5), 70, 125), 1), r.KnockOut(1, 90, 70, 125, 5) + r.TouchAtHit(70, 125, 5)},
		known{"still rates, monthly", observed(out(vanilla(call, 90, 5), 0, 125), evenly(60, 5)...),
			r.DiscreteKnockOut(1, 90, 0, 125, 5, evenly(60, 5))},
	)
	// With no foreign rate the discounted spot is a martingale, so it is worth the same when it is stopped at a barrier.
	model.Domestic, model.Correlations = models.ConstantHullWhite(0, 0.015), models.Correlations{SpotDomestic: 0.5}
	assertKnown(t, w, check.Market(100, 0.02, 0), model, 1e-4, 0,
		known{"the spot, stopped above", withRebate(out(vanilla(call, 0, 20), 0, 130), 130), 100},
		known{"the spot, stopped below", withRebate(out(vanilla(call, 0, 20), 85, inf), 85), 100},
	)
}
