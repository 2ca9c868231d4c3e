// Package pde prices options by finite differences, as a second opinion on the simulation. It reads the models'
// parameters, and shares none of the code that steps them. docs/pde.md has the schemes and the measured errors.
package pde

import (
	"cmp"
	"context"
	"errors"
	"math"

	"github.com/lockstep-mc/lockstep/internal/base/fault"
	"github.com/lockstep-mc/lockstep/internal/opinion/claim"
	"github.com/lockstep-mc/lockstep/market"
	"github.com/lockstep-mc/lockstep/models"
)

// ErrNoPDE is wrapped by the error for a model that this package cannot solve.
var ErrNoPDE = errors.New("the model has no PDE")

// MostRefinement bounds the refinement. A model with more than one dimension runs into the limits of work sooner.
const MostRefinement = 64

// levels are the grids of one price, coarsest first, in multiples of the coarsest.
var levels = [...]int{1, 2, 4}

// Supports reports whether there is a PDE for the model.
func Supports(model models.Model) bool { return CheckModel(model) == nil }

// CheckModel says why there is no PDE for a model, if there is none. It does not look at the parameters' ranges.
func CheckModel(model models.Model) error {
	_, err := builderOf(model)
	return err
}

// Price returns the option's value today, and an estimate of that value's error, from grids with refinement times the
// default number of nodes in each direction and in time. It is safe for concurrent use.
func Price(
	ctx context.Context, m market.Market, model models.Model, o claim.Option, refinement int,
) (price, errorEstimate float64, err error) {
	parts, err := plan(ctx, m, model, o, refinement)
	if err != nil {
		return 0, 0, err
	}
	price = certainCash(o)
	for _, part := range parts {
		value, estimate, err := part.value(ctx, refinement)
		if err != nil {
			return 0, 0, err
		}
		price, errorEstimate = price+value, errorEstimate+estimate
	}
	discount := m.Domestic.Discount(o.Paid)
	if fault.Finite("", discount*(price+errorEstimate)) != nil {
		return 0, 0, fault.In("model", "the PDE's values overflow for this trade")
	}
	return discount * price, discount * errorEstimate, nil
}

// ErrTooSlow is for a caller to return when [Work] is more than it will wait for.
var ErrTooSlow = errors.New("the PDE would take more work than is allowed")

// Work returns the nodes times the steps of the finest grids that [Price] would solve, or the error with which it would
// refuse to start. A core does about 3e7 a second.
func Work(ctx context.Context, m market.Market, model models.Model, o claim.Option, refinement int) (work float64, err error) {
	parts, err := plan(ctx, m, model, o, refinement)
	for _, part := range parts {
		nodes, steps := part.finest(refinement)
		work += nodes * steps
	}
	return work, err
}

// extrapolate removes the second-order error (Richardson). The estimate is the larger of what it removed and of how far
// the two coarser grids' extrapolation lies from it, since either alone can vanish by chance.
func extrapolate(v [len(levels)]float64) (value, errorEstimate float64) {
	rough, value := v[1]+(v[1]-v[0])/3, v[2]+(v[2]-v[1])/3
	return value, max(math.Abs(value-v[2]), math.Abs(value-rough))
}

// plan checks everything, so that a trade is refused before any of it is solved.
func plan(ctx context.Context, m market.Market, model models.Model, o claim.Option, refinement int) (parts []*knockOut, err error) {
	build, err := builderOf(model)
	if err != nil {
		return nil, err
	}
	err = cmp.Or(fault.Within("refinement", float64(refinement), 1, MostRefinement), model.Check(m), checkOption(o, m.Spot), ctx.Err())
	if err != nil {
		return nil, err
	}
	d, err := build(m, o)
	if err != nil {
		return nil, err
	}
	for _, part := range knockOutParts(o) {
		k := newKnockOut(m, d, part)
		if err := cmp.Or(k.planTimes(ctx), k.checkWork(refinement)); err != nil {
			return nil, err
		}
		parts = append(parts, k)
	}
	return parts, nil
}

// knockOutParts writes a claim, less its certain cash, as a sum of claims that owe nothing at expiry after a hit: what
// it owes if hit, with no barrier, and the difference that a miss makes.
func knockOutParts(o claim.Option) (parts []claim.Option) {
	always := o.IfMissed
	if o.Barrier.Exists() {
		always = o.IfHit
		out := o
		out.IfHit = claim.Amounts{}
		out.IfMissed = claim.Amounts{Options: o.IfMissed.Options - always.Options, Cash: o.IfMissed.Cash - always.Cash}
		if out.IfMissed != (claim.Amounts{}) || out.CashAtHit != 0 {
			parts = append(parts, out)
		}
	}
	if o.Type != 0 && always.Options != 0 {
		o.IfHit, o.IfMissed, o.CashAtHit, o.Barrier = claim.Amounts{}, claim.Amounts{Options: always.Options}, 0, claim.NoBarrier()
		parts = append(parts, o)
	}
	return parts
}

func certainCash(o claim.Option) float64 {
	if o.Barrier.Exists() {
		return o.IfHit.Cash
	}
	return o.IfMissed.Cash
}
