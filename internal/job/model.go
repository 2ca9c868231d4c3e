package job

import (
	"math"
	"slices"
	"strings"

	"github.com/lockstep-mc/lockstep/calibrate"
	"github.com/lockstep-mc/lockstep/internal/base/fault"
	"github.com/lockstep-mc/lockstep/internal/base/warning"
	"github.com/lockstep-mc/lockstep/internal/spec/input"
	"github.com/lockstep-mc/lockstep/models"
)

var (
	plausibleModelVol = plausible{3, 3} // a model may be stressed further than any market quotes
	plausibleVolOfVol = plausible{10, 20}
	anySize           = plausible{math.Inf(1), math.Inf(1)}
)

func (j *Job) readModel(savedModel string) error {
	if savedModel != "" {
		data, err := j.files.read(savedModel)
		if err != nil || j.broken {
			return err
		}
		return j.readSavedModel(savedModel, data)
	}
	return j.readModelIn(j.top, "model")
}

func namesAFile(model string) bool { return strings.ContainsAny(model, `./\`) }

func (j *Job) readModelIn(owner *input.Record, key string) error {
	readers := map[string]func(*input.Record) error{
		"black-scholes": j.readBlackScholes, "heston": j.readHeston, "sabr": j.readSABR,
		"local-vol": j.readLocalVol, "td-sabr": j.readTimeDependentSABR, "slv": j.readSLV,
		"hull-white": j.readHullWhite, "hw-dupire": j.readHybrid, "bond-dupire": j.readBondDupire,
	}
	if !owner.Nested(key) && namesAFile(owner.Text(key)) {
		path, data, err := j.readBeside(owner, key)
		if err != nil || j.broken {
			return err
		}
		return j.readSavedModel(path, data)
	}

	r := owner.SectionOr(key, "type")
	read := input.Choice(r, "type", readers)
	if read == nil {
		return r.Err()
	}
	j.modelType = strings.ToLower(r.Text("type"))
	if err := j.checkSpot(j.modelType); err != nil && !j.broken {
		return input.Join(r.Err(), err)
	} else if err != nil || j.hasSpot && j.Market.Spot <= 0 {
		j.blockIfBroken(r)
	}
	if err := read(r); err != nil || r.Err() != nil {
		return input.Join(r.Err(), err)
	}
	if describeModel(j.Model).Model != "" && j.vols != nil && !j.fromHistory {
		j.fitted = &fitted{expiries: slices.Sorted(slices.Values(j.vols.expiries())), flat: j.vols.flat && j.extendsAFlatVol()}
		if j.vols.flat && j.Market.Floor(0) > 0 {
			j.warn(warning.PoorFit, j.vols.rows[0], "vols", "with cash dividends no model has one implied vol for all expiries, so this one is matched at one year")
		}
	}
	return r.Locate(j.Model.Check(j.Market), j.top.Section("market"))
}

// checkSpot refuses a market that lacks the spot that a type of model needs, or has one that it would ignore.
func (j *Job) checkSpot(model string) error {
	market := j.top.Section("market")
	switch {
	case model == "hull-white" && j.hasSpot:
		return market.Locate(fault.In("spot", "does not apply to hull-white, which moves rates alone; for both, see hw-dupire"))
	case model != "hull-white" && model != "sabr" && !j.hasSpot:
		return market.Locate(fault.In("spot", "is missing"))
	}
	return nil
}

// given reads a parameter that is fitted if it is left out.
func (j *Job) given(r *input.Record, name string, limits plausible) *float64 {
	if !r.Has(name) {
		return nil
	}
	x := j.fraction(r, name, limits)
	if name == "rho" {
		refuse(r, fault.Within(name, x, -1, 1))
	} else if x < 0 {
		r.Refuse(name, "must not be negative, and is %v", x)
	}
	return &x
}

// firstMissing returns the first of some keys that has no value, or "".
func firstMissing(r *input.Record, names ...string) string {
	if i := slices.IndexFunc(names, func(name string) bool { return !r.Has(name) }); i >= 0 {
		return names[i]
	}
	return ""
}

// needVols refuses to calibrate a parameter without quotes.
func (j *Job) needVols(r *input.Record, parameter string) error {
	if j.blockIfBroken(r); j.vols == nil {
		r.Fail(fault.In(parameter, "is missing, and the market has no vols to calibrate it to"))
	}
	return r.Err()
}

func (j *Job) readBlackScholes(r *input.Record) error {
	r.Allow("type", "vol", "barriers")
	onTermStructure := input.ChoiceOr(r, "barriers", map[string]bool{"single-vol": false, "term-structure": true}, false)
	if r.Has("vol") {
		j.Model = models.BlackScholes{Vol: j.fraction(r, "vol", plausibleModelVol)}
		return r.Err()
	}
	if err := j.needVols(r, "vol"); err != nil {
		return err
	}
	fit, err := calibrate.BlackScholes(j.vols.smiles)
	if err != nil {
		return j.locateFit(err, r)
	}
	j.Model, fit.BarriersOnTermStructure = fit, onTermStructure
	j.notify(fit.Notices)
	return nil
}

// hestonParameters returns the model if no parameter is missing.
func (j *Job) hestonParameters(r *input.Record) (o calibrate.HestonOptions, whole models.Heston, missing string) {
	r.Allow("type", "v0", "kappa", "theta", "xi", "rho", "weights")
	o = calibrate.HestonOptions{
		V0: j.given(r, "v0", plausibleModelVol), Kappa: j.given(r, "kappa", anySize), Theta: j.given(r, "theta", plausibleModelVol),
		Xi: j.given(r, "xi", plausibleVolOfVol), Rho: j.given(r, "rho", anySize),
		EvenWeights: input.ChoiceOr(r, "weights", map[string]bool{"relative": false, "vol": true}, false),
	}
	if missing = firstMissing(r, "v0", "kappa", "theta", "xi", "rho"); missing == "" {
		whole = models.Heston{V0: *o.V0, Kappa: *o.Kappa, Theta: *o.Theta, Xi: *o.Xi, Rho: *o.Rho}
	}
	return o, whole, missing
}

func (j *Job) readHeston(r *input.Record) error {
	o, whole, missing := j.hestonParameters(r)
	if missing == "" {
		j.Model = whole
		return r.Err()
	}
	if err := j.needVols(r, missing); err != nil {
		return err
	}
	s, err := j.fitSurface(r, calibrate.SplineSmile)
	if err != nil {
		return err
	}
	fit, err := calibrate.Heston(s, o)
	if err != nil {
		return j.locateFit(err, r)
	}
	j.Model = fit
	j.notify(fit.Notices)
	return nil
}

func (j *Job) readSABR(r *input.Record) error {
	r.Allow("type", "alpha", "beta", "rho", "nu", "shift", "boundary", "horizon", "fit")
	quotedShift := 0.0
	if j.vols != nil {
		quotedShift = j.vols.smiles[0].VolType().Shift
	}
	o := calibrate.SABROptions{
		Beta: r.NumberOr("beta", 0.5), Shift: r.NumberOr("shift", quotedShift),
		Boundary: input.ChoiceOr(r, "boundary", map[string]models.Boundary{"absorbing": models.Absorbing, "free": models.Free}, models.DefaultBoundary),
	}
	o.Nu, o.Rho, o.Alpha = j.given(r, "nu", plausibleVolOfVol), j.given(r, "rho", anySize), j.given(r, "alpha", j.plausibleAlpha(o))
	missing := firstMissing(r, "alpha", "rho", "nu")
	if r.Has("alpha") && !r.Has("beta") {
		r.Fail(fault.In("beta", "is missing, and alpha has no meaning without it"))
	}

	if !j.hasSpot {
		return j.readRateSABR(r, o, missing)
	}
	if missing == "" {
		model := models.SABR{Alpha: *o.Alpha, Beta: o.Beta, Rho: *o.Rho, Nu: *o.Nu, Shift: o.Shift, Boundary: o.Boundary}
		if r.Has("horizon") {
			model.Horizon = j.calendar.Time(r, "horizon")
		}
		j.Model = model
		refuseUnread(r, "a model with alpha, rho and nu all given")
		return r.Err()
	}
	o.AlphaFromATM = input.ChoiceOr(r, "fit", map[string]bool{"free": false, "atm": true}, false)
	refuseUnread(r, "a calibrated model")
	if err := j.needVols(r, missing); err != nil {
		return err
	}
	fit, err := calibrate.SABR(j.Market, j.vols.smiles, o)
	if err != nil {
		return j.locateFit(err, r)
	}
	j.Model = fit
	j.notify(fit.Notices)
	return nil
}

// plausibleAlpha is sure of a mistake only for beta = 1. Below that, a forward near zero can have any lognormal vol.
func (j *Job) plausibleAlpha(o calibrate.SABROptions) plausible {
	if o.Beta == 1 {
		return plausibleModelVol
	}
	return plausible{5 * math.Pow(max(math.Abs(j.Market.Spot+o.Shift), 0.02), 1-o.Beta), math.Inf(1)}
}
