package job

import (
	"cmp"
	"context"
	"errors"
	"math"
	"slices"

	"github.com/lockstep-mc/lockstep/calibrate"
	"github.com/lockstep-mc/lockstep/internal/base/fault"
	"github.com/lockstep-mc/lockstep/internal/spec/input"
	"github.com/lockstep-mc/lockstep/market"
	"github.com/lockstep-mc/lockstep/models"
	"github.com/lockstep-mc/lockstep/sim"
)

var plausibleSigma = plausible{0.05, 0.2}

func (j *Job) readHullWhite(r *input.Record) error {
	r.Allow("type", "mean_reversion", "sigma", "history", "coterminal")
	if r.Has("sigma") || r.Has("history") {
		model, err := j.readShortRate(r)
		j.Model = model
		return err
	}
	meanReversion := r.Number("mean_reversion")
	if j.blockIfBroken(r); j.vols == nil {
		r.Fail(fault.In("sigma", "is missing, and there is no history, and the market has no rate_vols to calibrate it to"))
	} else if r.Has("coterminal") {
		j.coterminal = j.calendar.Time(r, "coterminal")
		if j.vols = j.vols.coterminal(j.coterminal); len(j.vols.smiles) == 0 {
			r.Fail(fault.In("coterminal", "no quoted swap ends then"))
		}
	}
	if r.Err() != nil {
		return r.Err()
	}
	fit, err := calibrate.HullWhite(j.Market.Domestic, j.vols.rateSmiles(), meanReversion)
	if err != nil {
		return j.locateFit(err, r)
	}
	j.Model = fit
	j.notify(fit.Notices)
	return nil
}

// readShortRate reads a Hull-White model whose sigma is a number, a table, or estimated from a history.
func (j *Job) readShortRate(r *input.Record) (model *models.HullWhite, err error) {
	model = models.ConstantHullWhite(r.Number("mean_reversion"), 0)
	var rows []*input.Record
	switch {
	case r.Has("history") && !r.Has("sigma"):
		model.Sigma[0].Sigma, err = j.readHistory(r, model.MeanReversion)
	case isFlat(r, "sigma"):
		model.Sigma[0].Sigma = j.fraction(r, "sigma", plausibleSigma)
	default:
		rows, err = j.table(r, "sigma", []string{"end", "sigma"})
		model.Sigma = nil
		err = input.Join(err, input.EachRow(rows, func(_ int, row *input.Record) {
			model.Sigma = append(model.Sigma, models.SigmaPiece{End: j.calendar.Time(row, "end"), Sigma: j.fraction(row, "sigma", plausibleSigma)})
		}))
	}
	refuseUnread(r, "a model whose sigma is given or estimated")
	if err := input.Join(r.Err(), err); err != nil {
		return nil, err
	}
	if row, inRow := errors.AsType[*fault.Row](model.Check(j.Market)); inRow {
		return nil, rows[row.Index].Locate(row.Err)
	}
	return model, r.Locate(model.Check(j.Market))
}

func (j *Job) readHistory(r *input.Record, meanReversion float64) (float64, error) {
	rows, err := j.table(r, "history", []string{"date", "rate"})
	if err == nil {
		err = r.Locate(models.ConstantHullWhite(meanReversion, 0).Check(j.Market))
	}
	history := make([]calibrate.Fixing, len(rows))
	err = input.Join(err, input.EachRow(rows, func(i int, row *input.Record) {
		if history[i] = (calibrate.Fixing{Time: j.calendar.Time(row, "date"), Rate: j.fraction(row, "rate", plausibleRate)}); history[i].Time > 0 {
			row.Fail(fault.In("date", "is after the valuation date; a time in the past is a date, or a negative number of years"))
		}
	}))
	if err != nil {
		return 0, err
	}
	sigma, err := calibrate.HistoricalSigma(history, meanReversion)
	if j.fromHistory = true; err == nil && sigma < 1e-8 {
		err = errors.New("its rates never move, so they give no sigma")
	}
	return sigma, locateRow(err, rows, r, "history")
}

// readRateSABR goes on from readSABR, on a market with no spot.
func (j *Job) readRateSABR(r *input.Record, o calibrate.SABROptions, missing string) error {
	if missing == "" {
		j.Model = &models.RateSABR{Beta: o.Beta, Shift: o.Shift, Boundary: o.Boundary, Nodes: []models.RateSABRNode{{Alpha: *o.Alpha, Rho: *o.Rho, Nu: *o.Nu}}}
		refuseUnread(r, "a model of rates with alpha, rho and nu all given")
		return r.Err()
	}
	how := input.ChoiceOr(r, "fit", map[string]string{"free": "free", "atm": "atm", "simulation": "simulation"}, "free")
	o.AlphaFromATM = how == "atm"
	refuseUnread(r, "a calibrated model")
	if j.blockIfBroken(r); j.vols == nil {
		r.Fail(fault.In(missing, "is missing, and the market has no rate_vols to calibrate it to"))
	}
	if r.Err() != nil {
		return r.Err()
	}
	j.Model = &calibrate.RateSABRFit{RateSABR: &models.RateSABR{Beta: o.Beta, Shift: o.Shift, Boundary: o.Boundary, Nodes: make([]models.RateSABRNode, 1)}}
	j.standIn = &models.RateSABR{Beta: o.Beta, Shift: o.Shift, Boundary: o.Boundary, Nodes: []models.RateSABRNode{{Alpha: 0.01}}}
	j.finishBy(r, func(ctx context.Context, simulator sim.Simulator) (models.Model, []calibrate.Notice, error) {
		fit, err := calibrate.RateSABR(ctx, simulator, j.Market.Domestic, j.vols.rateSmiles(), calibrate.RateSABROptions{SABROptions: o, BySimulation: how == "simulation"})
		return fit, cmp.Or(fit, new(calibrate.RateSABRFit)).Notices, err
	})
	return nil
}

func (j *Job) readHybrid(r *input.Record) (err error) {
	r.Allow("type", "domestic", "foreign", "correlation", "local_vol", "smile", "method", "base", "mixing", "horizon", "particles", "seed")
	var o calibrate.HybridOptions
	for _, side := range []struct {
		name  string
		model **models.HullWhite
	}{{"domestic", &o.Domestic}, {"foreign", &o.Foreign}} {
		if !r.Has(side.name) {
			r.Refuse(side.name, "is missing")
			continue
		}
		section := r.Section(side.name)
		section.Allow("mean_reversion", "sigma", "history")
		var unread error
		*side.model, unread = j.readShortRate(section)
		err = input.Join(err, unread)
	}
	c := r.Section("correlation")
	c.Allow("spot_domestic", "spot_foreign", "domestic_foreign")
	o.Correlations = models.Correlations{
		SpotDomestic: c.NumberOr("spot_domestic", 0), SpotForeign: c.NumberOr("spot_foreign", 0), DomesticForeign: c.NumberOr("domestic_foreign", 0),
	}
	plain := models.Hybrid{Domestic: o.Domestic, Foreign: o.Foreign, Correlations: o.Correlations}
	if err := input.Join(r.Err(), err, c.Err()); err != nil {
		return err
	}
	if err := c.Locate(plain.Check(j.Market), j.top.Section("market")); err != nil {
		return err
	}
	if j.fromHistory = false; r.Has("local_vol") {
		plain.Vol = j.fraction(r, "local_vol", plausibleModelVol)
		j.Model = plain
		refuseUnread(r, "a model whose local_vol is given")
		return r.Err()
	}
	if r.Has("mixing") && !r.Has("base") {
		r.Fail(fault.In("mixing", "does not apply without a base"))
	}

	plain.Vol = math.Abs(j.quotes.lowest)
	j.standIn = plain
	local, err := j.readParticleMethod(r, &o.SLVOptions)
	if err := cmp.Or(err, r.Locate(o.Check())); err != nil {
		return err
	}
	j.finishBy(r, func(ctx context.Context, simulator sim.Simulator) (models.Model, []calibrate.Notice, error) {
		o.SLVOptions = j.forThisRun(o.SLVOptions)
		fit, err := calibrate.Hybrid(ctx, simulator, local, o)
		return fit, cmp.Or(fit, new(calibrate.HybridFit)).Notices, err
	})
	return nil
}

func (j *Job) readBondDupire(r *input.Record) (err error) {
	r.Allow("type", "cashflows", "mean_reversion", "sigma", "seed")
	o := calibrate.BondDupireOptions{MeanReversion: r.Number("mean_reversion"), Sigma: j.fraction(r, "sigma", plausibleSigma)}
	o.Seed = readSeed(r)
	if err := j.needQuotes(r); err != nil {
		return err
	}
	if o.Cashflows, err = j.readCashflows(r, math.SmallestNonzeroFloat64); err != nil {
		return err
	}
	if j.Model, err = calibrate.BlackScholes(j.vols.smiles); err != nil { // a stand-in, until the fit is finished
		return j.vols.rows[0].Locate(fault.In("vol", "bond-dupire needs lognormal vols with no shift"))
	}
	j.standIn = flatBond(o)
	j.finishBy(r, func(ctx context.Context, simulator sim.Simulator) (models.Model, []calibrate.Notice, error) {
		fit, err := calibrate.BondDupire(ctx, simulator, j.Market, j.vols.smiles, o)
		return fit, cmp.Or(fit, new(calibrate.BondDupireFit)).Notices, err
	})
	return nil
}

// readCashflows returns the rows of the table under that key, in order of date.
func (j *Job) readCashflows(r *input.Record, leastAmount float64) ([]market.Cashflow, error) {
	rows, err := j.table(r, "cashflows", []string{"date", "amount"})
	if err == nil && len(rows) == 0 {
		err = r.Locate(fault.In("cashflows", "is empty"))
	}
	flows := make([]market.Cashflow, len(rows))
	err = input.Join(err, input.EachRow(rows, func(i int, row *input.Record) {
		flows[i] = market.Cashflow{Date: j.calendar.Time(row, "date"), Amount: row.Number("amount")}
		if row.Fail(fault.Time("date", flows[i].Date)); flows[i].Amount < leastAmount {
			row.Fail(fault.Positive("amount", flows[i].Amount))
		}
	}))
	slices.SortStableFunc(flows, func(a, b market.Cashflow) int { return cmp.Compare(a.Date, b.Date) })
	return flows, err
}
