package pde_test

import (
	"testing"

	"github.com/lockstep-mc/lockstep/internal/opinion/reference"
	"github.com/lockstep-mc/lockstep/internal/testkit/check"
	"github.com/lockstep-mc/lockstep/market"
	"github.com/lockstep-mc/lockstep/models"
)

func TestHestonMatchesItsFourierPrices(t *testing.T) {
	check.Heavy(t)
	t.Parallel()
	w := newWorst(t, "relative error")
	for _, c := range []struct {
		name           string
		model          models.Heston
		strike, expiry float64
	}{
		{"usual", models.Heston{V0: 0.04, Kappa: 1.5, Theta: 0.05, Xi: 0.5, Rho: -0.6}, 110, 1},
		{"a week", models.Heston{V0: 0.01, Kappa: 2, Theta: 0.015, Xi: 0.4, Rho: -0.2}, 101, 0.02},
		{"far from Feller's condition", models.Heston{V0: 0.04, Kappa: 0.5, Theta: 0.04, Xi: 1, Rho: -0.9}, 100, 10},
		{"positive correlation", models.Heston{V0: 0.09, Kappa: 1, Theta: 0.09, Xi: 1, Rho: 0.5}, 140, 5},
		{"no variance today", models.Heston{Kappa: 3, Theta: 0.04, Xi: 0.3, Rho: -0.5}, 100, 1},
		{"fast reversion", models.Heston{V0: 0.2, Kappa: 50, Theta: 0.02, Xi: 0.01}, 100, 2},
	} {
		h := c.model
		r := reference.Heston{Spot: 100, Rate: 0.03, Yield: 0.01, V0: h.V0, Kappa: h.Kappa, Theta: h.Theta, Xi: h.Xi, Rho: h.Rho}
		assertKnown(t, w, check.Market(100, 0.03, 0.01), h, 1e-4, 0,
			known{c.name, vanilla(call, c.strike, c.expiry), r.Vanilla(1, c.strike, c.expiry)})
	}
}

func TestBarriersUnderStochasticVolMatchTheReferencePDE(t *testing.T) {
	check.Heavy(t)
	t.Parallel()
	w, m := newWorst(t, "relative error"), check.Market(100, 0.03, 0.01)
	const resolution, itsError = 70, 1e-4
	h := reference.Heston{Spot: 100, Rate: 0.03, Yield: 0.01, V0: 0.04, Kappa: 1.5, Theta: 0.05, Xi: 0.5, Rho: -0.6}
	assertKnown(t, w, m, models.Heston{V0: 0.04, Kappa: 1.5, Theta: 0.05, Xi: 0.5, Rho: -0.6}, 2e-4, itsError,
		known{"Heston, up and out", out(vanilla(call, 100, 1), 0, 125), h.KnockOut(1, 100, 0, 125, 1, resolution)},
		known{"Heston, double", out(vanilla(put, 100, 1), 75, 120), h.KnockOut(-1, 100, 75, 120, 1, resolution)},
	)
	h.Kappa, h.Xi = 30, 4
	assertKnown(t, w, m, models.Heston{V0: 0.04, Kappa: 30, Theta: 0.05, Xi: 4, Rho: -0.6}, 2e-4, itsError,
		known{"Heston, fast reversion", out(vanilla(call, 100, 1), 95, inf), h.KnockOut(1, 100, 95, inf, 1, resolution)})
	for _, s := range []reference.SABR{{Alpha: 2, Beta: 0.5, Rho: -0.3, Nu: 0.6}, {Alpha: 0.2, Beta: 1, Rho: -0.5, Nu: 0.8}} {
		s.Spot, s.Rate, s.Yield = 100, 0.03, 0.01
		assertKnown(t, w, m, models.SABR{Alpha: s.Alpha, Beta: s.Beta, Rho: s.Rho, Nu: s.Nu, Horizon: 2}, 2e-4, itsError,
			known{"SABR, up and out", out(vanilla(call, 100, 2), 0, 135), s.KnockOut(1, 100, 0, 135, 2, resolution)},
			known{"SABR, put", vanilla(put, 70, 2), s.KnockOut(-1, 70, 0, inf, 2, resolution)},
		)
	}
}

func TestSABRWithNoVolOfVolIsCEV(t *testing.T) {
	w := newWorst(t, "relative error")
	for _, c := range []reference.CEV{
		{Forward: 0.03, Alpha: 0.01, Beta: 0},
		{Forward: 0.03, Alpha: 0.05, Beta: 0.3},
		{Forward: 0.03, Alpha: 0.3, Beta: 0.9},
	} {
		model := models.SABR{Alpha: c.Alpha, Beta: c.Beta, Shift: 0.02, Boundary: models.Absorbing}
		assertKnown(t, w, market.Market{Spot: 0.01}, model, 1e-4, 0,
			known{"absorbed, low strike", vanilla(call, -0.015, 10), c.Call(0.005, 10)},
			known{"absorbed", vanilla(call, 0.02, 10), c.Call(0.04, 10)})
	}
	normal := reference.CEV{Forward: -0.002, Alpha: 0.007, Free: true}
	assertKnown(t, w, market.Market{Spot: -0.002}, models.SABR{Alpha: 0.007}, 1e-4, 0,
		known{"normal", vanilla(call, 0.005, 5), normal.Call(0.005, 5)})
}
