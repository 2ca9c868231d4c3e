package job

import (
	"cmp"
	"slices"

	"github.com/lockstep-mc/lockstep/internal/fault"
	"github.com/lockstep-mc/lockstep/internal/input"
	"github.com/lockstep-mc/lockstep/market"
)

var interpolations = map[string]market.Interpolation{"log-linear": market.LogLinear, "spline": market.SplineYields}

func (j *Job) readCurve(r *input.Record, name string) (*market.Curve, error) {
	if isFlat(r, name) {
		curve, err := market.FlatCurve(j.fraction(r, name, plausibleRate))
		if err != nil {
			r.Fail(fault.In(name, "%v", err))
		}
		return curve, r.Err()
	}
	if !r.IsMapping(name) {
		return j.readPillars(r, name, market.LogLinear)
	}
	section := r.Section(name)
	if section.Has("vasicek") {
		section.Allow("vasicek")
		curve, err := j.readVasicek(section.Section("vasicek"))
		return curve, cmp.Or(section.Err(), err)
	}
	section.Allow("table", "interpolation", "vasicek")
	return j.readPillars(section, "table", input.ChoiceOr(section, "interpolation", interpolations, market.LogLinear))
}

func (j *Job) readVasicek(r *input.Record) (*market.Curve, error) {
	r.Allow("rate", "mean", "mean_reversion", "sigma")
	curve, err := market.Vasicek{
		Rate: j.fraction(r, "rate", plausibleRate), Mean: j.fraction(r, "mean", plausibleRate),
		MeanReversion: r.Number("mean_reversion"), Sigma: j.fraction(r, "sigma", plausibleSigma),
	}.Curve()
	r.Fail(err)
	return curve, r.Err()
}

func (j *Job) readPillars(r *input.Record, name string, how market.Interpolation) (*market.Curve, error) {
	// A table of zero rates or discount factors may have other columns, under any names, that mean nothing to it.
	rows, err := j.tableOfEither(r, name, []string{"maturity", "rate", "discount"}, []string{"deposit", "swap", "frequency"},
		func(rows []*input.Record) bool {
			return len(rows) > 0 && !rows[0].Has("rate") && !rows[0].Has("discount")
		})
	if err != nil {
		return nil, err
	}
	if slices.ContainsFunc(rows, func(row *input.Record) bool { return row.Has("deposit") || row.Has("swap") }) {
		return j.bootstrap(rows, r, name, how)
	}

	byDiscount := len(rows) > 0 && rows[0].Has("discount")
	pillars := make([]market.Pillar, len(rows))
	for i, row := range rows {
		pillars[i].Maturity = j.calendar.Time(row, "maturity")
		if row.Has("rate") && row.Has("discount") {
			row.Fail(fault.In("discount", "a curve has rates or discount factors, not both"))
		}
		if byDiscount {
			pillars[i].Value = row.Number("discount")
		} else {
			pillars[i].Value = j.fraction(row, "rate", plausibleRate)
		}
		if refuseUnread(row, "a table of zero rates or discount factors"); row.Err() != nil {
			return nil, row.Err()
		}
	}
	build := market.CurveFromRates
	if byDiscount {
		build = market.CurveFromDiscounts
	}
	curve, err := build(pillars)
	if err == nil {
		curve, err = curve.Interpolated(how)
	}
	return curve, locateRow(err, rows, r, name)
}

func (j *Job) bootstrap(rows []*input.Record, owner *input.Record, name string, how market.Interpolation) (*market.Curve, error) {
	quotes := make([]market.ParQuote, len(rows))
	for i, row := range rows {
		quotes[i].Maturity = j.calendar.Time(row, "maturity")
		kind := "deposit"
		if !row.Has(kind) {
			kind, quotes[i].Frequency = "swap", countOr(row, "frequency", 1)
		}
		quotes[i].Rate = j.fraction(row, kind, plausibleRate)
		if refuseUnread(row, "a "+kind); row.Err() != nil {
			return nil, row.Err()
		}
	}
	curve, err := market.CurveFromParQuotes(quotes, how)
	return curve, locateRow(err, rows, owner, name)
}
