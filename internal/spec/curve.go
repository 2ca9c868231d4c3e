package spec

import (
	"slices"

	"github.com/lockstep-mc/lockstep/internal/base/fault"
	"github.com/lockstep-mc/lockstep/internal/base/field"
	"github.com/lockstep-mc/lockstep/internal/spec/input"
	"github.com/lockstep-mc/lockstep/market"
)

var interpolations = map[string]market.Interpolation{"log-linear": market.LogLinear, "spline": market.SplineYields}

func (j *underlyingReader) readCurve(r *input.Record, name string) (*market.Curve, error) {
	if isFlat(r, name) {
		curve, err := market.FlatCurve(j.fraction(r, name, field.Rate))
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

func (j *underlyingReader) readVasicek(r *input.Record) (*market.Curve, error) {
	r.Allow("rate", "mean", "mean_reversion", "sigma")
	curve, err := market.Vasicek{
		Rate: j.fraction(r, "rate", field.Rate), Mean: j.fraction(r, "mean", field.Rate),
		MeanReversion: r.Number("mean_reversion"), Sigma: j.fraction(r, "sigma", field.ShortRateVol),
	}.Curve()
	r.Fail(err)
	return curve, r.Err()
}

var parColumns = []string{"deposit", "swap", "frequency"}

func (j *underlyingReader) readPillars(r *input.Record, name string, how market.Interpolation) (*market.Curve, error) {
	// A table of zero rates or discount factors may have other columns, under any names, that mean nothing to it.
	needed := func(t *input.Table, known []string) []string {
		if t.StartsWith(slices.Concat(known, parColumns), "rate", "discount") {
			return nil
		}
		return parColumns
	}
	table := j.rowsIn(r, name, layout{columns: []string{"maturity", "rate", "discount"}, more: parColumns, needed: needed})
	curve, err := j.curveOf(table, how)
	for i := 0; err == nil && i < len(table.rows); i++ {
		j.maturities[curve] = append(j.maturities[curve], table.rows[i].Text("maturity"))
	}
	return curve, err
}

func (j *underlyingReader) curveOf(table rowSet, how market.Interpolation) (*market.Curve, error) {
	if slices.ContainsFunc(table.rows, func(row *input.Record) bool { return row.Has("deposit") || row.Has("swap") }) {
		bootstrap := func(quotes []market.ParQuote) (*market.Curve, error) { return market.CurveFromParQuotes(quotes, how) }
		return fromRows(table, j.readParQuote, bootstrap)
	}

	byDiscount, build := len(table.rows) > 0 && table.rows[0].Has("discount"), market.CurveFromRates
	if byDiscount {
		build = market.CurveFromDiscounts
	}
	curve, err := fromRows(table, func(row *input.Record) market.Pillar { return j.readPillar(row, byDiscount) }, build)
	if err != nil {
		return nil, err
	}
	curve, err = curve.Interpolated(how)
	return curve, table.with(err)
}

func (j *underlyingReader) readPillar(row *input.Record, byDiscount bool) market.Pillar {
	p := market.Pillar{Maturity: j.Calendar.Time(row, "maturity")}
	if row.Has("rate") && row.Has("discount") {
		row.Fail(fault.In("discount", "a curve has rates or discount factors, not both"))
	}
	if byDiscount {
		p.Value = row.Number("discount")
	} else {
		p.Value = j.fraction(row, "rate", field.Rate)
	}
	refuseUnread(row, "a table of zero rates or discount factors")
	return p
}

func (j *underlyingReader) readParQuote(row *input.Record) market.ParQuote {
	q, kind := market.ParQuote{Maturity: j.Calendar.Time(row, "maturity")}, "deposit"
	if !row.Has(kind) {
		kind, q.Frequency = "swap", countOr(row, "frequency", 1)
	}
	q.Rate = j.fraction(row, kind, field.Rate)
	refuseUnread(row, "a "+kind)
	return q
}
