package job

import (
	"cmp"
	"errors"
	"slices"

	"github.com/lockstep-mc/lockstep/calibrate"
	"github.com/lockstep-mc/lockstep/internal/model/leverage"
	"github.com/lockstep-mc/lockstep/internal/output/report"
	"github.com/lockstep-mc/lockstep/internal/output/study"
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
			u.Trades[k] = study.Trade{Trade: b.trades[i], Row: i, Type: r.typeName(), Expiry: r.expiry, Price: priced.Price, Paths: priced.Paths}
		}
		all = append(all, u)
	}
	return all
}
