package run

import (
	"context"
	"fmt"

	"github.com/lockstep-mc/lockstep/internal/base/fault"
	"github.com/lockstep-mc/lockstep/internal/base/warning"
	"github.com/lockstep-mc/lockstep/internal/fit/descriptor"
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
	vols := &valuation.Vols{Typical: u.Smiles.Lowest, Refit: u.refit, Shock: u.shock}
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
	quiet.ofRefits = &refitWarnings{}
	return quiet.movableVols()
}

// refit starts from today's fit if every vol moves. One quote's is a fresh calibration, and so is a check on its derivative.
func (u *Underlying) refit(ctx context.Context, simulator sim.Simulator, place int, shift float64) (models.Model, error) {
	what, fit := "every vol", func(s quote.Smiles) (descriptor.Fit, error) { return u.fitAgain(s, s) }
	if place != quote.All {
		what, fit = fault.Excerpt(u.Quotes.Names[place].String()), u.fitAfresh
	}
	what = fmt.Sprintf("%s moved by %.3g", what, shift)
	var moved *Underlying
	smiles, err := u.Quotes.Moved(place, shift)
	if err == nil {
		moved, err = u.startWith(fit, u.Stated.Choose(smiles))
	}
	if err == nil {
		err = u.finishMoved(ctx, simulator, moved, what)
	}
	if err != nil {
		return nil, fmt.Errorf("with %s: %w", what, err)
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

func (u *Underlying) fitAgain(smiles, atTodaysSpot quote.Smiles) (descriptor.Fit, error) {
	if u.Fit.Again == nil {
		return u.Stated.Fit(smiles)
	}
	return u.Fit.Again(descriptor.Shocked{Smiles: smiles, AtTodaysSpot: atTodaysSpot})
}

// startWith is [start] for the same model, fitted in another way.
func (u *Underlying) startWith(fit func(quote.Smiles) (descriptor.Fit, error), smiles quote.Smiles) (*Underlying, error) {
	model := *u.Stated
	model.Fit = fit
	return start(u.Underlying, &model, smiles)
}

func (u *Underlying) finishMoved(ctx context.Context, simulator sim.Simulator, moved *Underlying, what string) error {
	if !u.IsFinished() { // in which case no trade needs the model
		return nil
	}
	moved.horizon = u.horizon
	if err := moved.finish(ctx, simulator, nil); err != nil {
		return err
	}
	if len(moved.fitWarnings) > len(u.fitWarnings)-len(u.touchWarnings()) {
		last := moved.fitWarnings[len(moved.fitWarnings)-1]
		u.warnOfRefit(what, warning.New(last.Code, "with %s, the fit has more warnings, such as: %s", what, last.Message))
	}
	return nil
}
