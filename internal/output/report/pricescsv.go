package report

import (
	"cmp"
	"io"
	"iter"
	"slices"

	"github.com/lockstep-mc/lockstep/internal/output/frame"
	"github.com/lockstep-mc/lockstep/internal/run/result"
)

// CSV writes a row for each trade, and then one with no id for each total.
func (p Prices) CSV(w io.Writer) error { return writeCSV(w, p.frameOfLines()) }

// Frames has the rows of the CSV as trades and totals.
func (p Prices) Frames() []frame.Frame {
	all := p.frameOfLines()
	trades := frame.Frame{Name: "trades", Columns: all.Columns, Rows: p.rowsOf(p.tradeLines)}
	totals := frame.Frame{Name: "totals", Columns: all.Columns, Rows: p.rowsOf(p.totalLines)}
	if p.InDeskUnits() {
		return []frame.Frame{trades, totals, p.unitsFrame(), p.run().frame()}
	}
	return []frame.Frame{trades, totals, p.run().frame()}
}

// frameOfLines has columns after the first five only with what they hold.
func (p Prices) frameOfLines() frame.Frame {
	columns := slices.Concat(frame.ColumnsOf(frame.Texts, "id"), frame.ColumnsOf(frame.Numbers, "price", "stderr"),
		frame.ColumnsOf(frame.Texts, "error", "engine"))
	for _, column := range p.extraColumns() {
		columns = append(columns, column.Column)
	}
	prefixes := [sections]string{
		exposureSection: "exposure", quoteSection: "vega", tenorSection: "rho", parameterSection: "parameter", assetSection: "by_asset",
		scenarioSection: "pnl",
	}
	for section, prefix := range prefixes {
		for _, name := range p.namesIn(section) {
			if prefix == "" {
				columns = append(columns, figureColumns(name)...)
			} else {
				columns = append(columns, frame.ColumnsOf(frame.Numbers, prefix+" "+name, prefix+"_stderr "+name)...)
			}
		}
	}
	return frame.Frame{Columns: columns, Rows: p.rowsOf(p.lines)}
}

func (p Prices) rowsOf(lines iter.Seq[line]) iter.Seq[[]frame.Cell] {
	return func(yield func([]frame.Cell) bool) {
		var places [sections]map[string]int
		for section := range places {
			places[section] = placesOf(p.namesIn(section))
		}
		var row []frame.Cell
		extras := p.extraColumns()
		for l := range lines {
			row = append(appendFigure(append(row[:0], frame.Cell{}), l.Price), frame.Text(l.remark()), frame.Text(p.engine()))
			if l.trade != nil {
				row[0] = frame.Text(l.name)
			}
			for _, column := range extras {
				row = append(row, column.cellOf(l))
			}
			if row = l.appendFigures(row, places); !yield(row) {
				return
			}
		}
	}
}

func (l line) appendFigures(row []frame.Cell, places [sections]map[string]int) []frame.Cell {
	for section := range sections {
		for _, f := range l.inOrder(section, places[section]) {
			if f == nil {
				row = append(row, frame.Cell{}, frame.Cell{})
			} else {
				row = appendFigure(row, f.Estimate)
			}
		}
	}
	return row
}

// extraColumn is one of the trades or of the totals.
type extraColumn struct {
	frame.Column
	ofTrade func(*result.Trade) frame.Cell
	ofTotal func(*result.Total) frame.Cell
}

func (c extraColumn) cellOf(l line) frame.Cell {
	switch {
	case l.trade != nil && c.ofTrade != nil:
		return c.ofTrade(l.trade)
	case l.total != nil && c.ofTotal != nil:
		return c.ofTotal(l.total)
	}
	return frame.Cell{}
}

func (p Prices) extraColumns() (extras []extraColumn) {
	ofTrades := func(applies bool, name string, kind frame.Kind, cell func(*result.Trade) frame.Cell) {
		if applies {
			extras = append(extras, extraColumn{Column: frame.Column{Name: name, Kind: kind}, ofTrade: cell})
		}
	}
	ofTotals := func(name string, text func(*result.Total) string) {
		cell := func(t *result.Total) frame.Cell { return frame.Text(text(t)) }
		extras = append(extras, extraColumn{Column: frame.Column{Name: name}, ofTotal: cell})
	}
	ofTrades(p.hasUnderlyings(), "underlying", frame.Texts, func(t *result.Trade) frame.Cell { return frame.Text(t.Underlying) })
	if p.hasCurrencies() {
		ofTotals("currency", func(*result.Total) string { return p.Currency })
		extras[len(extras)-1].ofTrade = func(t *result.Trade) frame.Cell { return frame.Text(t.Currency) }
	}
	if p.InDeskUnits() {
		ofTotals("units", func(*result.Total) string { return deskUnits })
		extras[len(extras)-1].ofTrade = func(*result.Trade) frame.Cell { return frame.Text(deskUnits) }
		ofTrades(true, "vol_point", frame.Numbers, func(t *result.Trade) frame.Cell { return frame.Number(t.VolPoint) })
	}
	ofTrades(p.Options.HasTarget(), "paths", frame.Counts, func(t *result.Trade) frame.Cell { return frame.Count(t.Paths) })
	ofTrades(p.hasGrids(), "grid_error", frame.Numbers, func(t *result.Trade) frame.Cell {
		if t.GridError == nil {
			return frame.Cell{}
		}
		return frame.Number(*t.GridError)
	})
	hasNotes := slices.ContainsFunc(p.Trades, func(t result.Trade) bool { return t.Note != "" })
	ofTrades(hasNotes, "note", frame.Texts, func(t *result.Trade) frame.Cell { return frame.Text(t.Note) })
	if len(p.Totals) > 0 {
		ofTotals("total_by", func(t *result.Total) string { return cmp.Or(t.Label, "all") })
		ofTotals("total_of", func(t *result.Total) string { return t.Value })
	}
	return extras
}

// remark says what a line lacks.
func (l line) remark() string {
	if err := l.problem(); err != nil {
		return err.Error()
	}
	if l.total != nil {
		return leavesOut(l.total.Failed)
	}
	return ""
}
