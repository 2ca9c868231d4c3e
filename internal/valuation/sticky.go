package valuation

import (
	"context"
	"fmt"

	"github.com/lockstep-mc/lockstep/internal/base/fault"
	"github.com/lockstep-mc/lockstep/internal/fit/quote"
	"github.com/lockstep-mc/lockstep/internal/valuation/recipe"
	"github.com/lockstep-mc/lockstep/models"
	"github.com/lockstep-mc/lockstep/sim"
)

// mostShockedModels bounds the memory of a long list of scenarios. A leverage takes 2 kB for each step of its fit.
const mostShockedModels = 128

type shockKey struct {
	change   string
	spotMove float64
}

// modelAfter returns the model once the quotes have changed, and the spot has gone to a level under a rule.
// That is today's model itself if nothing in it needs to change.
func (u *underlying) modelAfter(
	ctx context.Context, simulator sim.Simulator, change quote.Change, spot float64, sticky Sticky,
) (models.Model, error) {
	spotMove := 0.0
	if sticky != StickyDelta {
		spotMove = spot - u.Market.Spot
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
		return r.shocked.get(ctx, shockKey{fmt.Sprint(change), spotMove}, func() (models.Model, error) {
			return r.Shock(ctx, simulator, change, spotMove)
		})
	case isParallel && spotMove == 0:
		return r.model(ctx, simulator, volShift{quote: AllVols, size: level})
	}
	return nil, fault.In("vol", "a model that is not fitted to quotes can only have all its vols moved alike")
}
