package valuation

import (
	"context"

	"github.com/lockstep-mc/lockstep/internal/base/fault"
	"github.com/lockstep-mc/lockstep/internal/fit/descriptor"
	"github.com/lockstep-mc/lockstep/internal/fit/nudge"
	"github.com/lockstep-mc/lockstep/internal/fit/quote"
	"github.com/lockstep-mc/lockstep/internal/valuation/recipe"
	"github.com/lockstep-mc/lockstep/market"
	"github.com/lockstep-mc/lockstep/models"
	"github.com/lockstep-mc/lockstep/sim"
)

// AllVols asks [Vols] to move the whole surface.
const AllVols = quote.All

// Vols moves the quotes behind a calibrated model.
type Vols struct {
	// Typical is the lowest at-the-money vol. A bump moves all vols by a twentieth of it, or for volga a twelfth, and one
	// quote moves by a hundredth.
	Typical float64
	Quotes  []string // the names of those that can be moved alone
	// Refit calibrates the model again, with the shift added to the quote at that place, or to every vol for [AllVols].
	// It must be safe for concurrent use.
	Refit func(ctx context.Context, simulator sim.Simulator, quote int, shift float64) (models.Model, error)

	// The rest may be left out.

	// Parameters are those of the model that can be moved alone, and Vary is Refit for one of them.
	Parameters []Parameter
	Vary       func(ctx context.Context, simulator sim.Simulator, parameter int, shift float64) (models.Model, error)
	// Nudge returns the model's derivative in a quote, in [AllVols] or in a parameter, or none if it has no such form.
	Nudge func(ctx context.Context, simulator sim.Simulator, place int, isParameter bool) ([]Nudge, error)
	// Shock calibrates the model to changed quotes, on a market whose spot has moved while each strike kept its vol.
	Shock func(ctx context.Context, simulator sim.Simulator, change quote.Change, spotMove float64) (models.Model, error)
}

// Parameter is the Name of one of a model's numbers, and the Step of a bump.
type Parameter = nudge.Parameter

// Nudge is a Model that differs from today's by about a millionth, and its Weight in a derivative.
type Nudge = nudge.Nudge

type volShift struct {
	quote       int
	size        float64
	isParameter bool // and quote is its place
}

// refits keeps the models that Vols has made.
type refits struct {
	*Vols
	bumped  modelCache[volShift]
	shocked modelCache[shockKey]
}

// newRefits returns nil if neither the vols nor any parameter can be moved.
func newRefits(u Underlying) *refits {
	vols := parameterVols(u.Market, u.Model)
	if u.Vols != nil {
		own := vols
		if vols = new(*u.Vols); vols.Vary == nil && own != nil {
			vols.Parameters, vols.Vary = own.Parameters, own.Vary
		}
	}
	if vols == nil {
		return nil
	}
	return &refits{Vols: vols, shocked: modelCache[shockKey]{limit: mostShockedModels}}
}

func (r *refits) model(ctx context.Context, simulator sim.Simulator, shift volShift) (models.Model, error) {
	if r == nil {
		return nil, recipe.ErrFixedVols
	}
	refit := r.Refit
	if shift.isParameter {
		refit = r.Vary
	}
	return r.bumped.get(ctx, shift, func() (models.Model, error) { return refit(ctx, simulator, shift.quote, shift.size) })
}

// nudges returns none if the derivative has to come from bumps.
func (r *refits) nudges(ctx context.Context, simulator sim.Simulator, place int, isParameter bool) ([]Nudge, error) {
	if r.Nudge == nil {
		return nil, nil
	}
	return r.Nudge(ctx, simulator, place, isParameter)
}

// parameterVols moves the parameters of a model that has no quotes, and its level of volatility if they were given.
func parameterVols(m market.Market, model models.Model) *Vols {
	vols := &Vols{Typical: 1, Refit: func(context.Context, sim.Simulator, int, float64) (models.Model, error) {
		return nil, recipe.ErrFixedVols
	}}
	levelOn := descriptor.Of(model).VolLevel
	if levelOn != nil {
		level := levelOn(m)
		vols.Typical = max(level.Lowest, 1e-8)
		vols.Refit = func(_ context.Context, _ sim.Simulator, _ int, shift float64) (models.Model, error) {
			if level.Lowest == 0 && shift < 0 {
				return nil, fault.In("vol", "is 0, so it cannot be lowered")
			}
			if level.Lowest+shift < 0 {
				return nil, fault.In("vol", "%.6g cannot be lowered by %.6g", level.Lowest, -shift)
			}
			return level.Shifted(shift), nil
		}
	}
	jacobian := nudge.New(m, descriptor.Fit{Model: model}, vols.Typical, nil, vols.Refit)
	vols.Parameters, vols.Vary, vols.Nudge = jacobian.Parameters(), jacobian.Vary, jacobian.Nudges
	if levelOn == nil && vols.Parameters == nil {
		return nil
	}
	return vols
}
