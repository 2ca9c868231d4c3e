package valuation

import (
	"context"
	"fmt"

	"github.com/lockstep-mc/lockstep/internal/base/fault"
	"github.com/lockstep-mc/lockstep/internal/fit/descriptor"
	"github.com/lockstep-mc/lockstep/internal/fit/quote"
	"github.com/lockstep-mc/lockstep/internal/valuation/recipe"
	"github.com/lockstep-mc/lockstep/kernels"
	"github.com/lockstep-mc/lockstep/models"
	"github.com/lockstep-mc/lockstep/sim"
)

// mostShockedModels bounds the memory of a long list of scenarios. A leverage takes 2 kB for each step of its fit.
const mostShockedModels = 128

type shockKey struct {
	change   string
	spotMove float64
}

func keyOf(c quote.Change, spotMove float64) shockKey {
	return shockKey{fmt.Sprint(c.Level, c.RiskReversal, c.Strangle), spotMove}
}

// keepsModel reports whether the spot can move under a rule with no change to the model.
func (u *underlying) keepsModel(sticky Sticky) bool {
	return sticky == StickyDelta || u.about.NoSmile || !u.about.HasSpot() || sticky == StickyLocalVol && u.about.Function == nil
}

// modelAfter returns the model once the quotes have changed, and the spot has gone to a level under a rule.
// That is today's model itself if nothing in it needs to change.
func (u *underlying) modelAfter(
	ctx context.Context, simulator sim.Simulator, change quote.Change, spot float64, sticky Sticky,
) (models.Model, error) {
	spotMove := spot - u.Market.Spot
	switch {
	case spotMove == 0 || u.keepsModel(sticky):
		return u.shocked(ctx, simulator, change, 0)
	case sticky == StickyLocalVol:
		return u.withLocalVolHeld(ctx, simulator, change, spot)
	case u.refits == nil || u.refits.Shock == nil:
		return nil, fault.Unsupported("sticky", "strike needs quotes to fit the model to again, and this one has none; use delta or local-vol")
	}
	return u.shocked(ctx, simulator, change, spotMove)
}

func (u *underlying) shocked(ctx context.Context, simulator sim.Simulator, change quote.Change, spotMove float64) (models.Model, error) {
	r := u.refits
	switch level, isParallel := change.Parallel(); {
	case isParallel && level == 0 && spotMove == 0:
		return u.Model, nil
	case r == nil:
		return nil, recipe.ErrFixedVols
	case r.Shock != nil:
		return r.shocked.get(ctx, keyOf(change, spotMove), func() (models.Model, error) { return r.Shock(ctx, simulator, change, spotMove) })
	case isParallel:
		return r.model(ctx, simulator, volShift{quote: AllVols, size: level})
	}
	return nil, fault.In("vol", "a model that is not fitted to the job's quotes can only have all its vols moved alike, "+
		"and not by tenor or in the smile's shape")
}

// withLocalVolHeld moves the tables' moneyness against the spot. Every forward, less its cash dividends to come, is in proportion
// to the spot less today's, so one shift serves all times.
func (u *underlying) withLocalVolHeld(
	ctx context.Context, simulator sim.Simulator, change quote.Change, spot float64,
) (models.Model, error) {
	floor := u.Market.Floor(0)
	switch {
	case u.about.NotBySpot:
		return nil, fault.Unsupported("sticky", "%s has no local vol by level of the spot to hold; use delta or strike", u.about.Name)
	case !(spot > floor):
		return nil, fault.In("spot", "%.6g is not above %.6g, the lowest level of this model", spot, floor)
	}
	model, err := u.shocked(ctx, simulator, change, 0)
	if err != nil {
		return nil, err
	}
	about := descriptor.Of(model)
	if about.WithFunction == nil {
		return model, nil
	}
	return about.WithFunction(about.Function.Shifted(kernels.Log((u.Market.Spot - floor) / (spot - floor)))), nil
}
