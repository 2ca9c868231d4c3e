package run

import (
	"context"
	"fmt"

	"github.com/lockstep-mc/lockstep/internal/base/fault"
	"github.com/lockstep-mc/lockstep/internal/base/warning"
	"github.com/lockstep-mc/lockstep/internal/fit/nudge"
	"github.com/lockstep-mc/lockstep/internal/fit/quote"
	"github.com/lockstep-mc/lockstep/internal/valuation"
	"github.com/lockstep-mc/lockstep/models"
	"github.com/lockstep-mc/lockstep/sim"
)

// movableVols returns nil unless the job calibrates the model itself.
func (u *Underlying) movableVols() *valuation.Vols {
	if u.Stated.Fit == nil {
		return nil
	}
	vols := &valuation.Vols{Typical: u.Smiles.Lowest, Refit: u.refit}
	if u.IsFinished() {
		jacobian := nudge.New(u.Market, u.Fit, vols.Typical, u.Quotes.Table.Levels(), u.near)
		vols.Parameters, vols.Vary, vols.Nudge = jacobian.Parameters(), jacobian.Vary, jacobian.Nudges
	}
	for _, name := range u.Quotes.Names {
		vols.Quotes = append(vols.Quotes, name.String())
	}
	return vols
}

// QuietVols moves the quotes for a study, whose warnings are not the run's. It is nil unless the job fits the model.
func (u *Underlying) QuietVols() *valuation.Vols {
	quiet := *u
	quiet.warnings = nil
	return quiet.movableVols()
}

func (u *Underlying) refit(ctx context.Context, simulator sim.Simulator, place int, shift float64) (models.Model, error) {
	what := "every vol"
	if place != quote.All {
		what = fault.Excerpt(u.Quotes.Names[place].String())
	}
	moved, err := u.withQuoteMoved(ctx, simulator, place, shift)
	if err != nil {
		return nil, fmt.Errorf("with %s moved by %.3g: %w", what, shift, err)
	}
	if len(moved.fitWarnings) > len(u.fitWarnings) {
		last := moved.fitWarnings[len(moved.fitWarnings)-1]
		u.warnings = append(u.warnings, warning.New(last.Code,
			"with %s moved by %.3g, the fit has more warnings, such as: %s", what, shift, last.Message))
	}
	return moved.Fit.Model, nil
}

// near is refit for a derivative, which has nothing to warn of.
func (u *Underlying) near(ctx context.Context, simulator sim.Simulator, place int, shift float64) (models.Model, error) {
	smiles, err := u.Quotes.Moved(place, shift)
	if err != nil {
		return nil, err
	}
	if smiles = u.Stated.Choose(smiles); u.Fit.Near != nil {
		return u.Fit.Near(ctx, simulator, smiles)
	}
	fit, err := u.Stated.Fit(smiles)
	return fit.Model, err
}

func (u *Underlying) withQuoteMoved(ctx context.Context, simulator sim.Simulator, place int, shift float64) (*Underlying, error) {
	smiles, err := u.Quotes.Moved(place, shift)
	if err != nil {
		return nil, err
	}
	moved, err := start(u.Underlying, u.Stated, u.Stated.Choose(smiles))
	if err != nil || !u.IsFinished() { // in which case no trade needs the model
		return moved, err
	}
	moved.horizon = u.horizon
	return moved, moved.finish(ctx, simulator, nil)
}
