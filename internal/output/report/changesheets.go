package report

import (
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/lockstep-mc/lockstep/internal/run/result"
	"github.com/lockstep-mc/lockstep/internal/valuation"
)

// ChangeSheets returns those of an explanation's totals, events and trades, and of what the Greeks predicted.
func ChangeSheets(e result.Explanation) []Sheet {
	events := Sheet{Title: "Events", Columns: []string{"id", "event", "date", "amount", "currency"}}
	for _, t := range e.Trades {
		if t.Status != "" {
			events.Rows = append(events.Rows, []string{t.ID, t.Status, "", "", ""})
		}
		for _, event := range t.Events {
			row := []string{t.ID, event.Kind, event.Date, "", ""}
			if event.Amount != 0 {
				row[3], row[4] = sevenDigits(event.Amount), t.Currency
			}
			events.Rows = append(events.Rows, row)
		}
	}
	totals, totalsPredicted := changeSheets("Totals", e.Totals, []string{"total", "currency"}, func(c *result.Change) []string {
		return []string{TotalName(c.Label, c.Value), e.Currency}
	})
	trades, predicted := changeSheets("Trades", e.Trades, []string{"id", "underlying", "currency", "status"}, func(c *result.Change) []string {
		return []string{c.ID, c.Underlying, c.Currency, c.Status}
	})
	var sheets []Sheet
	for _, s := range []Sheet{events, totals, trades, totalsPredicted, predicted} {
		if len(s.Rows) > 0 {
			sheets = append(sheets, s.trimmed())
		}
	}
	return sheets
}

// changeSheets leaves out each part and each Greek that is zero in every row.
func changeSheets(title string, changes []result.Change, heads []string, head func(*result.Change) []string) (parts, predicted Sheet) {
	partNames := liveNames(changes, func(c *result.Change) []result.Figure { return c.Parts })
	greekNames := liveNames(changes, func(c *result.Change) []result.Figure { return c.Predicted })
	parts = Sheet{Title: title, Columns: slices.Concat(heads, []string{"old", "new", "change"}, partNames, []string{"profit", "remark"})}
	predicted = Sheet{Title: title + ", as the Greeks predicted", Columns: slices.Concat(heads[:1], []string{"left over"}, greekNames)}
	for i := range changes {
		c, remark := &changes[i], leavesOut(changes[i].Failed)
		plain := alikeIn(c)
		values, profit := []string{plain(c.Old), plain(c.New), brief(c.Change)}, brief(c.Profit)
		if c.Change.Err != nil {
			values, profit, remark = []string{"-", "-", "-"}, "-", c.Change.Err.Error()
		}
		parts.Rows = append(parts.Rows, slices.Concat(head(c), values, cellsNamed(partNames, c.Parts, plain), []string{profit, remark}))
		if c.Change.Err == nil && (c.Unexplained != nil || len(c.Predicted) > 0) {
			rest := ""
			if c.Unexplained != nil {
				rest = brief(*c.Unexplained)
			}
			predicted.Rows = append(predicted.Rows, slices.Concat(head(c)[:1], []string{rest}, cellsNamed(greekNames, c.Predicted, plain)))
		}
	}
	return parts, predicted
}

// alikeIn writes the figures of a row without their errors, to the decimals in which its largest part has four digits.
func alikeIn(c *result.Change) func(valuation.Estimate) string {
	largest := 0.0
	for _, part := range c.Parts {
		largest = max(largest, math.Abs(part.Value))
	}
	return func(e valuation.Estimate) string {
		if e.Err != nil || e.Value == 0 || largest < 1e-9 || math.Abs(e.Value) >= 1e15 {
			return brief(valuation.Estimate{Value: e.Value, Err: e.Err})
		}
		text := strconv.FormatFloat(e.Value, 'f', max(0, 3-int(math.Floor(math.Log10(largest)))), 64)
		if strings.Trim(text, "-0.") == "" {
			return strings.TrimPrefix(text, "-")
		}
		return text
	}
}

func liveNames(changes []result.Change, figures func(*result.Change) []result.Figure) (names []string) {
	live := map[string]bool{}
	for i := range changes {
		for _, f := range figures(&changes[i]) {
			if _, seen := live[f.Name]; !seen {
				names = append(names, f.Name)
			}
			live[f.Name] = live[f.Name] || f.Value != 0 || f.Err != nil
		}
	}
	return slices.DeleteFunc(names, func(name string) bool { return !live[name] })
}

func cellsNamed(names []string, figures []result.Figure, write func(valuation.Estimate) string) []string {
	cells := make([]string, len(names))
	for _, f := range figures {
		if i := slices.Index(names, f.Name); i >= 0 {
			cells[i] = write(f.Estimate)
		}
	}
	return cells
}
