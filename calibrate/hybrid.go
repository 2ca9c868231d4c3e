package calibrate

import (
	"cmp"
	"context"

	"github.com/lockstep-mc/lockstep/internal/base/fault"
	"github.com/lockstep-mc/lockstep/models"
	"github.com/lockstep-mc/lockstep/sim"
)

// HybridOptions describe the two short rates. The rest are those of SLV, but that a nil Base is none.
type HybridOptions struct {
	Domestic, Foreign *models.HullWhite
	Correlations      models.Correlations
	SLVOptions
}

func (o HybridOptions) model() models.Hybrid {
	return models.Hybrid{Domestic: o.Domestic, Foreign: o.Foreign, Correlations: o.Correlations, Base: o.Base, Mixing: o.mixing()}
}

// Check reports what makes the options unusable.
func (o HybridOptions) Check() error {
	_, err := o.model().Factor()
	return cmp.Or(o.SLVOptions.Check(), err)
}

// HybridFit is a local volatility with stochastic rates. Make one with [Hybrid].
type HybridFit struct {
	models.Hybrid
	Notices []Notice
}

// Hybrid fits the general Dupire local volatility, under which the vanillas are those of a local volatility with
// deterministic rates, by forward induction on particles (Xiong 2024, sections 6.1 and 6.5).
// It fails if the rates alone give the spot more variance than the quotes have.
func Hybrid(ctx context.Context, simulator sim.Simulator, local *LocalVolFit, o HybridOptions) (*HybridFit, error) {
	if fault.IsNil(simulator) || local == nil {
		return nil, fault.BadInput("a simulator and a local volatility are needed")
	}
	fit := &HybridFit{Hybrid: o.model()}
	err := cmp.Or(local.surface.check(), local.Vol.Check(), o.Check())
	if err == nil {
		err = fit.Check(local.surface.market)
	}
	if err != nil {
		return nil, err
	}
	factor, _ := fit.Factor() // checked above
	fit.Leverage, fit.Notices, err = o.steer(ctx, simulator, local, factor)
	if err != nil {
		return nil, err
	}
	return fit, nil
}
