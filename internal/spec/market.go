package spec

import (
	"math"
	"strings"

	"github.com/lockstep-mc/lockstep/internal/base/fault"
	"github.com/lockstep-mc/lockstep/internal/base/field"
	"github.com/lockstep-mc/lockstep/internal/spec/input"
	"github.com/lockstep-mc/lockstep/market"
)

func (j *underlyingReader) readMarket(r *input.Record) (err error) {
	r.Allow("spot", "domestic", "foreign", "dividends", "vols", "options", "rate_vols", "conventions",
		"spot_lag", "holidays", "delivery_holidays", "history", "pair", "forwards", "pip", "cut", "day_weights",
		"projection", "rate_conventions", "rate_fixings")
	j.HasSpot = r.Has("spot")
	if j.HasSpot {
		j.Market.Spot = r.Number("spot")
	}
	if spot, moved := j.spots[j.Name]; moved {
		j.Market.Spot = spot
	}
	ofSpot := []string{"vols", "options", "foreign", "dividends", "spot_lag", "holidays", "delivery_holidays", "history"}
	for _, name := range append(ofSpot, fxKeys...) {
		if r.Has(name) && !j.HasSpot {
			r.Fail(fault.In("spot", "is missing, and %s has no meaning without one; a model of rates takes only domestic and rate_vols", name))
		}
	}
	if j.HasSpot && r.Has("rate_vols") {
		r.Fail(fault.In("rate_vols", "are for a model of rates, whose market has no spot"))
	}
	errs := []error{j.readRates(r)}
	if r.Has("domestic") || !r.Has("options") {
		j.Market.Domestic, err = j.readFXCurve(r, "domestic")
	}
	errs = append(errs, err)
	if r.Has("foreign") {
		j.Market.Foreign, err = j.readFXCurve(r, "foreign")
		errs = append(errs, err)
	}
	errs = append(errs, j.readSettlement(r))
	errs = append(errs, j.readOwnForwards(r, input.Join(errs...) != nil), j.readDayWeights(r), j.readProjection(r))
	if r.Has("history") {
		errs = append(errs, j.readSpotHistory(r))
	}
	j.Broken = input.Join(r.Err(), input.Join(errs...)) != nil
	if r.Has("dividends") {
		err = j.readDividends(r)
		j.Broken, errs = j.Broken || err != nil, append(errs, err)
	}
	errs = append(errs, j.readQuotes(r))
	return input.Join(r.Err(), input.Join(errs...))
}

// blockIfBroken keeps a record's own values checked, and stops what would be worked out from them and the market.
func (j *underlyingReader) blockIfBroken(r *input.Record) {
	if j.Broken {
		r.Fail(input.ErrBlocked)
	}
}

func (j *underlyingReader) readQuotes(r *input.Record) (err error) {
	conventions, unclear := j.readConventions(r.Section("conventions"))
	j.Conventions, j.Broken = conventions.Conventions, j.Broken || unclear != nil
	if r.Has("options") {
		j.Quotes, err = j.readOptions(r, conventions)
	} else if r.Has("vols") {
		j.Quotes, err = j.readVols(r, conventions)
	}
	if err == nil && r.Has("rate_vols") {
		j.Quotes, err = j.readRateVols(r, conventions)
	}
	return input.Join(r.Err(), unclear, err)
}

// isFlat reports whether a field is one number, or an attempt at one, in place of a table.
func isFlat(r *input.Record, name string) bool {
	if r.Nested(name) {
		return false
	}
	_, err := input.ParseNumber(strings.TrimSuffix(r.Text(name), "bp"))
	return err == nil || strings.Trim(r.Text(name), "0123456789.,+-% ") == ""
}

func (j *underlyingReader) readDividends(r *input.Record) (err error) {
	table := j.rowsIn(r, "dividends", layout{columns: []string{"ex_date", "cash", "proportion"}})
	j.Market.Dividends, err = fromRows(table, j.readDividend, market.NewDividends)
	if err != nil || j.Broken {
		return err
	}
	return r.Locate(j.Market.Check())
}

func (j *underlyingReader) readDividend(row *input.Record) market.Dividend {
	d := market.Dividend{ExDate: j.exDate(row), Cash: row.NumberOr("cash", 0)}
	if row.Has("cash") && strings.HasSuffix(row.Text("cash"), "%") {
		row.Fail(fault.In("cash", "is an amount of money; a percentage of the spot goes under proportion"))
	}
	if row.Has("proportion") {
		d.Proportion = j.fraction(row, "proportion", field.Plausible{Doubtful: 0.2, Absurd: math.Inf(1)})
	} else if !row.Has("cash") {
		row.Fail(fault.In("cash", "is missing; a dividend needs cash, a proportion or both"))
	}
	return d
}
