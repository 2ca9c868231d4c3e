package spec

import (
	"cmp"
	"math"
	"regexp"
	"strconv"
	"strings"

	"github.com/lockstep-mc/lockstep/internal/base/fault"
	"github.com/lockstep-mc/lockstep/internal/base/field"
	"github.com/lockstep-mc/lockstep/internal/fit/quote"
	"github.com/lockstep-mc/lockstep/internal/spec/input"
	"github.com/lockstep-mc/lockstep/market"
)

var (
	rateVolColumns = []string{"expiry", "tenor", "frequency", "strike", "vol", "black_vol", "normal_vol"}
	monthsOrYears  = regexp.MustCompile(`^(\d{1,4}) ?([MY])$`)

	plausibleBlackVol  = field.Plausible{Doubtful: 3, Absurd: 5} // of a rate near zero
	plausibleNormalVol = field.Plausible{Doubtful: 0.05, Absurd: 0.2}
)

// readRateVols reads the quotes of caplets and swaptions.
func (j *underlyingReader) readRateVols(r *input.Record, c conventions) (*Quotes, error) {
	rows, err := j.table(r, "rate_vols", rateVolColumns)
	if len(rows) == 0 {
		return nil, cmp.Or(err, r.Locate(fault.In("rate_vols", "there are no vol quotes")))
	}
	column, volType, limits := "vol", c.volType, plausibleBlackVol
	switch {
	case rows[0].Has("black_vol"):
		column, volType.Normal = "black_vol", false
	case rows[0].Has("normal_vol"):
		column, volType = "normal_vol", market.VolType{Normal: true}
	}
	if volType != c.volType && c.volType != (market.VolType{}) {
		return nil, rows[0].Locate(fault.In(column, "contradicts the conventions vol_type or vol_shift"))
	}
	if volType.Normal {
		limits = plausibleNormalVol
	}

	q := &Quotes{Table: quote.Table{VolType: volType, Column: column}}
	err = input.Join(err, input.EachRow(rows, func(_ int, row *input.Record) { j.readRateQuote(q, row, limits) }))
	return j.makeSmiles(q, r, "rate_vols", err)
}

func (j *underlyingReader) readRateQuote(into *Quotes, row *input.Record, sizes field.Plausible) {
	q, column, strike := quote.AtStrike{Leg: j.quotedLeg(row)}, into.Table.Column, "atm"
	if row.Has("strike") {
		strike = row.Text("strike")
	}
	q.Vol = j.fraction(row, column, sizes)
	row.Fail(fault.Positive(column, q.Vol))
	atTheMoney := strings.EqualFold(strike, "atm")
	if !atTheMoney {
		q.Strike = j.fraction(row, "strike", field.Rate)
	}
	refuseUnread(row, "a table with the column "+column)
	j.blockIfBroken(row)
	if row.Err() != nil {
		return
	}
	if atTheMoney {
		q.Strike, _ = j.Market.Domestic.Swap(q.Leg)
	}
	into.Table.ByStrike = append(into.Table.ByStrike, q)
	into.add(row, row.Text("expiry")+" into "+row.Text("tenor"), strike)
}

// quotedLeg has yearly payments unless it says otherwise, or is shorter.
func (j *underlyingReader) quotedLeg(row *input.Record) market.Leg {
	expiry, tenor := j.Calendar.Time(row, "expiry"), length(row, "tenor")
	leg := market.Leg{Start: expiry, Maturity: expiry + tenor, Frequency: countOr(row, "frequency", int(min(max(1, math.Round(1/tenor)), 12)))}
	row.Fail(fault.Future("expiry", expiry))
	if row.Err() == nil && leg.Check() != nil {
		row.Fail(fault.In("tenor", "%.6g years is not a whole number of periods at a frequency of %d, or ends too late; "+
			"the frequency may be from 1 to 12", tenor, leg.Frequency))
	}
	return leg
}

// length reads a span that starts at no fixed date, so its months are twelfths of a year.
func length(r *input.Record, name string) float64 {
	parts := monthsOrYears.FindStringSubmatch(strings.ToUpper(r.Text(name)))
	if parts == nil {
		years := r.Number(name)
		r.Fail(fault.Positive(name, years))
		return years
	}
	count, _ := strconv.Atoi(parts[1])
	r.Fail(fault.Positive(name, float64(count)))
	if parts[2] == "M" {
		return float64(count) / 12
	}
	return float64(count)
}
