package report

import (
	"cmp"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/lockstep-mc/lockstep/internal/output/frame"
	"github.com/lockstep-mc/lockstep/internal/run/result"
	"github.com/lockstep-mc/lockstep/internal/valuation"
)

// Explanation is the change in a book's value.
type Explanation result.Explanation

func (e Explanation) all() []result.Change { return slices.Concat(e.Trades, e.Totals) }

func (e Explanation) predicts() bool {
	return slices.ContainsFunc(e.all(), func(c result.Change) bool { return c.Predicted != nil })
}

// figuresOf lists a change's in the order of the columns. One that failed has only its error.
func figuresOf(c result.Change) []result.Figure {
	if c.Change.Err != nil {
		return []result.Figure{{Name: "change", Estimate: c.Change}}
	}
	figures := append([]result.Figure{{Name: "old", Estimate: c.Old}, {Name: "new", Estimate: c.New}, {Name: "change", Estimate: c.Change}},
		c.Parts...)
	figures = append(figures, result.Figure{Name: "pnl", Estimate: c.Profit})
	for _, f := range c.Predicted {
		figures = append(figures, result.Figure{Name: "predicted_" + f.Name, Estimate: f.Estimate})
	}
	if c.Unexplained != nil {
		figures = append(figures, result.Figure{Name: "unexplained", Estimate: *c.Unexplained})
	}
	return figures
}

// Fingerprint hashes the bits of every figure.
func (e Explanation) Fingerprint() string {
	return fingerprint(func(yield func(line) bool) {
		for _, c := range e.all() {
			if !yield(line{trade: &result.Trade{NamedGreeks: figuresOf(c)}}) {
				return
			}
		}
	})
}

func problemOf(c result.Change) error {
	for _, f := range figuresOf(c) {
		if f.Err != nil && f.Name == "change" {
			return f.Err
		} else if f.Err != nil {
			return fmt.Errorf("%s: %w", f.Name, f.Err)
		}
	}
	return nil
}

func remarkOn(c result.Change) string {
	if err := problemOf(c); err != nil {
		return err.Error()
	}
	return leavesOut(c.Failed)
}

// Failure counts the trades that lack a figure.
func (e Explanation) Failure() error {
	var first error
	count := 0
	for _, c := range e.Trades {
		if err := problemOf(c); err != nil {
			first, count = cmp.Or(first, err), count+1
		}
	}
	if count == 0 {
		return nil
	}
	return fmt.Errorf("%d of %d trades failed or lack a figure; the first: %w", count, len(e.Trades), first)
}

func (e Explanation) run() jsonRun {
	run := runOf(e.Backend, e.Options.Paths, e.Options)
	run.Fingerprint = e.Fingerprint()
	return run
}

// CSV writes a row for each trade, and then one with no id for each total.
func (e Explanation) CSV(w io.Writer) error { return writeCSV(w, e.frameOf("", e.Trades, e.Totals)) }

// Frames has the rows of the CSV as trades and totals, and the events.
func (e Explanation) Frames() []frame.Frame {
	return []frame.Frame{e.frameOf("trades", e.Trades, nil), e.frameOf("totals", nil, e.Totals), e.events(), e.run().frame()}
}

func (e Explanation) frameOf(name string, trades, totals []result.Change) frame.Frame {
	blank := valuation.Change{}
	if e.predicts() {
		blank.Predicted = new([len(valuation.TermNames)]valuation.Estimate)
	}
	columns, figures := frame.ColumnsOf(frame.Texts, "id", "underlying", "currency", "status", "events"), figuresOf(result.ChangeOf(blank))
	for _, f := range figures {
		columns = append(columns, figureColumns(f.Name)...)
	}
	columns = append(columns, frame.ColumnsOf(frame.Texts, "error", "total_by", "total_of")...)
	return frame.Frame{Name: name, Columns: columns, Rows: func(yield func([]frame.Cell) bool) {
		var row []frame.Cell
		for i, c := range slices.Concat(trades, totals) {
			by := ""
			if i >= len(trades) {
				by, c.Currency = cmp.Or(c.Label, "all"), e.Currency
			}
			row = append(row[:0], frame.Text(c.ID), frame.Text(c.Underlying), frame.Text(c.Currency), frame.Text(c.Status), frame.Text(kindsOf(c)))
			for _, f := range figuresOf(c) {
				row = appendFigure(row, f.Estimate)
			}
			row = append(row, make([]frame.Cell, len(columns)-3-len(row))...)
			if row = append(row, frame.Text(remarkOn(c)), frame.Text(by), frame.Text(c.Value)); !yield(row) {
				return
			}
		}
	}}
}

func kindsOf(c result.Change) string {
	var kinds []string
	for _, event := range c.Events {
		kinds = append(kinds, event.Kind)
	}
	return strings.Join(kinds, ", ")
}

func (e Explanation) events() frame.Frame {
	columns := []frame.Column{
		{Name: "id"}, {Name: "event"}, {Name: "date", Kind: frame.Dates}, {Name: "amount", Kind: frame.Numbers}, {Name: "currency"},
	}
	return frame.Frame{Name: "events", Columns: columns, Rows: func(yield func([]frame.Cell) bool) {
		for _, c := range e.Trades {
			for _, event := range c.Events {
				row := []frame.Cell{frame.Text(c.ID), frame.Text(event.Kind), frame.Text(event.Date), {}, {}}
				if event.Kind == valuation.Paid {
					row[3], row[4] = frame.Number(event.Amount), frame.Text(c.Currency)
				}
				if !yield(row) {
					return
				}
			}
		}
	}}
}
