package report

import (
	"io"

	"github.com/lockstep-mc/lockstep/internal/valuation"
)

type jsonWhen struct {
	Date      string   `json:"date,omitempty"`
	Years     float64  `json:"years"`
	FromDate  string   `json:"from_date,omitempty"`
	FromYears *float64 `json:"from_years,omitempty"`
}

func whenToJSON(w valuation.When) jsonWhen {
	return jsonWhen{dateText(w.Date), w.Time, dateText(w.FromDate), bucketStart(w)}
}

type jsonFlow struct {
	jsonWhen
	Kind   string     `json:"kind"`
	Amount jsonFigure `json:"amount"`
	PV     jsonFigure `json:"pv"`
}

type jsonDatedChance struct {
	jsonWhen
	Chance jsonFigure `json:"chance"`
}

type jsonChance struct {
	Event  string            `json:"event"`
	Kind   string            `json:"kind"`
	Chance *jsonFigure       `json:"chance,omitempty"`
	ByDate []jsonDatedChance `json:"by_date"`
}

type jsonOutlook struct {
	ID         string `json:"id"`
	Underlying string `json:"underlying,omitempty"`
	Currency   string `json:"currency,omitempty"`
	jsonFigures
	Expired bool         `json:"expired,omitempty"`
	Life    *jsonFigure  `json:"life,omitempty"`
	Flows   []jsonFlow   `json:"flows"`
	Chances []jsonChance `json:"chances"`
}

type jsonFlowTotal struct {
	By       string `json:"by"`
	Of       string `json:"of"`
	Currency string `json:"currency,omitempty"`
	jsonWhen
	Amount  jsonFigure `json:"amount"`
	Certain float64    `json:"certain"`
	PV      jsonFigure `json:"pv"`
}

func outlookToJSON(t *valuation.Outlook) jsonOutlook {
	o := jsonOutlook{t.ID, t.Underlying, t.Currency, priceLine(t.Price).toJSON(), t.Expired, nil, []jsonFlow{}, []jsonChance{}}
	if t.Life != nil {
		o.Life = new(toJSON(*t.Life))
	}
	for _, f := range t.Flows {
		o.Flows = append(o.Flows, jsonFlow{whenToJSON(f.When), kindOfFlow(f), toJSON(f.Amount), toJSON(f.Value)})
	}
	for _, c := range t.Chances {
		chance := jsonChance{c.Event, kindOfChance(c), nil, []jsonDatedChance{}}
		if !c.Repeats {
			chance.Chance = new(toJSON(c.InAll))
		}
		for _, dated := range c.ByDate {
			chance.ByDate = append(chance.ByDate, jsonDatedChance{whenToJSON(dated.When), toJSON(dated.Estimate)})
		}
		o.Chances = append(o.Chances, chance)
	}
	return o
}

// JSON implements [Results].
func (c Cashflows) JSON(w io.Writer) error {
	out := newJSONObject(w)
	out.list("results", func(yield func(any) bool) {
		for i := range c.Trades {
			if !yield(outlookToJSON(&c.Trades[i])) {
				return
			}
		}
	})
	out.list("totals", func(yield func(any) bool) {
		for _, t := range c.Totals {
			when := jsonWhen{Date: dateText(t.Date), Years: t.Time}
			if !yield(jsonFlowTotal{t.Label, t.Of, t.Currency, when, toJSON(t.Amount), t.Certain, toJSON(t.Value)}) {
				return
			}
		}
	})
	out.field("notes", c.Notes())
	out.field("warnings", listed(c.Warnings))
	out.field("run", c.run())
	return out.end()
}
