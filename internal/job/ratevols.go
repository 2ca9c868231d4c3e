package job

import (
	"cmp"
	"math"
	"regexp"
	"strconv"
	"strings"

	"github.com/lockstep-mc/lockstep/internal/base/fault"
	"github.com/lockstep-mc/lockstep/internal/spec/input"
	"github.com/lockstep-mc/lockstep/market"
)

var (
	rateVolColumns = []string{"expiry", "tenor", "frequency", "strike", "vol", "black_vol", "normal_vol"}
	monthsOrYears  = regexp.MustCompile(`^(\d{1,4}) ?([MY])$`)

	plausibleBlackVol  = plausible{3, 5} // of a rate near zero
	plausibleNormalVol = plausible{0.05, 0.2}
)

// readRateVols reads the quotes of caplets and swaptions.
func (j *Job) readRateVols(r *input.Record, c conventions) (*volTable, error) {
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

	var legs []market.Leg
	quotes, sources := map[market.Leg][]market.Quote{}, map[market.Leg][]*input.Record{}
	err = input.Join(err, input.EachRow(rows, func(_ int, row *input.Record) {
		leg := j.quotedLeg(row)
		label, strike := row.Text("expiry")+" into "+row.Text("tenor"), "atm"
		if row.Has("strike") {
			strike = row.Text("strike")
		}
		quote := market.Quote{Vol: j.quotes.level(label, strike, j.fraction(row, column, limits))}
		row.Fail(fault.Positive(column, quote.Vol))
		atTheMoney := strings.EqualFold(strike, "atm")
		if !atTheMoney {
			quote.Strike = j.fraction(row, "strike", plausibleRate)
		}
		refuseUnread(row, "a table with the column "+column)
		if j.blockIfBroken(row); row.Err() != nil {
			return
		}
		if atTheMoney {
			quote.Strike, _ = j.Market.Domestic.Swap(leg)
		}
		if quotes[leg] == nil {
			legs = append(legs, leg)
		}
		quotes[leg], sources[leg] = append(quotes[leg], quote), append(sources[leg], row)
	}))
	table, errs := &volTable{byStrike: map[quoteKey]*input.Record{}}, []error{err}
	for _, leg := range legs {
		smile, unsound := j.Market.Domestic.RateSmile(leg, volType, quotes[leg])
		if unsound != nil {
			errs = append(errs, locateRow(unsound, sources[leg], sources[leg][0], "expiry"))
			continue
		}
		table.add(smile, sources[leg][0])
		for i, q := range quotes[leg] {
			table.byStrike[keyOf(smile.Smile, q.Strike)] = sources[leg][i]
		}
	}
	if err := input.Join(errs...); err != nil {
		return nil, err
	}
	return table, nil
}

// quotedLeg has yearly payments unless it says otherwise, or is shorter.
func (j *Job) quotedLeg(row *input.Record) market.Leg {
	expiry, tenor := j.calendar.Time(row, "expiry"), length(row, "tenor")
	leg := market.Leg{Start: expiry, Maturity: expiry + tenor, Frequency: countOr(row, "frequency", int(min(max(1, math.Round(1/tenor)), 12)))}
	if row.Fail(fault.Future("expiry", expiry)); row.Err() == nil && leg.Check() != nil {
		row.Fail(fault.In("tenor", "%.6g years is not a whole number of periods at a frequency of %d, or ends too late; the frequency may be from 1 to 12", tenor, leg.Frequency))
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

func (t *volTable) add(smile market.RateSmile, row *input.Record) {
	t.smiles, t.legs, t.rows = append(t.smiles, smile.Smile), append(t.legs, smile.Leg), append(t.rows, row)
}

func (t *volTable) rateSmiles() (smiles []market.RateSmile) {
	for i, smile := range t.smiles {
		smiles = append(smiles, market.RateSmile{Smile: smile, Leg: t.legs[i]})
	}
	return smiles
}

// coterminal keeps the swaptions that end at a time.
func (t *volTable) coterminal(end float64) *volTable {
	kept := &volTable{byStrike: t.byStrike}
	for i, smile := range t.rateSmiles() {
		if math.Abs(smile.Leg.Maturity-end) <= 7.0/365+end/1460 {
			kept.add(smile, t.rows[i])
		}
	}
	return kept
}
