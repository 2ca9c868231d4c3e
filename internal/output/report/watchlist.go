package report

import (
	"fmt"
	"io"
	"slices"
	"strconv"

	"github.com/lockstep-mc/lockstep/internal/output/frame"
	"github.com/lockstep-mc/lockstep/internal/run/result"
	"github.com/lockstep-mc/lockstep/internal/valuation"
)

// Watchlist gives one its formats.
type Watchlist result.Watchlist

// Failure counts the trades that have an error. It is nil if none has.
func (l Watchlist) Failure() error {
	return failureOf(len(l.Trades), func(i int) error { return l.Trades[i].Price.Err })
}

// Fingerprint is that of each alert's day and numbers.
func (l Watchlist) Fingerprint() string {
	return fingerprint(func(yield func(line) bool) {
		for _, a := range l.Alerts {
			for _, x := range []*float64{new(float64(a.Days)), a.Level, a.Spot, a.Deviations, a.Amount} {
				if x != nil && !yield(priceLine(valuation.Estimate{Value: *x})) {
					return
				}
			}
		}
	})
}

// Limits says how far the list looks.
func (l Watchlist) Limits() string {
	text := fmt.Sprintf("dates within %d days, and levels within %.6g%% of the spot", l.Days, 100*l.Within)
	if l.RateWithin != nil {
		text += fmt.Sprintf(" or %.6gbp of a rate", 1e4**l.RateWithin)
	}
	if l.Deviations > 0 {
		text += fmt.Sprintf(" or %.6g standard deviations", l.Deviations)
	}
	return text
}

func percentOf(share *float64) *float64 {
	if share == nil {
		return nil
	}
	return new(100 * *share)
}

// AlertsFrame has a row for each alert, and then one for each trade that has failed.
func (l Watchlist) AlertsFrame() frame.Frame {
	columns := slices.Concat(frame.ColumnsOf(frame.Texts, "id", "type", "underlying"), dateColumns, frame.ColumnsOf(frame.Counts, "days"),
		frame.ColumnsOf(frame.Texts, "event", "trigger", "of"),
		frame.ColumnsOf(frame.Numbers, "level", "spot", "distance_percent", "deviations", "notional", "amount"),
		frame.ColumnsOf(frame.Texts, "currency", "error"))
	return frame.Frame{Name: "alerts", Columns: columns, Rows: func(yield func([]frame.Cell) bool) {
		for _, a := range l.Alerts {
			if !yield([]frame.Cell{
				frame.Text(a.Trade.ID), frame.Text(a.Type), frame.Text(a.Trade.Underlying),
				frame.Text(dateText(a.Date)), frame.Number(a.Time), frame.Count(a.Days), frame.Text(a.Kind), frame.Text(a.Trigger), frame.Text(a.Of),
				optional(a.Level), optional(a.Spot), optional(percentOf(a.Distance)), optional(a.Deviations),
				frame.Number(a.Notional), optional(a.Amount), frame.Text(a.Trade.Currency), {},
			}) {
				return
			}
		}
		for _, t := range l.Trades {
			if t.Price.Err == nil {
				continue
			}
			row := make([]frame.Cell, len(columns))
			if row[0], row[len(row)-1] = frame.Text(t.ID), errorText(t.Price.Err); !yield(row) {
				return
			}
		}
	}}
}

// Frames implements [Results].
func (l Watchlist) Frames() []frame.Frame {
	return []frame.Frame{l.AlertsFrame(), {
		Name: "run",
		Columns: []frame.Column{
			{Name: "valuation_date", Kind: frame.Dates}, {Name: "days", Kind: frame.Counts}, {Name: "within", Kind: frame.Numbers},
			{Name: "rate_within", Kind: frame.Numbers}, {Name: "deviations", Kind: frame.Numbers},
			{Name: "trades", Kind: frame.Counts}, {Name: "fingerprint", Kind: frame.Texts},
		},
		Rows: slices.Values([][]frame.Cell{{
			frame.Text(l.Today), frame.Count(l.Days), frame.Number(l.Within), optional(l.RateWithin), frame.Number(l.Deviations),
			frame.Count(len(l.Trades)), frame.Text(l.Fingerprint()),
		}}),
	}}
}

// Sheets returns what is for today, the levels that are tested later, the later dates, and any errors.
func (l Watchlist) Sheets() []Sheet {
	day := "date"
	if l.Today == "" {
		day = "days"
	}
	sheets := []Sheet{{Title: "Today"}, {Title: "Levels that are tested later"}, {Title: "Coming dates"}}
	shown := func(x *float64, write func(float64) string) string {
		if x == nil {
			return ""
		}
		return write(*x)
	}
	for _, a := range l.Alerts {
		sheet, when := &sheets[2], dateText(a.Date)
		if a.Days <= 0 {
			sheet = &sheets[0]
		} else if a.Level != nil {
			sheet = &sheets[1]
		}
		if l.Today == "" {
			when = strconv.Itoa(a.Days)
		}
		sheet.Rows = append(sheet.Rows, []string{
			a.Trade.ID, a.Type, a.Trade.Underlying, when, a.Kind, a.Trigger, a.Of, shown(a.Level, sevenDigits), shown(a.Spot, sevenDigits),
			shown(a.Distance, func(x float64) string { return fmt.Sprintf("%+.2f%%", 100*x) }),
			shown(a.Deviations, func(x float64) string { return fmt.Sprintf("%+.2f", x) }),
			sevenDigits(a.Notional), shown(a.Amount, sevenDigits), shown(a.Amount, func(float64) string { return a.Trade.Currency }),
		})
	}
	for i := range sheets {
		sheets[i].Columns = []string{
			"id", "type", "underlying", day, "event", "trigger", "of", "level", "spot", "distance", "deviations", "notional", "amount", "currency",
		}
		sheets[i] = sheets[i].trimmed()
	}
	failed := Sheet{Title: "Trades that cannot be watched", Columns: []string{"id", "remark"}}
	for _, t := range l.Trades {
		if t.Price.Err != nil {
			failed.Rows = append(failed.Rows, []string{t.ID, t.Price.Err.Error()})
		}
	}
	return slices.DeleteFunc(append(sheets, failed), func(s Sheet) bool { return len(s.Rows) == 0 })
}

// Table implements [Results].
func (l Watchlist) Table(w io.Writer) error {
	return writeSheets(w, l.Sheets(), fmt.Sprintf("alerts %d, trades %d: %s", len(l.Alerts), len(l.Trades), l.Limits()))
}

// CSV implements [Results].
func (l Watchlist) CSV(w io.Writer) error { return writeCSV(w, l.AlertsFrame()) }

type jsonAlert struct {
	ID         string `json:"id"`
	Type       string `json:"type"`
	Underlying string `json:"underlying,omitempty"`
	jsonWhen
	Days       int      `json:"days"`
	Event      string   `json:"event"`
	Trigger    string   `json:"trigger,omitempty"`
	Of         string   `json:"of,omitempty"`
	Level      *float64 `json:"level,omitempty"`
	Spot       *float64 `json:"spot,omitempty"`
	Distance   *float64 `json:"distance_percent,omitempty"`
	Deviations *float64 `json:"deviations,omitempty"`
	Notional   float64  `json:"notional"`
	Amount     *float64 `json:"amount,omitempty"`
	Currency   string   `json:"currency,omitempty"`
}

// JSON implements [Results].
func (l Watchlist) JSON(w io.Writer) error {
	out := newJSONObject(w)
	out.list("alerts", func(yield func(any) bool) {
		for _, a := range l.Alerts {
			if !yield(jsonAlert{
				a.Trade.ID, a.Type, a.Trade.Underlying, whenToJSON(a.When), a.Days, a.Kind, a.Trigger, a.Of,
				a.Level, a.Spot, percentOf(a.Distance), a.Deviations, a.Notional, a.Amount, a.Trade.Currency,
			}) {
				return
			}
		}
	})
	out.list("errors", func(yield func(any) bool) {
		for _, t := range l.Trades {
			if t.Price.Err != nil && !yield(map[string]string{"id": t.ID, "error": t.Price.Err.Error()}) {
				return
			}
		}
	})
	out.field("warnings", listed(l.Warnings))
	out.field("run", struct {
		Today       string   `json:"valuation_date,omitempty"`
		Days        int      `json:"days"`
		Within      float64  `json:"within"`
		RateWithin  *float64 `json:"rate_within,omitempty"`
		Deviations  float64  `json:"deviations"`
		Trades      int      `json:"trades"`
		Fingerprint string   `json:"fingerprint"`
	}{l.Today, l.Days, l.Within, l.RateWithin, l.Deviations, len(l.Trades), l.Fingerprint()})
	return out.end()
}
