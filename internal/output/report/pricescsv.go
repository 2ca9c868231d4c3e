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
	lines := p.lines()
	header, rows := []string{"id", "price", "stderr", "error", "engine"}, make([][]string, len(lines))
	for i, l := range lines {
		price, stdErr := csvCells(l.price)
		rows[i] = []string{"", price, stdErr, inert(l.remark()), p.engine()}
		if l.trade != nil {
			rows[i][0] = inert(l.name)
		}
	}
	addColumn := func(name string, ofTrade func(*result.Trade) string, ofTotal func(*result.Total) string) {
		header = append(header, name)
		for i, l := range lines {
			cell := ""
			if l.trade != nil && ofTrade != nil {
				cell = ofTrade(l.trade)
			} else if l.total != nil && ofTotal != nil {
				cell = ofTotal(l.total)
			}
			rows[i] = append(rows[i], inert(cell))
		}
	}
	if p.hasUnderlyings() {
		addColumn("underlying", func(t *result.Trade) string { return t.Underlying }, nil)
	}
	if p.Options.HasTarget() {
		addColumn("paths", func(t *result.Trade) string { return strconv.FormatInt(t.Paths, 10) }, nil)
	}
	if p.hasGrids() {
		addColumn("grid_error", func(t *result.Trade) string { return exactOrEmpty(t.GridError) }, nil)
	}
	if slices.ContainsFunc(p.Trades, func(t result.Trade) bool { return t.Note != "" }) {
		addColumn("note", func(t *result.Trade) string { return t.Note }, nil)
	}
	if len(p.Totals) > 0 {
		addColumn("total_by", nil, func(t *result.Total) string { return cmp.Or(t.Label, "all") })
		addColumn("total_of", nil, func(t *result.Total) string { return t.Value })
	}
	for section, prefix := range [sections]string{quoteSection: "vega", tenorSection: "rho", parameterSection: "parameter", scenarioSection: "pnl"} {
		names := namesIn(lines, section)
		places := placesOf(names)
		for _, name := range names {
			if prefix == "" {
				header = append(header, name, name+"_stderr")
			} else {
				header = append(header, inert(prefix+" "+name), inert(prefix+"_stderr "+name))
			}
		}
		for i, l := range lines {
			for _, f := range l.inOrder(section, places) {
				var value, stdErr string
				if f != nil {
					value, stdErr = csvCells(f.Estimate)
				}
				rows[i] = append(rows[i], value, stdErr)
			}
		}
	}
	return csv.NewWriter(w).WriteAll(append([][]string{header}, rows...))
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
