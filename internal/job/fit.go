package job

import (
	"context"
	"errors"
	"slices"

	"github.com/lockstep-mc/lockstep/calibrate"
	"github.com/lockstep-mc/lockstep/internal/base/fault"
	"github.com/lockstep-mc/lockstep/internal/engine/timegrid"
	"github.com/lockstep-mc/lockstep/internal/fit/effective"
	"github.com/lockstep-mc/lockstep/internal/fits"
	"github.com/lockstep-mc/lockstep/internal/model/stored"
	"github.com/lockstep-mc/lockstep/internal/spec/input"
	"github.com/lockstep-mc/lockstep/market"
	"github.com/lockstep-mc/lockstep/models"
	"github.com/lockstep-mc/lockstep/sim"
)

// fitted says what a calibrated model was fitted to.
type fitted struct {
	expiries []float64 // in order
	flat     bool      // the model gives one vol back at every expiry
	saved    bool
	market   stored.Market // if it is saved
}

// extendsAFlatVol reports whether a fit to a flat vol at one year holds at other expiries too.
func (j *Job) extendsAFlatVol() bool {
	switch j.Model.(type) {
	case *calibrate.BlackScholesFit, *calibrate.SABRFit:
		return j.Market.Floor(0) == 0
	case *calibrate.TimeDependentSABRFit:
		return false
	}
	return j.vols.smiles[0].VolType() == market.VolType{} && j.Market.Floor(0) == 0
}

// Finish does the part of a calibration that needs paths, if there is one. It may add to the job's warnings.
func (j *Job) Finish(ctx context.Context, simulator sim.Simulator) error {
	for _, part := range j.parts {
		if err := j.finishUnderlying(ctx, simulator, part); err != nil {
			return err
		}
	}
	return j.finishUnderlying(ctx, simulator, j)
}

func (j *Job) finishUnderlying(ctx context.Context, simulator sim.Simulator, u *Job) error {
	needless := u != j && u.horizon == 0 // since no trade needs its model
	if u.Options = j.Options; u.unfinished == nil || needless {
		return nil
	}
	return u.unfinished(ctx, simulator)
}

// Unusable marks an error of Finish that is the input's fault.
type Unusable struct{ error }

// finishBy sets the part of the calibration that needs paths.
func (j *Job) finishBy(r *input.Record, fit func(context.Context, sim.Simulator) (models.Model, []calibrate.Notice, error)) {
	j.unfinished = func(ctx context.Context, simulator sim.Simulator) error {
		model, notices, err := fit(ctx, simulator)
		if errors.As(err, new(*fault.Field)) || errors.As(err, new(*fault.Row)) {
			return Unusable{j.locateFit(err, r)}
		}
		if err == nil {
			j.Model, j.unfinished = model, nil
			j.notify(notices)
		}
		return err
	}
}

// locateFit places an error of package calibrate at the quote or the key that it is about.
func (j *Job) locateFit(err error, model *input.Record) error {
	row, inRow := errors.AsType[*fault.Row](err)
	switch {
	case !inRow:
		return model.Locate(err, j.top.Section("market"))
	case j.vols.flat:
		if j.fitted != nil { // the quotes themselves were sound
			return j.vols.rows[0].Locate(row.Err)
		}
		return j.vols.rows[0].Locate(fault.In("vols", "a flat vol is fitted within a standard deviation of the one-year forward, and there: %v", row.Err))
	}
	if strike, ok := errors.AsType[*fault.Strike](err); ok {
		return j.vols.source(row.Index, strike.Value).Locate(row.Err)
	}
	return j.vols.rows[row.Index].Locate(row.Err)
}

// notify warns of what a fit has to say, and keeps that for a saved model.
func (j *Job) notify(notices []calibrate.Notice) {
	before := len(j.Warnings)
	j.warnOfQuotes(notices)
	j.fitWarnings = append(j.fitWarnings, j.Warnings[before:]...)
}

func (j *Job) warnOfQuotes(notices []calibrate.Notice) {
	for _, n := range notices {
		j.warn(n.Code, j.vols.source(n.Smile, n.Strike), "vol", "at expiry %s and strike %.6g: %s", input.Excerpt(j.vols.label(n.Smile)), n.Strike, n.Text)
	}
}

const (
	extendedWarning = "the expiry is outside the quoted ones, so the nearest smile is extended"
	unchosenWarning = "the model is fitted to the chosen expiries alone, and this is not one of them"
	horizonWarning  = "the expiry is beyond the model's horizon, where the leverage is no longer fitted; set horizon to cover it"
)

// beyondFit returns a warning if a trade's model comes from outside what was fitted.
func (j *Job) beyondFit(expiry float64) string {
	if j.fitted == nil || expiry <= 0 {
		return ""
	}
	first, last := j.fitted.expiries[0], j.fitted.expiries[len(j.fitted.expiries)-1]
	horizon := expiry
	switch fit := j.Model.(type) {
	case *calibrate.SLVFit:
		first, horizon = 0, fit.Leverage.Until(expiry).End
	case *calibrate.HybridFit:
		first, horizon = 0, fit.Leverage.Until(expiry).End
	case *calibrate.LocalVolFit, *calibrate.HullWhiteFit, *calibrate.BondDupireFit:
		first = 0
	case *calibrate.TimeDependentSABRFit:
		if len(fit.Pieces) < len(j.fitted.expiries) && !slices.ContainsFunc(fit.Pieces, func(p models.SABRPiece) bool { return p.End == expiry }) {
			return unchosenWarning
		}
	}
	if expiry > horizon+timegrid.Tolerance {
		return horizonWarning
	}
	if !j.fitted.flat && (expiry < first || expiry > last) {
		return extendedWarning
	}
	return ""
}

func (j *Job) beyondQuotes(expiry float64) bool {
	return !j.vols.flat && expiry > slices.Max(j.vols.expiries())
}

const strainWarning = "Hagan's formula is unreliable this far out, so the simulated model may miss the quoted vols; lockstep calibrate shows by how much"

// strainsHagan is [fits.StrainsHagan] of the SABR fit for an expiry.
func (j *Job) strainsHagan(expiry float64) bool {
	var m models.SABR
	var err error
	switch fit := j.Model.(type) {
	case *calibrate.SABRFit:
		m, err = fit.At(expiry)
	case *calibrate.TimeDependentSABRFit:
		m = effective.Roughly(fit.TimeDependentSABR, expiry)
	default:
		return false
	}
	return err == nil && fits.StrainsHagan(m, j.Market.Forward(expiry), expiry)
}
