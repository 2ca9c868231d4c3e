package opinion

import (
	"cmp"
	"context"
	"errors"
	"math"

	"github.com/lockstep-mc/lockstep/internal/base/fault"
	"github.com/lockstep-mc/lockstep/internal/engine/timegrid"
	"github.com/lockstep-mc/lockstep/internal/opinion/claim"
	"github.com/lockstep-mc/lockstep/internal/opinion/pde"
	"github.com/lockstep-mc/lockstep/internal/valuation"
	"github.com/lockstep-mc/lockstep/market"
	"github.com/lockstep-mc/lockstep/models"
)

// PDEOptions say how finely, and on how many cores, to solve. The zero value is the default.
type PDEOptions struct {
	Refinement int // multiplies the nodes in each direction and in time; 1 if zero
	Threads    int // every core if zero
	// MostWork, if positive, refuses a trade whose finest grids have more nodes times steps. A core does about 3e7 a second.
	MostWork float64
}

// Check reports what makes the options unusable.
func (o PDEOptions) Check() error {
	return cmp.Or(fault.Within("refinement", float64(cmp.Or(o.Refinement, 1)), 1, pde.MostRefinement), valuation.CheckThreads(o.Threads))
}

// PDE is [Price] by finite differences, for vanillas, digitals, barriers and touches. docs/second-opinions.md lists the
// models. The error of any other trade matches [errors.ErrUnsupported].
func PDE(ctx context.Context, book valuation.Book, o PDEOptions) ([]valuation.Result, error) {
	if err := o.Check(); err != nil {
		return nil, err
	}
	return valuation.Appraise(ctx, book, o.Threads, func(u valuation.Unit) (opinion, error) {
		if !u.Contract().IsOption() || !u.Model().HasSpot() {
			return opinion{}, fault.Unsupported("type", "there is a PDE only for vanillas, digitals, barriers and touches on a spot")
		}
		return asClaim(u, func(c claim.Option, model models.Model) (opinion, error) { return o.solve(ctx, book.Market, model, c) })
	})
}

func (o PDEOptions) solve(ctx context.Context, m market.Market, model models.Model, c claim.Option) (solved opinion, err error) {
	refinement := cmp.Or(o.Refinement, 1)
	if o.MostWork > 0 {
		if work, _ := pde.Work(ctx, m, model, c, refinement); work > o.MostWork { // Price gives any error
			return solved, pde.ErrTooSlow
		}
	}
	solved.Value, solved.GridError, err = pde.Price(ctx, m, model, c, refinement)
	if errors.Is(err, pde.ErrNoPDE) {
		err = fault.Unsupported("method", "%v", err)
	}
	if sabr, is := model.(models.SABR); is && sabr.Beta == 1 && sabr.Rho > 0 && sabr.Nu > 0 && isUnbounded(c) {
		solved.Note = "lognormal SABR with rho above 0 is no martingale: the PDE values a call by put-call parity, which is above its mean payoff"
	}
	return solved, err
}

// isUnbounded reports whether a claim can pay more, the higher the spot is at expiry, without end.
func isUnbounded(c claim.Option) bool {
	_, last := c.Barrier.Watch()
	capped := !math.IsInf(c.Barrier.Upper, 1) && last > c.Expiry-timegrid.Tolerance
	return c.Type == market.Call && !c.Digital && (c.IfMissed.Options != 0 && !capped || c.IfHit.Options != 0 && c.Barrier.Exists())
}
