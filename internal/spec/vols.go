package spec

import (
	"fmt"
	"math"

	"github.com/lockstep-mc/lockstep/internal/base/fault"
	"github.com/lockstep-mc/lockstep/internal/base/field"
	"github.com/lockstep-mc/lockstep/internal/base/warning"
	"github.com/lockstep-mc/lockstep/internal/fit/quote"
	"github.com/lockstep-mc/lockstep/internal/spec/input"
	"github.com/lockstep-mc/lockstep/market"
)

var (
	deltaConventions = map[string]market.DeltaConvention{
		"spot":       market.SpotDelta,
		"forward":    market.ForwardDelta,
		"spot-pa":    market.SpotPremiumAdjusted,
		"forward-pa": market.ForwardPremiumAdjusted,
	}
	atmConventions      = map[string]market.ATMConvention{"dns": market.DeltaNeutral, "forward": market.AtForward}
	strangleConventions = map[string]market.StrangleConvention{"smile": market.SmileStrangle, "market": market.MarketStrangle}

	wingDeltas = []int{35, 25, 15, 10, 5}
	volColumns = []string{
		"expiry", "strike", "vol", "atm", "rr25", "bf25", "rr10", "bf10", "rr35", "bf35", "rr15", "bf15", "rr5", "bf5",
		"delta_convention", "atm_convention",
	}
)

type conventions struct {
	market.Conventions
	volType       market.VolType
	strangleGiven bool
}

func readConventions(r *input.Record) (conventions, error) {
	r.Allow("delta", "atm", "strangle", "vol_type", "vol_shift")
	c := conventions{
		market.Conventions{
			Delta:    input.ChoiceOr(r, "delta", deltaConventions, market.SpotDelta),
			ATM:      input.ChoiceOr(r, "atm", atmConventions, market.DeltaNeutral),
			Strangle: input.ChoiceOr(r, "strangle", strangleConventions, market.SmileStrangle),
		},
		market.VolType{
			Normal: input.ChoiceOr(r, "vol_type", map[string]bool{"lognormal": false, "normal": true}, false),
			Shift:  r.NumberOr("vol_shift", 0),
		},
		r.Has("strangle"),
	}
	if c.volType.Normal && c.volType.Shift != 0 {
		r.Fail(fault.In("vol_shift", "has no meaning for normal vols"))
	}
	return c, r.Err()
}

// vol reads a quote. A normal vol is in the underlying's units, so no size is sure to be a mistake.
func (j *underlyingReader) vol(r *input.Record, name string, c conventions) float64 {
	if c.volType.Normal {
		return j.fraction(r, name, field.Plausible{Doubtful: 5 * max(math.Abs(j.Market.Spot), 0.02), Absurd: math.Inf(1)})
	}
	return j.fraction(r, name, field.Vol)
}

func (j *underlyingReader) readVols(r *input.Record, c conventions) (*Quotes, error) {
	if !j.Broken && !c.volType.Normal && j.Market.Spot+c.volType.Shift <= 0 {
		return nil, r.Locate(fault.In("spot",
			"%v is out of the range of lognormal vols; use normal or shifted vols (vol_type, vol_shift)", j.Market.Spot))
	}
	if isFlat(r, "vols") {
		return j.readFlatVol(r, c)
	}
	rows, err := j.table(r, "vols", volColumns)
	j.Broken = j.Broken || err != nil
	q, read := &Quotes{Table: quote.Table{VolType: c.volType, Column: "atm"}}, j.readDeltaQuote
	if len(rows) > 0 && (rows[0].Has("strike") || rows[0].Has("vol")) {
		q.Table.Column, read = "vol", j.readStrikeQuote
	}
	err = input.Join(err, input.EachRow(rows, func(_ int, row *input.Record) { read(q, row, c) }))
	q, err = j.makeSmiles(q, r, "vols", err)
	if err == nil && q.Table.ByStrike != nil {
		j.warnOfOneSidedSmiles(q)
	}
	return q, err
}

func (j *underlyingReader) readFlatVol(r *input.Record, c conventions) (*Quotes, error) {
	vol := j.vol(r, "vols", c)
	r.Fail(fault.Positive("vols", vol))
	j.blockIfBroken(r)
	if r.Err() != nil {
		return nil, r.Err()
	}
	q := &Quotes{Table: quote.Table{VolType: c.volType, Column: "vols", Flat: &vol}}
	q.add(r, "", "vol")
	return j.makeSmiles(q, r, "vols", nil)
}

func (j *underlyingReader) readDeltaQuote(into *Quotes, row *input.Record, c conventions) {
	q, names := market.DeltaQuote{Expiry: j.Calendar.Time(row, "expiry"), Conventions: c.Conventions}, []string{"atm"}
	q.ATM = j.fraction(row, "atm", field.Vol)
	q.Conventions.Delta = input.ChoiceOr(row, "delta_convention", deltaConventions, c.Delta)
	q.Conventions.ATM = input.ChoiceOr(row, "atm_convention", atmConventions, c.ATM)
	for _, delta := range wingDeltas {
		rr, bf := fmt.Sprint("rr", delta), fmt.Sprint("bf", delta)
		if row.Has(rr) || row.Has(bf) {
			names = append(names, rr, bf)
			q.Wings = append(q.Wings, market.Wing{
				Delta: float64(delta) / 100, RiskReversal: j.fraction(row, rr, field.Vol), Strangle: j.fraction(row, bf, field.Vol),
			})
		}
	}
	refuseUnread(row, "a table of delta quotes")
	if c.volType != (market.VolType{}) {
		row.Fail(fault.In("atm", "delta quotes are lognormal, with no shift; quote other vols by strike"))
	}
	if j.admitsQuote(row, q.Expiry, "atm", q.ATM) {
		j.doubtDeltaQuote(row, q, c)
		into.Table.ByDelta = append(into.Table.ByDelta, q)
		into.add(row, row.Text("expiry"), names...)
	}
}

// admitsQuote checks what needs no market, and reports whether the row can go into a smile.
func (j *underlyingReader) admitsQuote(row *input.Record, expiry float64, name string, vol float64) bool {
	row.Fail(fault.Future("expiry", expiry))
	refuse(row, fault.Positive(name, vol))
	j.blockIfBroken(row)
	return row.Err() == nil
}

func (j *underlyingReader) readStrikeQuote(into *Quotes, row *input.Record, c conventions) {
	q := quote.AtStrike{Expiry: j.Calendar.Time(row, "expiry")}
	q.Strike, q.Vol = row.Number("strike"), j.vol(row, "vol", c)
	refuseUnread(row, "a table of strikes")
	if j.admitsQuote(row, q.Expiry, "vol", q.Vol) {
		into.Table.ByStrike = append(into.Table.ByStrike, q)
		into.add(row, row.Text("expiry"), row.Text("strike"))
	}
}

func (j *underlyingReader) warnOfOneSidedSmiles(q *Quotes) {
	for i, smile := range q.Smiles.List {
		if smile.ATM().Strike != smile.Forward() {
			j.warn(warning.OneSidedQuotes, q.rows[q.Smiles.Rows[i][0]], "strike",
				"every strike of this expiry is to one side of the forward, %.6g", smile.Forward())
		}
	}
}
