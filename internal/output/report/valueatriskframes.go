package report

import (
	"cmp"
	"io"
	"slices"

	"github.com/lockstep-mc/lockstep/internal/output/frame"
	"github.com/lockstep-mc/lockstep/internal/run/result"
)

// Frames has a row for each total and each trade at each confidence, and one for each day.
func (v ValueAtRisk) Frames() []frame.Frame {
	return []frame.Frame{v.totalsFrame(), v.tradesFrame(), v.daysFrame(v.Totals[1:]), v.run().frame()}
}

// CSV writes the rows of the trades, of the totals and of the days, under the columns of all three.
func (v ValueAtRisk) CSV(w io.Writer) error {
	frames, places := []frame.Frame{v.tradesFrame(), v.totalsFrame(), v.daysFrame(v.Totals[1:])}, map[string]int{}
	var all frame.Frame
	for _, f := range frames {
		for _, column := range f.Columns {
			if _, has := places[column.Name]; !has {
				places[column.Name], all.Columns = len(all.Columns), append(all.Columns, column)
			}
		}
	}
	all.Rows = func(yield func([]frame.Cell) bool) {
		row := make([]frame.Cell, len(all.Columns))
		for _, f := range frames {
			clear(row)
			for cells := range f.Rows {
				for i, cell := range cells {
					row[places[f.Columns[i].Name]] = cell
				}
				if !yield(row) {
					return
				}
			}
		}
	}
	return writeCSV(w, all)
}

func tailColumns() []frame.Column {
	columns := frame.ColumnsOf(frame.Numbers, "confidence")
	for _, name := range tailNames {
		columns = append(columns, figureColumns(name)...)
	}
	return append(columns, frame.ColumnsOf(frame.Texts, "var_day", "currency", "error")...)
}

// yieldTails adds the tailColumns to the start of a row, for each confidence.
func (v ValueAtRisk) yieldTails(start []frame.Cell, tails []result.Tail, yield func([]frame.Cell) bool) bool {
	for i, t := range tails {
		row := append(slices.Clip(start), frame.Number(v.Confidences[i]))
		for _, e := range figuresOfTail(t) {
			row = appendFigure(row, e)
		}
		if !yield(append(row, frame.Text(t.Day), frame.Text(v.Currency), frame.Text(toJSON(t.OfShortfall).Error))) {
			return false
		}
	}
	return true
}

func (v ValueAtRisk) totalsFrame() frame.Frame {
	return frame.Frame{
		Name: "totals",
		Columns: slices.Concat(frame.ColumnsOf(frame.Texts, "total_by", "total_of"), frame.ColumnsOf(frame.Counts, "trades", "failed"),
			tailColumns()),
		Rows: func(yield func([]frame.Cell) bool) {
			for _, t := range v.Totals {
				start := []frame.Cell{frame.Text(cmp.Or(t.Label, "all")), frame.Text(t.Value), frame.Count(t.Trades), frame.Count(t.Failed)}
				if !v.yieldTails(start, t.Tails, yield) {
					return
				}
			}
		},
	}
}

func (v ValueAtRisk) tradesFrame() frame.Frame {
	return frame.Frame{
		Name:    "trades",
		Columns: slices.Concat(frame.ColumnsOf(frame.Texts, "id", "underlying"), tailColumns()),
		Rows: func(yield func([]frame.Cell) bool) {
			for _, t := range v.Trades {
				if !v.yieldTails([]frame.Cell{frame.Text(t.ID), frame.Text(t.Underlying)}, t.Tails, yield) {
					return
				}
			}
		},
	}
}

// daysFrame has the dates as text, since a table may name its days in any way.
func (v ValueAtRisk) daysFrame(parts []result.TailTotal) frame.Frame {
	columns := slices.Concat(frame.ColumnsOf(frame.Texts, "date"), frame.ColumnsOf(frame.Counts, "rank"), figureColumns("pnl"))
	for _, t := range parts {
		name := TotalName(t.Label, t.Value)
		columns = append(columns, frame.ColumnsOf(frame.Numbers, "pnl "+name, "pnl_stderr "+name)...)
	}
	columns = append(columns, frame.Column{Name: "error"})
	return frame.Frame{Name: "days", Columns: columns, Rows: func(yield func([]frame.Cell) bool) {
		for day, rank := range v.ranks() {
			book := v.Totals[0].ProfitAndLoss[day]
			row := appendFigure([]frame.Cell{frame.Text(v.Days[day]), {Number: float64(rank), Filled: rank > 0}}, book)
			for _, t := range parts {
				row = appendFigure(row, t.ProfitAndLoss[day])
			}
			if !yield(append(row, frame.Text(toJSON(book).Error))) {
				return
			}
		}
	}}
}

// Sheets are the tables of a page. That of the days has the parts of the book only if they are few.
func (v ValueAtRisk) Sheets() []Sheet {
	parts := v.Totals[1:]
	if len(parts) > widest {
		parts = nil
	}
	return []Sheet{
		SheetOf("Value at risk by total", v.totalsFrame(), "failed"), SheetOf("Value at risk by trade", v.tradesFrame()),
		SheetOf("Profit and loss by day", v.daysFrame(parts)),
	}
}

type jsonTail struct {
	Confidence    float64    `json:"confidence"`
	ValueAtRisk   jsonFigure `json:"var"`
	Shortfall     jsonFigure `json:"es"`
	Day           string     `json:"var_day,omitempty"`
	OfValueAtRisk jsonFigure `json:"var_contribution"`
	OfShortfall   jsonFigure `json:"es_contribution"`
}

type jsonTails struct {
	Tails []jsonTail `json:"tails,omitempty"`
	Error string     `json:"error,omitempty"`
}

func (v ValueAtRisk) tailsToJSON(tails []result.Tail, err error) (all jsonTails) {
	if err != nil {
		return jsonTails{Error: err.Error()}
	}
	for i, t := range tails {
		all.Tails = append(all.Tails,
			jsonTail{v.Confidences[i], toJSON(t.ValueAtRisk), toJSON(t.Shortfall), t.Day, toJSON(t.OfValueAtRisk), toJSON(t.OfShortfall)})
	}
	return all
}

func (v ValueAtRisk) tradeToJSON(t result.TailTrade) any {
	return struct {
		ID         string `json:"id"`
		Underlying string `json:"underlying,omitempty"`
		jsonTails
	}{t.ID, t.Underlying, v.tailsToJSON(t.Tails, t.Err)}
}

func (v ValueAtRisk) totalToJSON(t result.TailTotal) any {
	pnl := make([]jsonFigure, len(v.Days))
	for day, e := range t.ProfitAndLoss {
		pnl[day] = toJSON(e)
		pnl[day].Scenario = v.Days[day]
	}
	return struct {
		By       string `json:"by"`
		Of       string `json:"of"`
		Currency string `json:"currency,omitempty"`
		Trades   int    `json:"trades"`
		Failed   int    `json:"failed"`
		jsonTails
		PnL []jsonFigure `json:"pnl"`
	}{t.Label, t.Value, v.Currency, t.Trades, t.Failed, v.tailsToJSON(t.Tails, t.Err), pnl}
}

func eachToJSON[T any](items []T, one func(T) any) func(yield func(any) bool) {
	return func(yield func(any) bool) {
		for i := 0; i < len(items) && yield(one(items[i])); i++ {
			continue
		}
	}
}

// JSON writes the form that scripts rely on.
func (v ValueAtRisk) JSON(w io.Writer) error {
	out := newJSONObject(w)
	out.list("results", eachToJSON(v.Trades, v.tradeToJSON))
	out.list("totals", eachToJSON(v.Totals, v.totalToJSON))
	out.list("worst_first", eachToJSON(v.WorstFirst, func(day int) any { return v.Days[day] }))
	out.field("warnings", listed(v.Warnings))
	out.field("run", v.run())
	return out.end()
}
