package job

import (
	"cmp"
	"errors"
	"fmt"
	"math"

	"github.com/lockstep-mc/lockstep/internal/base/fault"
	"github.com/lockstep-mc/lockstep/internal/base/warning"
	"github.com/lockstep-mc/lockstep/internal/spec/input"
	"github.com/lockstep-mc/lockstep/kernels"
	"github.com/lockstep-mc/lockstep/market"
)

var (
	deltaConventions = map[string]market.DeltaConvention{
		"spot": market.SpotDelta, "forward": market.ForwardDelta, "spot-pa": market.SpotPremiumAdjusted, "forward-pa": market.ForwardPremiumAdjusted,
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
func (j *Job) vol(r *input.Record, name string, c conventions) float64 {
	if c.volType.Normal {
		return j.fraction(r, name, plausible{5 * max(math.Abs(j.Market.Spot), 0.02), math.Inf(1)})
	}
	return j.fraction(r, name, plausibleVol)
}

// volTable is the market's smiles, each with the first row that quotes it.
type volTable struct {
	smiles   []market.Smile
	rows     []*input.Record
	legs     []market.Leg         // of each smile, if they are of rates
	deltas   []market.Conventions // of each smile, if they are quoted by delta
	flat     bool
	byStrike map[quoteKey]*input.Record
}

type quoteKey struct{ expiry, forward, strike float64 }

func keyOf(s market.Smile, strike float64) quoteKey { return quoteKey{s.Expiry(), s.Forward(), strike} }

// source returns the row that quotes a strike of smile i.
func (t *volTable) source(i int, strike float64) *input.Record {
	return cmp.Or(t.byStrike[keyOf(t.smiles[i], strike)], t.rows[i])
}

// label is the expiry of smile i as it was written.
func (t *volTable) label(i int) string {
	if t.flat {
		return "1"
	}
	if t.legs != nil {
		return t.rows[i].Text("expiry") + " into " + t.rows[i].Text("tenor")
	}
	return t.rows[i].Text("expiry")
}

func (t *volTable) expiries() (expiries []float64) {
	for _, smile := range t.smiles {
		expiries = append(expiries, smile.Expiry())
	}
	return expiries
}

// conventionsAt returns those of the nearest quoted expiry, whose row may have its own.
func (j *Job) conventionsAt(expiry float64) market.Conventions {
	nearest, least := j.conventions, math.Inf(1)
	for i, c := range j.vols.deltas {
		if distance := math.Abs(j.vols.smiles[i].Expiry() - expiry); distance < least {
			nearest, least = c, distance
		}
	}
	return nearest
}

func (j *Job) readVols(r *input.Record, c conventions) (*volTable, error) {
	if !j.broken && !c.volType.Normal && j.Market.Spot+c.volType.Shift <= 0 {
		return nil, r.Locate(fault.In("spot", "%v is out of the range of lognormal vols; use normal or shifted vols (vol_type, vol_shift)", j.Market.Spot))
	}
	if isFlat(r, "vols") {
		return j.readFlatVol(r, c)
	}
	rows, err := j.table(r, "vols", volColumns)
	j.broken = j.broken || err != nil
	read := j.readDeltaQuotes
	if len(rows) > 0 && (rows[0].Has("strike") || rows[0].Has("vol")) {
		read = j.readStrikeQuotes
	}
	table, rowErr := read(rows, c)
	if err = (rowSet{table.rows, input.Join(err, rowErr), r, "vols"}).with(market.CheckCalendar(table.smiles)); err != nil {
		return nil, err
	}
	return table, nil
}

// readFlatVol quotes the vol around the one-year forward. Fits extend one smile to every expiry.
func (j *Job) readFlatVol(r *input.Record, c conventions) (*volTable, error) {
	vol := j.quotes.level("", "vol", j.vol(r, "vols", c))
	r.Fail(fault.Positive("vols", vol))
	if j.blockIfBroken(r); r.Err() != nil {
		return nil, r.Err()
	}
	forward := j.Market.Forward(1)
	var quotes []market.Quote
	for _, distance := range []float64{-vol, float64(-vol / 2), 0, float64(vol / 2), vol} {
		if !c.volType.Normal {
			distance = float64((forward + c.volType.Shift) * kernels.Expm1(distance))
		}
		quotes = append(quotes, market.Quote{Strike: forward + distance, Vol: vol})
	}
	smile, err := j.Market.SmileFromStrikes(1, c.volType, quotes)
	if row, unsound := errors.AsType[*fault.Row](err); unsound {
		r.Fail(fault.In("vols", "%v", row.Err))
	}
	return &volTable{smiles: []market.Smile{smile}, rows: []*input.Record{r}, flat: true}, r.Err()
}

func (j *Job) readDeltaQuotes(rows []*input.Record, c conventions) (*volTable, error) {
	table := &volTable{}
	return table, input.EachRow(rows, func(_ int, row *input.Record) {
		q, label := market.DeltaQuote{Expiry: j.calendar.Time(row, "expiry"), Conventions: c.Conventions}, row.Text("expiry")
		q.ATM = j.quotes.level(label, "atm", j.fraction(row, "atm", plausibleVol))
		spread := func(name string) float64 { return j.quotes.spread(label, name, j.fraction(row, name, plausibleVol)) }
		q.Conventions.Delta = input.ChoiceOr(row, "delta_convention", deltaConventions, c.Delta)
		q.Conventions.ATM = input.ChoiceOr(row, "atm_convention", atmConventions, c.ATM)
		for _, delta := range wingDeltas {
			if rr, bf := fmt.Sprint("rr", delta), fmt.Sprint("bf", delta); row.Has(rr) || row.Has(bf) {
				q.Wings = append(q.Wings, market.Wing{Delta: float64(delta) / 100, RiskReversal: spread(rr), Strangle: spread(bf)})
			}
		}
		refuseUnread(row, "a table of delta quotes")
		if c.volType != (market.VolType{}) {
			row.Fail(fault.In("atm", "delta quotes are lognormal, with no shift; quote other vols by strike"))
		}
		if !j.admitsQuote(row, q.Expiry, "atm", q.ATM) {
			return
		}
		j.doubtDeltaQuote(row, q, c)
		smile, err := j.Market.SmileFromDeltas(q)
		if row.Fail(err); err == nil {
			table.smiles, table.rows, table.deltas = append(table.smiles, smile), append(table.rows, row), append(table.deltas, q.Conventions)
		}
	})
}

// admitsQuote checks what needs no market, and reports whether the row can go into a smile.
func (j *Job) admitsQuote(row *input.Record, expiry float64, name string, vol float64) bool {
	row.Fail(fault.Future("expiry", expiry))
	refuse(row, fault.Positive(name, vol))
	j.blockIfBroken(row)
	return row.Err() == nil
}

func (j *Job) readStrikeQuotes(rows []*input.Record, c conventions) (*volTable, error) {
	var expiries []float64
	table := &volTable{byStrike: map[quoteKey]*input.Record{}}
	quotes, sources := map[float64][]market.Quote{}, map[float64][]*input.Record{}
	err := input.EachRow(rows, func(_ int, row *input.Record) {
		expiry := j.calendar.Time(row, "expiry")
		q := market.Quote{Strike: row.Number("strike"), Vol: j.quotes.level(row.Text("expiry"), row.Text("strike"), j.vol(row, "vol", c))}
		if refuseUnread(row, "a table of strikes"); !j.admitsQuote(row, expiry, "vol", q.Vol) {
			return
		}
		if quotes[expiry] == nil {
			expiries = append(expiries, expiry)
		}
		quotes[expiry], sources[expiry] = append(quotes[expiry], q), append(sources[expiry], row)
		table.byStrike[quoteKey{expiry, j.Market.Forward(expiry), q.Strike}] = row
	})
	errs := []error{err}
	for _, expiry := range expiries {
		smile, unsound := j.Market.SmileFromStrikes(expiry, c.volType, quotes[expiry])
		if errs = append(errs, locateRow(unsound, sources[expiry], rows[0], "expiry")); unsound != nil || err != nil {
			continue // since a smile that lacks a row would be misjudged
		}
		if smile.ATM().Strike != smile.Forward() {
			j.warn(warning.OneSidedQuotes, sources[expiry][0], "strike", "every strike of this expiry is to one side of the forward, %.6g", smile.Forward())
		}
		table.smiles, table.rows = append(table.smiles, smile), append(table.rows, sources[expiry][0])
	}
	return table, input.Join(errs...)
}

// refuseUnread stops a value from being lost because it has no meaning where it stands.
func refuseUnread(r *input.Record, where string) {
	for _, name := range r.Unread() {
		r.Fail(fault.In(name, "does not apply to %s", where))
	}
}
