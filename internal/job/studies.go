package job

import (
	"cmp"
	"errors"
	"maps"
	"math"
	"reflect"
	"slices"
	"strings"

	"github.com/lockstep-mc/lockstep/calibrate"
	"github.com/lockstep-mc/lockstep/internal/claim"
	"github.com/lockstep-mc/lockstep/internal/input"
	"github.com/lockstep-mc/lockstep/internal/leverage"
	"github.com/lockstep-mc/lockstep/internal/report"
	"github.com/lockstep-mc/lockstep/internal/study"
	"github.com/lockstep-mc/lockstep/pricing"
)

// Study returns one underlying's job, once it is finished, as a report studies it.
func (j *Job) Study() study.Underlying {
	own := *j // whose refits keep their warnings from the run
	own.Warnings = nil
	u := study.Underlying{Name: j.name, Currency: j.currency, Market: j.Market, HasSpot: j.hasSpot, Vols: own.movableVols()}
	if u.Model = j.studied(cmp.Or(j.modelType, describeModel(j.Model).Model)); u.Model.Absent == nil {
		u.Model.LocalVol = own.localVolBehind()
	}
	for i := 0; j.vols != nil && i < len(j.vols.smiles); i++ {
		q := study.Quoted{Label: j.vols.label(i), Smile: j.vols.smiles[i]}
		if j.vols.legs != nil {
			q.Leg = j.vols.legs[i]
		}
		u.Quotes = append(u.Quotes, q)
	}
	slices.SortStableFunc(u.Quotes, func(a, b study.Quoted) int { return cmp.Compare(a.Expiry(), b.Expiry()) })
	return u
}

func (j *Job) studied(name string) study.Model {
	if j.unfinished != nil {
		return study.Model{Name: name, Absent: errors.New("no trade needed the model, so it was not calibrated")}
	}
	return study.Model{Name: name, Model: j.Model}
}

// localVolBehind fits again the local vol that a leverage started from, since the model does not keep it.
func (j *Job) localVolBehind() *leverage.Function {
	if describeModel(j.Model).Base == "" || j.fitted == nil || j.fitted.saved {
		return nil
	}
	again, err := j.reread(quoteList{})
	if err != nil {
		return nil
	}
	_, local, _ := again.fitLocalVol(again.top.SectionOr("model", "type"))
	return cmp.Or(local, &calibrate.LocalVolFit{}).Vol
}

// Studies returns each underlying that has trades, with the prices that a run has given them.
func (b *Book) Studies(prices report.Prices) (all []study.Underlying) {
	for _, part := range b.job.underlyings() {
		rows := b.rowsOn(part)
		if len(rows) == 0 && b.job.parts != nil {
			continue
		}
		u := part.Study()
		if prices.Method == VannaVolga {
			u.Model = study.Model{Name: VannaVolga, Absent: errors.New("vanna-volga reads the quotes, and has no model to simulate")}
		}
		u.Trades = make([]study.Trade, len(rows))
		for k, i := range rows {
			r, priced := &b.readers[i], prices.Trades[i]
			u.Trades[k] = study.Trade{Trade: b.trades[i], Row: i, Type: strings.ToLower(r.written("type")), Expiry: r.expiry, Terms: r.terms, Price: priced.Price, Paths: priced.Paths}
		}
		all = append(all, u)
	}
	return all
}

// Written returns some columns of each trade, as its row has them.
func (b *Book) Written(columns ...string) report.Sheet {
	sheet := report.Sheet{Columns: columns, Rows: make([][]string, len(b.readers))}
	for i := range b.readers {
		for _, name := range columns {
			sheet.Rows[i] = append(sheet.Rows[i], b.readers[i].written(name))
		}
	}
	return sheet
}

func (r *tradeReader) written(name string) string {
	if !r.Has(name) || r.Nested(name) {
		return ""
	}
	return r.Text(name)
}

// terms reads again the row of a trade that has a price, since a product keeps its barrier to itself.
func (r tradeReader) terms() study.Terms {
	r.Record = r.Afresh()
	t := study.Terms{Product: r.product, Barrier: claim.NoBarrier()}
	if _, relative := r.product.(pricing.ForwardStart); !relative {
		t.Strike = r.optional("strike")
	}
	b := &t.Barrier
	b.End = r.timeOr("window_end", r.expiry)
	b.Start = r.timeOr("window_start", 0)
	switch p := r.product.(type) {
	case pricing.RangeAccrual: // whose range ends nothing
		t.Range = []float64{p.Lower, p.Upper}
		return t
	case pricing.Autocallable:
		if b.Start = r.timeOr("window_start", r.timeOr("start", 0)); r.Has("barrier") {
			b.Lower = r.levels("barrier", p.Strike, r.Text("barrier"))[0]
		}
	default:
		b.Lower, b.Upper = r.NumberOr("lower", math.Inf(-1)), r.NumberOr("upper", math.Inf(1))
		if r.Has("barrier") {
			*r.side(b) = r.Number("barrier")
		}
	}
	if capped, is := r.product.(pricing.Cap); is && b.Exists() {
		for _, period := range capped.Leg.Periods() {
			b.Observations = append(b.Observations, period.Start)
		}
	} else if b.Exists() {
		t.PerYear, b.Observations = r.observations()
	}
	return t
}

// side is the level that a barrier's type names.
func (r *tradeReader) side(b *claim.Barrier) *float64 {
	kinds := maps.Clone(barrierTypes)
	maps.Copy(kinds, touchTypes)
	if kind := input.Choice(r.Record, "barrier_type", kinds); kind.at != nil && reflect.DeepEqual(kind.at(0), pricing.Up(0)) {
		return &b.Upper
	}
	return &b.Lower
}

func (r *tradeReader) observations() (perYear int, times []float64) {
	switch text := r.written("monitoring"); {
	case !r.Has("monitoring") || strings.EqualFold(text, "continuous"):
		return 0, nil
	case strings.EqualFold(text, "expiry"):
		return 0, []float64{r.expiry}
	}
	if asCount := r.Afresh(); asCount.Number("monitoring") >= 1 && asCount.Err() == nil {
		return int(asCount.Number("monitoring")), nil
	}
	return 0, slices.Sorted(slices.Values(r.job.calendar.Times(r.Record, "monitoring")))
}
