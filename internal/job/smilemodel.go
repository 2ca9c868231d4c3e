package job

import (
	"cmp"
	"context"
	"errors"
	"slices"

	"github.com/lockstep-mc/lockstep/calibrate"
	"github.com/lockstep-mc/lockstep/internal/base/fault"
	"github.com/lockstep-mc/lockstep/internal/spec/input"
	"github.com/lockstep-mc/lockstep/models"
	"github.com/lockstep-mc/lockstep/sim"
)

var (
	smileShapes = map[string]calibrate.SmileShape{
		"spline": calibrate.SplineSmile, "sabr": calibrate.SABRSmile, "svi": calibrate.SVISmile, "polynomial": calibrate.PolynomialSmile,
	}
	localVolMethods = map[string]calibrate.LocalVolMethod{"bootstrap": calibrate.Bootstrap, "formula": calibrate.DupireFormula}
)

const defaultStates = 5

// needQuotes refuses a model that is always calibrated, on a market with no vols.
func (j *Job) needQuotes(r *input.Record) error {
	if j.blockIfBroken(r); j.vols == nil {
		r.Fail(fault.In("type", "%s is calibrated to the market's vols, and there are none", r.Text("type")))
	}
	return r.Err()
}

func (j *Job) fitSurface(r *input.Record, shape calibrate.SmileShape) (*calibrate.SurfaceFit, error) {
	s, err := calibrate.Surface(j.Market, j.vols.smiles, shape)
	if err != nil {
		return nil, j.locateFit(err, r)
	}
	j.notify(s.Notices)
	return s, nil
}

func (j *Job) fitLocalVol(r *input.Record) (*calibrate.SurfaceFit, *calibrate.LocalVolFit, error) {
	shape := input.ChoiceOr(r, "smile", smileShapes, calibrate.SplineSmile)
	method := input.ChoiceOr(r, "method", localVolMethods, calibrate.Bootstrap)
	if err := j.needQuotes(r); err != nil {
		return nil, nil, err
	}
	s, err := j.fitSurface(r, shape)
	if err != nil {
		return nil, nil, err
	}
	local, err := calibrate.LocalVol(s, method)
	if err != nil {
		return nil, nil, j.locateFit(err, r)
	}
	j.notify(local.Notices)
	return s, local, nil
}

func (j *Job) readLocalVol(r *input.Record) error {
	r.Allow("type", "smile", "method")
	_, local, err := j.fitLocalVol(r)
	j.Model = local
	return err
}

func (j *Job) readSLV(r *input.Record) error {
	r.Allow("type", "smile", "method", "base", "mixing", "horizon", "particles", "seed")
	var o calibrate.SLVOptions
	local, err := j.readParticleMethod(r, &o)
	j.finishBy(r, func(ctx context.Context, simulator sim.Simulator) (models.Model, []calibrate.Notice, error) {
		fit, err := calibrate.SLV(ctx, simulator, local, j.forThisRun(o))
		return fit, cmp.Or(fit, new(calibrate.SLVFit)).Notices, err
	})
	return err
}

func (j *Job) forThisRun(o calibrate.SLVOptions) calibrate.SLVOptions {
	o.Progress, o.Horizon = j.Options.Progress, cmp.Or(o.Horizon, j.horizon)
	return o
}

// readParticleMethod fills in the options. The local vol that it returns is the job's model until the leverage is fitted.
func (j *Job) readParticleMethod(r *input.Record, o *calibrate.SLVOptions) (*calibrate.LocalVolFit, error) {
	o.Mixing = new(r.NumberOr("mixing", 1))
	var err error
	if r.Has("horizon") {
		o.Horizon = j.calendar.Time(r, "horizon")
		r.Fail(fault.Future("horizon", o.Horizon))
	}
	if r.Has("particles") {
		o.Particles, err = parseCount("particles", r.Text("particles"))
		r.Fail(err)
	}
	o.Seed = readSeed(r)
	r.Fail(o.Check())
	s, local, err := j.fitLocalVol(r)
	if err == nil && r.Has("base") {
		o.Base, err = j.readBase(r.SectionOr("base", "type"), s)
	}
	j.Model = local
	return local, err
}

func (j *Job) readBase(r *input.Record, s *calibrate.SurfaceFit) (models.Base, error) {
	read := input.Choice(r, "type", map[string]func(*input.Record, *calibrate.SurfaceFit) (models.Base, error){
		"heston": j.readHestonBase, "td-sabr": j.readSABRBase, "exp-ou": j.readExpOU, "markov-chain": j.readMarkovChain, "mixed": j.readMixed,
	})
	if r.Err() != nil {
		return nil, r.Err()
	}
	base, err := read(r, s)
	if r.Err() != nil {
		return nil, r.Err()
	}
	if err == nil {
		_, err = base.Factor(1)
	}
	return base, j.locateFit(err, r)
}

func (j *Job) readHestonBase(r *input.Record, s *calibrate.SurfaceFit) (models.Base, error) {
	o, whole, missing := j.hestonParameters(r)
	if missing == "" || r.Err() != nil {
		return whole, r.Err()
	}
	fit, err := calibrate.Heston(s, o)
	if err != nil {
		return nil, err
	}
	return fit.Heston, nil
}

func (j *Job) readSABRBase(r *input.Record, _ *calibrate.SurfaceFit) (models.Base, error) {
	fit, err := j.fitTimeDependentSABR(r)
	if err != nil {
		return nil, err
	}
	return fit.TimeDependentSABR, nil
}

func (j *Job) readExpOU(r *input.Record, s *calibrate.SurfaceFit) (models.Base, error) {
	r.Allow("type", "kappa", "xi", "rho")
	return calibrate.ExpOU(s, calibrate.ExpOUOptions{Kappa: j.given(r, "kappa", anySize), Xi: j.given(r, "xi", plausibleVolOfVol), Rho: j.given(r, "rho", anySize)})
}

func (j *Job) readMarkovChain(r *input.Record, s *calibrate.SurfaceFit) (models.Base, error) {
	r.Allow("type", "kappa", "xi", "states")
	fit, err := calibrate.ExpOU(s, calibrate.ExpOUOptions{Kappa: j.given(r, "kappa", anySize), Xi: j.given(r, "xi", plausibleVolOfVol), Rho: new(0.0)})
	return models.MarkovChain{Kappa: fit.Kappa, Xi: fit.Xi, States: countOr(r, "states", defaultStates)}, err
}

func (j *Job) readMixed(r *input.Record, s *calibrate.SurfaceFit) (models.Base, error) {
	r.Allow("type", "spread", "states")
	fit, err := calibrate.Mixed(s)
	return models.Mixed{Spread: r.NumberOr("spread", fit.Spread), States: countOr(r, "states", defaultStates)}, err
}

func (j *Job) readTimeDependentSABR(r *input.Record) error {
	fit, err := j.fitTimeDependentSABR(r)
	if err != nil {
		return cmp.Or(r.Err(), j.locateFit(err, r))
	}
	j.Model = fit
	j.notify(fit.Notices)
	return nil
}

// fitTimeDependentSABR fits the expiries that are chosen. Its errors and notices refer to the whole table.
func (j *Job) fitTimeDependentSABR(r *input.Record) (*calibrate.TimeDependentSABRFit, error) {
	r.Allow("type", "beta", "shift", "expiries", "skew")
	if err := j.needQuotes(r); err != nil {
		return nil, err
	}
	quotedShift := j.vols.smiles[0].VolType().Shift
	o := calibrate.TimeDependentSABROptions{
		Beta: r.NumberOr("beta", 0.5), Shift: r.NumberOr("shift", quotedShift),
		AverageSkew: input.ChoiceOr(r, "skew", map[string]bool{"moment": false, "average": true}, false),
	}
	rows := j.chosenExpiries(r)
	if r.Err() != nil {
		return nil, r.Err()
	}
	smiles := slices.Clone(j.vols.smiles[:len(rows)])
	for i, row := range rows {
		smiles[i] = j.vols.smiles[row]
	}
	fit, err := calibrate.TimeDependentSABR(j.Market, smiles, o)
	if row, ok := errors.AsType[*fault.Row](err); ok {
		row.Index = rows[row.Index]
	}
	if err == nil {
		for i := range fit.Notices {
			fit.Notices[i].Smile = rows[fit.Notices[i].Smile]
		}
	}
	return fit, err
}

func (j *Job) chosenExpiries(r *input.Record) (rows []int) {
	chosen := j.vols.expiries()
	if r.Has("expiries") {
		chosen = j.calendar.Times(r, "expiries")
	}
	for _, expiry := range chosen {
		row := slices.Index(j.vols.expiries(), expiry)
		if row < 0 || slices.Contains(rows, row) {
			r.Fail(fault.In("expiries", "%.6g years is not a quoted expiry, or is given twice", expiry))
		}
		rows = append(rows, row)
	}
	if len(rows) == 0 {
		r.Fail(fault.In("expiries", "is empty"))
	}
	return rows
}
