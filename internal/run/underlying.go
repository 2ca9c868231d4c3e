package run

import (
	"context"
	"errors"
	"slices"

	"github.com/lockstep-mc/lockstep/calibrate"
	"github.com/lockstep-mc/lockstep/internal/base/fault"
	"github.com/lockstep-mc/lockstep/internal/base/warning"
	"github.com/lockstep-mc/lockstep/internal/fit/descriptor"
	"github.com/lockstep-mc/lockstep/internal/fit/quote"
	"github.com/lockstep-mc/lockstep/internal/spec"
	"github.com/lockstep-mc/lockstep/internal/valuation"
	"github.com/lockstep-mc/lockstep/market"
	"github.com/lockstep-mc/lockstep/sim"
)

// Underlying is one of a spec's, under a model that is given or fitted.
type Underlying struct {
	*spec.Underlying
	Stated *spec.Model // its own, or a rival
	Smiles quote.Smiles
	Fit    descriptor.Fit
	About  *descriptor.Descriptor

	broken  bool
	horizon float64
	// These say what a calibrated model was fitted to.
	expiries []float64 // in order; nil if every parameter is given
	flat     bool      // the model gives one vol back at every expiry

	warnings, fitWarnings []warning.Warning
	ofRefits              *refitWarnings
	surface               *calibrate.SurfaceFit // of the quotes, once a formula has needed it
}

// start fits a model to some smiles, as far as that needs no paths. It depends on nothing else.
func start(stated *spec.Underlying, model *spec.Model, smiles quote.Smiles) (*Underlying, error) {
	u := &Underlying{Underlying: stated, Stated: model, Smiles: smiles, horizon: stated.Horizon, ofRefits: &refitWarnings{}}
	if model.Fit == nil {
		u.adopt(descriptor.Fit{Model: model.Given})
		if saved := model.Saved; saved != nil {
			u.expiries, u.flat, u.fitWarnings = saved.Market.Expiries, saved.Market.FlatVol, saved.FitWarnings()
		}
		return u, nil
	}
	fit, err := model.Fit(smiles)
	if err != nil {
		u.broken = true
		return u, u.locateFit(err, u.locateInModel)
	}
	u.adopt(fit)
	u.expiries, u.flat = slices.Sorted(slices.Values(smiles.Expiries())), u.Quotes.IsFlat() && u.extendsAFlatVol()
	if u.Quotes.IsFlat() && u.Market.Floor(0) > 0 {
		u.warn(warning.PoorFit, u.LocateInMarket(fault.In("vols",
			"with cash dividends no model has one implied vol for all expiries, so this one is matched at one year")))
	}
	err = u.locateInModel(fit.Model.Check(u.Market))
	u.broken = err != nil
	return u, err
}

// adopt takes a fit, and keeps what it has to say for a saved model.
func (u *Underlying) adopt(fit descriptor.Fit) {
	u.Fit, u.About = fit, descriptor.Of(fit.Model)
	before := len(u.warnings)
	u.warnOfQuotes(fit.Notices)
	u.warnings = append(u.warnings, u.touchWarnings()...)
	u.fitWarnings = append(u.fitWarnings, u.warnings[before:]...)
}

// extendsAFlatVol reports whether a fit to a flat vol at one year holds at other expiries too.
func (u *Underlying) extendsAFlatVol() bool {
	kept, plain := u.About.Reach.FlatVols, u.Smiles.List[0].VolType() == market.VolType{}
	return u.Market.Floor(0) == 0 && (kept == descriptor.AnyFlatVol || kept == descriptor.LognormalFlatVol && plain)
}

// IsFinished is false while a part of the calibration that needs paths is still to be done.
func (u *Underlying) IsFinished() bool { return u.Fit.Finish == nil }

func (u *Underlying) finish(ctx context.Context, simulator sim.Simulator, progress func(float64)) error {
	if u.IsFinished() {
		return nil
	}
	fit, err := u.Fit.Finish(ctx, simulator, descriptor.Effort{Horizon: u.horizon, Progress: progress, PriceTouches: u.priceTouches})
	if errors.As(err, &Unusable{}) { // which has its place already
		return err
	}
	if errors.As(err, new(*fault.Field)) || errors.As(err, new(*fault.Row)) {
		return Unusable{u.locateFit(err, u.locateInModel)}
	}
	if err == nil {
		u.adopt(fit)
	}
	return err
}

func (u *Underlying) locateInModel(err error) error { return u.Stated.Locate(u.Underlying, err) }

// locateFit places an error of a fit at the quote that it is about, or else by its key.
func (u *Underlying) locateFit(err error, byKey func(error) error) error {
	row, inRow := errors.AsType[*fault.Row](err)
	if !inRow {
		return byKey(err)
	}
	if u.Quotes.IsFlat() && u.expiries == nil {
		return u.LocateInMarket(fault.In("vols",
			"a flat vol is fitted within a standard deviation of the one-year forward, and there: %v", row.Err))
	}
	if strike, atStrike := errors.AsType[*fault.Strike](err); atStrike {
		return u.Quotes.LocateAtStrike(u.Smiles, row.Index, strike.Value, row.Err)
	}
	return u.Quotes.Locate(u.Smiles, row.Index, row.Err)
}

func (u *Underlying) warn(code string, placed error) {
	u.warnings = append(u.warnings, warning.New(code, "%v", placed))
}

func (u *Underlying) warnOfQuotes(notices []calibrate.Notice) {
	for _, n := range notices {
		label := fault.Excerpt(u.Quotes.Label(u.Smiles, n.Smile))
		problem := fault.In("vol", "at expiry %s and strike %.6g: %s", label, n.Strike, n.Text)
		u.warn(n.Code, u.Quotes.LocateAtStrike(u.Smiles, n.Smile, n.Strike, problem))
	}
}

func (u *Underlying) takeWarnings() (warnings []warning.Warning) {
	warnings, u.warnings = slices.Concat(u.warnings, u.ofRefits.take()), nil
	return warnings
}

// RateSmile returns a smile with its leg, which is zero unless it is of rates.
func (u *Underlying) RateSmile(i int) market.RateSmile {
	smile := market.RateSmile{Smile: u.Smiles.List[i]}
	if u.Smiles.Legs != nil {
		smile.Leg = u.Smiles.Legs[i]
	}
	return smile
}

func (u *Underlying) quoteNames() []quote.Name {
	if u.Quotes == nil {
		return nil
	}
	return u.Quotes.Names
}

func (u *Underlying) forPricer() valuation.Underlying {
	return valuation.Underlying{
		Name: u.Name, Market: u.Market, Model: u.Fit.Model, Vols: u.movableVols(), Clock: u.clock(),
		Conversion: u.Conversion, Base: u.Base, Currency: u.Currency, Tenors: u.Tenors(),
	}
}

func (u *Underlying) clock() valuation.Clock {
	if u.Calendar.Today.IsZero() {
		return nil
	}
	return u.Calendar
}
