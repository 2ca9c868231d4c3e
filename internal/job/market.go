package job

import (
	"math"
	"strings"

	"github.com/lockstep-mc/lockstep/internal/fault"
	"github.com/lockstep-mc/lockstep/internal/input"
	"github.com/lockstep-mc/lockstep/market"
)

func (j *Job) readMarket(r *input.Record) (err error) {
	r.Allow("spot", "domestic", "foreign", "dividends", "vols", "conventions")
	j.Market.Spot = r.Number("spot")
	if j.Market.Domestic, err = j.readCurve(r, "domestic"); err != nil {
		return err
	}
	if r.Has("foreign") {
		if j.Market.Foreign, err = j.readCurve(r, "foreign"); err != nil {
			return err
		}
	}
	if r.Has("dividends") {
		if err := j.readDividends(r); err != nil {
			return err
		}
	}
	conventions, err := readConventions(r.Section("conventions"))
	if err == nil && r.Has("vols") {
		j.vols, err = j.readVols(r, conventions)
	}
	return err
}

// isFlat reports whether a field is one number, or an attempt at one, in place of a table.
func isFlat(r *input.Record, name string) bool {
	if r.Nested(name) {
		return false
	}
	_, err := input.ParseNumber(r.Text(name))
	return err == nil || strings.Trim(r.Text(name), "0123456789.,+-% ") == ""
}

func (j *Job) readCurve(r *input.Record, name string) (*market.Curve, error) {
	if isFlat(r, name) {
		curve, err := market.FlatCurve(j.fraction(r, name, plausibleRate))
		if err != nil {
			r.Fail(fault.In(name, "%v", err))
		}
		return curve, r.Err()
	}
	rows, err := j.table(r, name, []string{"maturity", "rate", "discount"})
	if err != nil {
		return nil, err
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
		if row.Err() != nil {
			return nil, row.Err()
		}
	}
	build := market.CurveFromRates
	if byDiscount {
		build = market.CurveFromDiscounts
	}
	curve, err := build(pillars)
	return curve, locateRow(err, rows, r, name)
}

func (j *Job) readDividends(r *input.Record) error {
	rows, err := j.table(r, "dividends", []string{"ex_date", "cash", "proportion"})
	if err != nil {
		return err
	}
	payments := make([]market.Dividend, len(rows))
	for i, row := range rows {
		payments[i] = market.Dividend{ExDate: j.calendar.Time(row, "ex_date"), Cash: row.NumberOr("cash", 0)}
		if row.Has("cash") && strings.HasSuffix(row.Text("cash"), "%") {
			row.Fail(fault.In("cash", "is an amount of money; a percentage of the spot goes under proportion"))
		}
		if row.Has("proportion") {
			payments[i].Proportion = j.fraction(row, "proportion", plausible{0.2, math.Inf(1)})
		} else if !row.Has("cash") {
			row.Fail(fault.In("cash", "is missing; a dividend needs cash, a proportion or both"))
		}
		if row.Err() != nil {
			return row.Err()
		}
	}
	if j.Market.Dividends, err = market.NewDividends(payments); err != nil {
		return locateRow(err, rows, r, "dividends")
	}
	return r.Locate(j.Market.Check())
}
