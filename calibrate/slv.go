package calibrate

import (
	"cmp"
	"context"

	"github.com/lockstep-mc/lockstep/internal/base/fault"
	"github.com/lockstep-mc/lockstep/internal/engine/param"
	"github.com/lockstep-mc/lockstep/internal/fit/particle"
	"github.com/lockstep-mc/lockstep/internal/model/leverage"
	"github.com/lockstep-mc/lockstep/models"
	"github.com/lockstep-mc/lockstep/sim"
)

// DefaultParticles is the number of particles when [SLVOptions] gives none, if the base is a Markov chain or a mixture.
// Any other takes a quarter as many, which lie on Sobol points and fit it as well.
const DefaultParticles = 1 << 18

// SLVOptions describe the stochastic volatility, and the particles that fit its leverage.
type SLVOptions struct {
	Base      models.Base // if nil, the fit of [ExpOU] with three quarters of its Xi
	Mixing    *float64    // scales the base's vol of vol; 1 if nil, and 0 is local volatility
	Horizon   float64     // the time to fit up to, the last quoted expiry if zero; it changes no price before it
	Particles int64       // if zero, see DefaultParticles
	Seed      uint64      // no seed shares random numbers with a pricing run
	// Progress, if set, is called after each step, one call at a time, with the share of the work that is done.
	Progress func(share float64)
}

// Check reports what makes the options unusable.
func (o SLVOptions) Check() error {
	if o.Base != nil && fault.IsNil(o.Base) {
		return fault.BadInput("the base is a nil pointer")
	}
	if o.Horizon > 0 && o.Horizon < 1e-6 {
		return fault.In("horizon", "%v years is less than half a minute", o.Horizon)
	}
	_, err := cmp.Or[models.Base](o.Base, models.ExpOU{}).Factor(o.mixing())
	particles := float64(cmp.Or(o.Particles, DefaultParticles))
	return cmp.Or(err, fault.Time("horizon", o.Horizon), fault.Within("particles", particles, 1000, param.MostParticles))
}

func (o SLVOptions) mixing() float64 { return *cmp.Or(o.Mixing, new(1.0)) }

// SLVFit is a stochastic-local volatility model. Make one with [SLV].
type SLVFit struct {
	models.SLV
	Notices []Notice
}

// SLV fits the leverage under which a base gives the same vanillas as a local volatility, by the particle method.
// The fit has the same bits on every simulator.
func SLV(ctx context.Context, simulator sim.Simulator, local *LocalVolFit, o SLVOptions) (*SLVFit, error) {
	if fault.IsNil(simulator) || local == nil {
		return nil, fault.BadInput("a simulator and a local volatility are needed")
	}
	err := cmp.Or(local.surface.check(), local.Vol.Check(), o.Check())
	if err == nil && o.Base == nil {
		var base models.ExpOU
		base, err = ExpOU(local.surface, ExpOUOptions{})
		base.Xi *= particle.DefaultShare
		o.Base = base
	}
	if err != nil {
		return nil, err
	}
	factor, _ := o.Base.Factor(o.mixing()) // checked above
	fit := &SLVFit{SLV: models.SLV{Base: o.Base, Mixing: o.mixing()}}
	fit.Leverage, fit.Notices, err = o.steer(ctx, simulator, local, factor)
	if err != nil {
		return nil, err
	}
	return fit, nil
}

// steer runs the particle method.
func (o SLVOptions) steer(
	ctx context.Context, simulator sim.Simulator, local *LocalVolFit, factor leverage.Factor,
) (*leverage.Function, []Notice, error) {
	if err := fault.Context(ctx); err != nil {
		return nil, nil, err
	}
	s := local.surface.surface
	function, notices, err := particle.Calibrate(ctx, simulator, particle.Problem{
		Surface: s, LocalVol: local.Vol, Factor: factor, Horizon: cmp.Or(o.Horizon, s.Smiles[len(s.Smiles)-1].Expiry),
		Particles: cmp.Or(o.Particles, particle.AsGoodAs(factor, DefaultParticles)), Seed: o.Seed, Progress: o.Progress,
	})
	return function, noticesOf(notices), err
}
