package study

import (
	"cmp"
	"errors"
	"slices"

	"github.com/lockstep-mc/lockstep/internal/run"
	"github.com/lockstep-mc/lockstep/internal/run/result"
)

// Of returns an underlying of a run, with no trades.
func Of(u *run.Underlying) Underlying {
	studied := Underlying{
		Name: u.Name, Currency: u.Currency, Market: u.Market, HasSpot: u.HasSpot,
		Model: ModelOf(u.Stated.Type, u), Vols: u.QuietVols(),
	}
	if u.About.Base != "" {
		studied.Model.LocalVol = u.Fit.LocalVol
	}
	if u.Quotes != nil {
		studied.QuoteNames = u.Quotes.Names
	}
	spreads := u.Spreads()
	for i := range u.Smiles.List {
		smile := u.RateSmile(i)
		studied.Quotes = append(studied.Quotes, Quoted{u.Quotes.Label(u.Smiles, i), smile.Smile, smile.Leg, spreads[smile.Expiry()]})
	}
	slices.SortStableFunc(studied.Quotes, func(a, b Quoted) int { return cmp.Compare(a.Expiry(), b.Expiry()) })
	return studied
}

// ModelOf returns an underlying's model under a name.
func ModelOf(name string, u *run.Underlying) Model {
	if !u.IsFinished() {
		return Model{Name: name, Absent: errors.New("no trade needed the model, so it was not calibrated")}
	}
	return Model{Name: name, Model: u.Fit.Model}
}

// OfBook returns each underlying that a trade needs, with the prices that a run has given its own.
func OfBook(r *run.Run, prices result.Prices) (all []Underlying) {
	for place, joint := range r.JointRowsOn() {
		part, rows := r.Underlyings[place], r.RowsOn(place)
		if len(rows)+len(joint) == 0 && r.Spec.Named {
			continue
		}
		u := Of(part)
		if prices.Method == run.VannaVolga {
			u.Model = Model{Name: run.VannaVolga, Absent: errors.New("vanna-volga reads the quotes, and has no model to simulate")}
		}
		u.Trades, u.JointTrades = make([]Trade, len(rows)), len(joint)
		for k, i := range rows {
			t, priced := &r.Spec.Trades[i], &prices.Trades[i]
			u.Trades[k] = Trade{Trade: t.Trade, Row: i, Type: t.Type, Expiry: t.Expiry, Price: priced.Price, Paths: priced.Paths}
		}
		all = append(all, u)
	}
	return all
}
