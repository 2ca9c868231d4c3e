package report

import (
	"bufio"
	"cmp"
	"fmt"
	"io"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/lockstep-mc/lockstep/internal/run/result"
	"github.com/lockstep-mc/lockstep/internal/valuation"
)

// Table writes the form for people: the parts, the prediction and the events. It leaves out a column that is all zeros.
func (e Explanation) Table(w io.Writer) error {
	out := bufio.NewWriter(w)
	tables := [][][]string{e.tableOf("id", e.remarks, func(c result.Change) []result.Figure {
		values := []result.Figure{{Name: "old", Estimate: c.Old}, {Name: "new", Estimate: c.New}, {Name: "change", Estimate: c.Change}}
		return slices.Concat(values, []result.Figure{{Name: "stderr", Estimate: errorOf(c.Change)}}, c.Parts)
	})}
	if e.predicts() {
		tables = append(tables, e.tableOf("predicted by the greeks", nil, func(c result.Change) []result.Figure {
			left := *cmp.Or(c.Unexplained, &c.Change)
			return append(slices.Clone(c.Predicted),
				result.Figure{Name: "unexplained", Estimate: left}, result.Figure{Name: "stderr", Estimate: errorOf(left)})
		}))
	}
	if events := e.eventRows(); len(events) > 1 {
		tables = append(tables, events)
	}
	for _, rows := range tables {
		if err := cmp.Or(writeColumns(out, slices.Values(rows)), out.WriteByte('\n')); err != nil {
			return err
		}
	}
	dates := ""
	if e.From != "" {
		dates = e.From + " to " + e.To + ", "
	}
	how := dates + howSimulated(e.Backend, e.Options.Paths, e.Options)
	_, err := fmt.Fprintln(out, lastLine(how, valuation.EngineVersion(), e.Fingerprint()))
	return cmp.Or(err, out.Flush())
}

func errorOf(e valuation.Estimate) valuation.Estimate {
	return valuation.Estimate{Value: e.StdErr, Err: e.Err}
}

func (e Explanation) remarks(c result.Change, isTotal bool) string {
	if isTotal {
		c.Currency = e.Currency
	}
	return strings.Join(strings.Fields(c.Currency+" "+c.Status+" "+remarkOn(c)), " ")
}

func (e Explanation) tableOf(
	title string, remark func(result.Change, bool) string, figures func(result.Change) []result.Figure,
) [][]string {
	all, header := e.all(), []string{title}
	used := map[string]bool{"old": true, "new": true, "change": true, "unexplained": true, "stderr": true}
	var order []result.Figure
	for _, c := range all {
		own := figures(c)
		for _, f := range own {
			used[f.Name] = used[f.Name] || f.Value != 0 || f.Err != nil
		}
		if len(own) > len(order) {
			order = own
		}
	}
	for _, f := range order {
		if used[f.Name] {
			header = append(header, f.Name)
		}
	}
	rows := [][]string{header}
	for i, c := range all {
		row, decimals := append([]string{c.ID}, slices.Repeat([]string{"-"}, len(header)-1)...), decimalsOf(c)
		if i >= len(e.Trades) {
			row[0] = nameAmongTrades(c.Label, c.Value)
		}
		for _, f := range figures(c) {
			if place := slices.Index(header[1:], f.Name); place >= 0 && f.Err == nil && c.Change.Err == nil {
				row[1+place] = amount(f.Value, decimals)
			}
		}
		if remark != nil && remark(c, i >= len(e.Trades)) != "" {
			row = append(row, remark(c, i >= len(e.Trades)))
		}
		rows = append(rows, row)
	}
	return rows
}

// decimalsOf keeps five digits of a row's largest value, and whole units at the least.
func decimalsOf(c result.Change) int {
	size := max(math.Abs(c.Old.Value), math.Abs(c.New.Value), math.Abs(c.Profit.Value))
	if size == 0 {
		return 0
	}
	return max(0, 4-int(math.Floor(math.Log10(size))))
}

func amount(x float64, decimals int) string {
	if x == 0 {
		return "0"
	}
	if decimals > 9 {
		return strconv.FormatFloat(x, 'g', 4, 64)
	}
	return strconv.FormatFloat(x, 'f', decimals, 64)
}

func (e Explanation) eventRows() [][]string {
	rows := [][]string{{"events", "event", "date", "amount"}}
	for _, c := range e.Trades {
		for _, event := range c.Events {
			row := []string{c.ID, event.Kind, event.Date, ""}
			if event.Kind == valuation.Paid {
				row = append(row[:3], amount(event.Amount, max(2, decimalsOf(c))), c.Currency)
			}
			rows = append(rows, row)
		}
	}
	return rows
}
