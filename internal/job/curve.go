package job

import (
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
			r.Refuse(name, "%v", err)
		}
		return curve, r.ErrIn(name)
	}
	if !r.IsMapping(name) {
		return j.readPillars(r, name, market.LogLinear)
	}
	section := r.Section(name)
	if section.Has("vasicek") {
		section.Allow("vasicek")
		curve, err := j.readVasicek(section.Section("vasicek"))
		return curve, input.Join(section.Err(), err)
	}
	section.Allow("table", "interpolation", "vasicek")
	curve, err := j.readPillars(section, "table", input.ChoiceOr(section, "interpolation", interpolations, market.LogLinear))
	return curve, input.Join(section.Err(), err)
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

var parColumns = []string{"deposit", "swap", "frequency"}

func (j *Job) readPillars(r *input.Record, name string, how market.Interpolation) (*market.Curve, error) {
	// A table of zero rates or discount factors may have other columns, under any names, that mean nothing to it.
	rows, err := j.tableIn(r, name, layout{columns: []string{"maturity", "rate", "discount"}, more: parColumns, needed: func(t *input.Table, known []string) []string {
		if t.StartsWith(slices.Concat(known, parColumns), "rate", "discount") {
			return nil
		}
		return parColumns
	}})
	if slices.ContainsFunc(rows, func(row *input.Record) bool { return row.Has("deposit") || row.Has("swap") }) {
		curve, rowErr := j.bootstrap(rows, r, name, how)
		return curve, input.Join(err, rowErr)
	}

	byDiscount := len(rows) > 0 && rows[0].Has("discount")
	pillars := make([]market.Pillar, len(rows))
	err = input.Join(err, input.EachRow(rows, func(i int, row *input.Record) {
		pillars[i].Maturity = j.calendar.Time(row, "maturity")
		if row.Has("rate") && row.Has("discount") {
			row.Fail(fault.In("discount", "a curve has rates or discount factors, not both"))
		}
		if byDiscount {
			pillars[i].Value = row.Number("discount")
		} else {
			pillars[i].Value = j.fraction(row, "rate", plausibleRate)
		}
		refuseUnread(row, "a table of zero rates or discount factors")
	}))
	if err != nil {
		return nil, err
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
	err := input.EachRow(rows, func(i int, row *input.Record) {
		quotes[i].Maturity = j.calendar.Time(row, "maturity")
		kind := "deposit"
		if !row.Has(kind) {
			kind, quotes[i].Frequency = "swap", countOr(row, "frequency", 1)
		}
		quotes[i].Rate = j.fraction(row, kind, plausibleRate)
		refuseUnread(row, "a "+kind)
	})
	if err != nil {
		return nil, err
	}
	curve, err := market.CurveFromParQuotes(quotes, how)
	return curve, locateRow(err, rows, owner, name)
}
