package report

import (
	"slices"
	"time"

	"github.com/lockstep-mc/lockstep/internal/output/frame"
	"github.com/lockstep-mc/lockstep/internal/valuation"
)

// CashflowFrames names those of [Cashflows] that a CSV may hold. The first is the usual one.
var CashflowFrames = []string{"flows", "totals", "chances", "chances_by_date", "trades"}

func dateText(date time.Time) string {
	if date.IsZero() {
		return ""
	}
	return date.Format(time.DateOnly)
}

func optional(x *float64) frame.Cell {
	if x == nil {
		return frame.Cell{}
	}
	return frame.Number(*x)
}

var (
	dateColumns = []frame.Column{{Name: "date", Kind: frame.Dates}, {Name: "years", Kind: frame.Numbers}}
	whenColumns = append(slices.Clip(dateColumns),
		frame.Column{Name: "from_date", Kind: frame.Dates}, frame.Column{Name: "from_years", Kind: frame.Numbers})
)

func appendWhen(row []frame.Cell, w valuation.When) []frame.Cell {
	return append(row, frame.Text(dateText(w.Date)), frame.Number(w.Time), frame.Text(dateText(w.FromDate)), optional(bucketStart(w)))
}

func bucketStart(w valuation.When) *float64 {
	if !w.IsBucket {
		return nil
	}
	return &w.From
}

func kindOfFlow(f valuation.Flow) string {
	switch {
	case f.Certain:
		return "certain"
	case f.IsBucket:
		return "bucket"
	}
	return "expected"
}

func kindOfChance(c valuation.Chance) string {
	switch {
	case c.Repeats:
		return "each-date"
	case c.Certain:
		return "certain"
	}
	return "once"
}

func errorText(err error) frame.Cell {
	if err == nil {
		return frame.Cell{}
	}
	return frame.Text(err.Error())
}

// Frames implements [Results].
func (c Cashflows) Frames() []frame.Frame {
	return []frame.Frame{c.FlowsFrame(), c.TotalsFrame(), c.ChancesFrame(), c.DatedChancesFrame(), c.TradesFrame(), c.run().frame()}
}

// byTrade makes a frame of each trade's rows, which begin with its id.
func (c Cashflows) byTrade(name string, columns []frame.Column, rows func(*valuation.Outlook, func(...frame.Cell))) frame.Frame {
	return frame.Frame{Name: name, Columns: append(frame.ColumnsOf(frame.Texts, "id"), columns...), Rows: func(yield func([]frame.Cell) bool) {
		row, wanted := make([]frame.Cell, 1+len(columns)), true
		for i := 0; wanted && i < len(c.Trades); i++ {
			rows(&c.Trades[i], func(cells ...frame.Cell) {
				clear(row)
				row[0] = frame.Text(c.Trades[i].ID)
				copy(row[1:], cells)
				wanted = wanted && yield(row)
			})
		}
	}}
}

// FlowsFrame has a row for each flow, and one for each trade that has failed.
func (c Cashflows) FlowsFrame() frame.Frame {
	columns := slices.Concat(frame.ColumnsOf(frame.Texts, "underlying", "currency"), whenColumns, frame.ColumnsOf(frame.Texts, "kind"),
		figureColumns("amount"), figureColumns("pv"), frame.ColumnsOf(frame.Texts, "error"))
	return c.byTrade("flows", columns, func(t *valuation.Outlook, add func(...frame.Cell)) {
		names := append(make([]frame.Cell, 0, len(columns)), frame.Text(t.Underlying), frame.Text(t.Currency))
		for _, f := range t.Flows {
			add(appendFigure(appendFigure(append(appendWhen(names, f.When), frame.Text(kindOfFlow(f))), f.Amount), f.Value)...)
		}
		if t.Price.Err != nil {
			add(append(names[:len(columns)-1], errorText(t.Price.Err))...)
		}
	})
}

// TotalsFrame has a row for each date, currency and part of the book.
func (c Cashflows) TotalsFrame() frame.Frame {
	columns := slices.Concat(frame.ColumnsOf(frame.Texts, "by", "of", "currency"), dateColumns,
		figureColumns("amount"), frame.ColumnsOf(frame.Numbers, "certain"), figureColumns("pv"))
	return frame.Frame{Name: "totals", Columns: columns, Rows: func(yield func([]frame.Cell) bool) {
		for _, t := range c.Totals {
			row := []frame.Cell{frame.Text(t.Label), frame.Text(t.Of), frame.Text(t.Currency), frame.Text(dateText(t.Date)), frame.Number(t.Time)}
			if !yield(appendFigure(append(appendFigure(row, t.Amount), frame.Number(t.Certain)), t.Value)) {
				return
			}
		}
	}}
}

// ChancesFrame has a row for each event of each trade. One that repeats has no chance in all.
func (c Cashflows) ChancesFrame() frame.Frame {
	columns := append(frame.ColumnsOf(frame.Texts, "event", "kind"), figureColumns("chance")...)
	return c.byTrade("chances", columns, func(t *valuation.Outlook, add func(...frame.Cell)) {
		for _, chance := range t.Chances {
			row := []frame.Cell{frame.Text(chance.Event), frame.Text(kindOfChance(chance))}
			if !chance.Repeats {
				row = appendFigure(row, chance.InAll)
			}
			add(row...)
		}
	})
}

// DatedChancesFrame has a row for each date of each of those.
func (c Cashflows) DatedChancesFrame() frame.Frame {
	columns := slices.Concat(frame.ColumnsOf(frame.Texts, "event"), whenColumns, figureColumns("chance"))
	return c.byTrade("chances_by_date", columns, func(t *valuation.Outlook, add func(...frame.Cell)) {
		for _, chance := range t.Chances {
			for _, dated := range chance.ByDate {
				add(appendFigure(appendWhen([]frame.Cell{frame.Text(chance.Event)}, dated.When), dated.Estimate)...)
			}
		}
	})
}

// TradesFrame has each trade's price and expected life.
func (c Cashflows) TradesFrame() frame.Frame {
	columns := slices.Concat(frame.ColumnsOf(frame.Texts, "underlying", "currency"), frame.ColumnsOf(frame.Numbers, "price", "stderr"),
		figureColumns("life"), frame.ColumnsOf(frame.Texts, "error"))
	return c.byTrade("trades", columns, func(t *valuation.Outlook, add func(...frame.Cell)) {
		row := appendFigure([]frame.Cell{frame.Text(t.Underlying), frame.Text(t.Currency)}, t.Price)
		if t.Life != nil {
			row = appendFigure(row, *t.Life)
		} else {
			row = append(row, frame.Cell{}, frame.Cell{})
		}
		add(append(row, errorText(t.Price.Err))...)
	})
}
