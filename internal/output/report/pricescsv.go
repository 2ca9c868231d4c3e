package report

import (
	"cmp"
	"encoding/csv"
	"fmt"
	"io"
	"slices"
	"strconv"

	"github.com/lockstep-mc/lockstep/internal/run/result"
	"github.com/lockstep-mc/lockstep/internal/valuation"
)

// CSV writes a row for each trade, and then one with no id for each total. Columns after the first five come only
// with what they hold.
func (p Prices) CSV(w io.Writer) error {
	extras, row := p.extraColumns(), []string{"id", "price", "stderr", "error", "engine"}
	for _, column := range extras {
		row = append(row, column.name)
	}
	var places [sections]map[string]int
	prefixes := [sections]string{
		quoteSection: "vega", tenorSection: "rho", parameterSection: "parameter", assetSection: "by_asset", scenarioSection: "pnl",
	}
	for section, prefix := range prefixes {
		names := p.namesIn(section)
		places[section] = placesOf(names)
		for _, name := range names {
			if prefix == "" {
				row = append(row, name, name+"_stderr")
			} else {
				row = append(row, inert(prefix+" "+name), inert(prefix+"_stderr "+name))
			}
		}
	}
	out := csv.NewWriter(w)
	if err := out.Write(row); err != nil {
		return err
	}
	for l := range p.lines {
		price, stdErr := csvCells(l.Price)
		row = append(row[:0], "", price, stdErr, inert(l.remark()), p.engine())
		if l.trade != nil {
			row[0] = inert(l.name)
		}
		for _, column := range extras {
			row = append(row, inert(column.cellOf(l)))
		}
		if err := out.Write(l.appendFigures(row, places)); err != nil {
			return err
		}
	}
	out.Flush()
	return out.Error()
}

func (l line) appendFigures(row []string, places [sections]map[string]int) []string {
	for section := range sections {
		for _, f := range l.inOrder(section, places[section]) {
			var value, stdErr string
			if f != nil {
				value, stdErr = csvCells(f.Estimate)
			}
			row = append(row, value, stdErr)
		}
	}
	return row
}

// extraColumn is one of the trades or of the totals.
type extraColumn struct {
	name    string
	ofTrade func(*result.Trade) string
	ofTotal func(*result.Total) string
}

func (c extraColumn) cellOf(l line) string {
	switch {
	case l.trade != nil && c.ofTrade != nil:
		return c.ofTrade(l.trade)
	case l.total != nil && c.ofTotal != nil:
		return c.ofTotal(l.total)
	}
	return ""
}

func (p Prices) extraColumns() (extras []extraColumn) {
	ofTrades := func(applies bool, name string, cell func(*result.Trade) string) {
		if applies {
			extras = append(extras, extraColumn{name: name, ofTrade: cell})
		}
	}
	ofTrades(p.hasUnderlyings(), "underlying", func(t *result.Trade) string { return t.Underlying })
	if p.hasCurrencies() {
		extras = append(extras,
			extraColumn{"currency", func(t *result.Trade) string { return t.Currency }, func(*result.Total) string { return p.Currency }})
	}
	ofTrades(p.Options.HasTarget(), "paths", func(t *result.Trade) string { return strconv.FormatInt(t.Paths, 10) })
	ofTrades(p.hasGrids(), "grid_error", func(t *result.Trade) string { return exactOrEmpty(t.GridError) })
	hasNotes := slices.ContainsFunc(p.Trades, func(t result.Trade) bool { return t.Note != "" })
	ofTrades(hasNotes, "note", func(t *result.Trade) string { return t.Note })
	if len(p.Totals) > 0 {
		extras = append(extras,
			extraColumn{name: "total_by", ofTotal: func(t *result.Total) string { return cmp.Or(t.Label, "all") }},
			extraColumn{name: "total_of", ofTotal: func(t *result.Total) string { return t.Value }})
	}
	return extras
}

func csvCells(e valuation.Estimate) (value, stdErr string) {
	if e.Err != nil {
		return "", ""
	}
	return exact(e.Value), exact(e.StdErr)
}

// remark says what a line lacks.
func (l line) remark() string {
	if err := l.problem(); err != nil {
		return err.Error()
	}
	if l.total != nil && l.total.Failed > 0 {
		return fmt.Sprintf("leaves out the %d that failed", l.total.Failed)
	}
	return ""
}
