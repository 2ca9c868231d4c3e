package report

import (
	"io"

	"github.com/lockstep-mc/lockstep/internal/run/result"
)

type jsonChange struct {
	Old         *jsonFigure           `json:"old,omitempty"`
	New         *jsonFigure           `json:"new,omitempty"`
	Change      *jsonFigure           `json:"change,omitempty"`
	Parts       map[string]jsonFigure `json:"parts,omitempty"`
	Profit      *jsonFigure           `json:"pnl,omitempty"`
	Predicted   map[string]jsonFigure `json:"predicted,omitempty"`
	Unexplained *jsonFigure           `json:"unexplained,omitempty"`
	Error       string                `json:"error,omitempty"`
}

type jsonEvent struct {
	Kind   string  `json:"event"`
	Date   string  `json:"date,omitempty"`
	Amount float64 `json:"amount,omitempty"`
}

type jsonTradeChange struct {
	ID         string      `json:"id"`
	Underlying string      `json:"underlying,omitempty"`
	Currency   string      `json:"currency,omitempty"`
	Status     string      `json:"status,omitempty"`
	Events     []jsonEvent `json:"events,omitempty"`
	jsonChange
}

type jsonTotalChange struct {
	By       string `json:"by"`
	Of       string `json:"of"`
	Currency string `json:"currency,omitempty"`
	Trades   int    `json:"trades"`
	Failed   int    `json:"failed"`
	jsonChange
}

func changeToJSON(c result.Change) jsonChange {
	if c.Change.Err != nil {
		return jsonChange{Error: c.Change.Err.Error()}
	}
	all := jsonChange{
		Old: new(toJSON(c.Old)), New: new(toJSON(c.New)), Change: new(toJSON(c.Change)), Profit: new(toJSON(c.Profit)),
		Parts: figuresByName(c.Parts), Predicted: figuresByName(c.Predicted),
	}
	if c.Unexplained != nil {
		all.Unexplained = new(toJSON(*c.Unexplained))
	}
	return all
}

// JSON writes the form that scripts rely on.
func (e Explanation) JSON(w io.Writer) error {
	out := newJSONObject(w)
	out.list("results", func(yield func(any) bool) {
		for _, c := range e.Trades {
			trade := jsonTradeChange{ID: c.ID, Underlying: c.Underlying, Currency: c.Currency, Status: c.Status, jsonChange: changeToJSON(c)}
			for _, event := range c.Events {
				trade.Events = append(trade.Events, jsonEvent(event))
			}
			if !yield(trade) {
				return
			}
		}
	})
	out.list("totals", func(yield func(any) bool) {
		for _, c := range e.Totals {
			if !yield(jsonTotalChange{c.Label, c.Value, e.Currency, c.Trades, c.Failed, changeToJSON(c)}) {
				return
			}
		}
	})
	if e.From != "" {
		out.field("from", e.From)
		out.field("to", e.To)
	}
	out.field("warnings", listed(e.Warnings))
	out.field("run", e.run())
	return out.end()
}
