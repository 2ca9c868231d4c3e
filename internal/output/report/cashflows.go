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

// Cashflows gives a book's their formats.
type Cashflows struct {
	result.Cashflows
	InCSV string // one of CashflowFrames, or empty for the first
}

// Notes say what the figures are.
func (c Cashflows) Notes() []string {
	notes := []string{"Chances and expected amounts are risk-neutral: they are what the prices imply, and not forecasts."}
	if c.StochasticRates {
		notes = append(notes, "Where rates are stochastic, an amount is its present value over today's zero bond for its date.")
	}
	hasBucket := func(t valuation.Outlook) bool {
		return slices.ContainsFunc(t.Flows, func(f valuation.Flow) bool { return f.IsBucket })
	}
	if slices.ContainsFunc(c.Trades, hasBucket) {
		notes = append(notes, "A bucket is paid at an unknown time between its two dates, and the totals count it on the last.")
	}
	if c.Failure() != nil {
		notes = append(notes, "The totals leave out the trades that have failed.")
	}
	return notes
}

// Failure counts the trades that have an error. It is nil if none has.
func (c Cashflows) Failure() error {
	return failureOf(len(c.Trades), func(i int) error { return c.Trades[i].Price.Err })
}

func failureOf(trades int, errorOf func(int) error) error {
	var first error
	count := 0
	for i := range trades {
		if err := errorOf(i); err != nil {
			first, count = cmp.Or(first, err), count+1
		}
	}
	if count == 0 {
		return nil
	}
	return fmt.Errorf("%d of %d trades failed; the first: %w", count, trades, first)
}

// Fingerprint is that of each trade's price, flows and chances, and of the totals.
func (c Cashflows) Fingerprint() string {
	return fingerprint(func(yield func(line) bool) {
		add := func(estimates ...valuation.Estimate) {
			for _, e := range estimates {
				yield(priceLine(e)) // which never stops
			}
		}
		for _, t := range c.Trades {
			add(t.Price, *cmp.Or(t.Life, &valuation.Estimate{}))
			for _, f := range t.Flows {
				add(f.Amount, f.Value)
			}
			for _, chance := range t.Chances {
				add(chance.InAll)
				for _, dated := range chance.ByDate {
					add(dated.Estimate)
				}
			}
		}
		for _, total := range c.Totals {
			add(total.Amount, total.Value)
		}
	})
}

func (c Cashflows) paths() int64 {
	if !c.Options.HasTarget() {
		return c.Options.Paths
	}
	var most int64
	for _, t := range c.Trades {
		most = max(most, t.Paths)
	}
	return most
}

func (c Cashflows) run() jsonRun {
	run := runOf(c.Backend, c.paths(), c.Options)
	run.Fingerprint = c.Fingerprint()
	return run
}

// datedSheet gives times in years only if there are no dates.
func datedSheet(title string, f frame.Frame, without ...string) Sheet {
	date := slices.IndexFunc(f.Columns, func(c frame.Column) bool { return c.Name == "date" })
	for row := range f.Rows {
		if date >= 0 && row[date].Filled {
			without = append(without, "years", "from_years")
			break
		}
	}
	return SheetOf(title, f, without...)
}

// Sheets returns the flows and then the chances.
func (c Cashflows) Sheets() (flows, chances []Sheet) {
	totals := c.TotalsFrame()
	totals.Columns, totals.Rows = totals.Columns[1:], func(yield func([]frame.Cell) bool) {
		for row := range c.TotalsFrame().Rows {
			if row[1] = frame.Text(TotalName(row[0].Text, row[1].Text)); !yield(row[1:]) {
				return
			}
		}
	}
	isEmpty := func(s Sheet) bool { return len(s.Rows) == 0 }
	flows = []Sheet{datedSheet("Flows by trade", c.FlowsFrame(), "underlying"), datedSheet("Totals by date", totals)}
	chances = []Sheet{
		SheetOf("Chances", c.ChancesFrame()), datedSheet("Chances by date", c.DatedChancesFrame()),
		SheetOf("Prices and expected lives", c.TradesFrame()),
	}
	return slices.DeleteFunc(flows, isEmpty), slices.DeleteFunc(chances, isEmpty)
}

// writeSheets leaves each remark as it is.
func writeSheets(w io.Writer, sheets []Sheet, footer ...string) error {
	var out strings.Builder
	for _, s := range sheets {
		header := slices.DeleteFunc(slices.Clone(s.Columns), func(name string) bool { return name == "remark" })
		for text := range strings.Lines(s.Title + "\n" + columns(append([][]string{header}, s.Rows...)) + "\n") {
			out.WriteString(strings.TrimRight(text, " \n") + "\n")
		}
	}
	_, err := io.WriteString(w, out.String()+strings.Join(footer, "\n")+"\n")
	return err
}

// Table implements [Results].
func (c Cashflows) Table(w io.Writer) error {
	run := lastLine(howSimulated(c.Backend, c.paths(), c.Options), valuation.EngineVersion(), c.Fingerprint())
	flows, chances := c.Sheets()
	return writeSheets(w, append(flows, chances...), append(c.Notes(), run)...)
}

// CSV implements [Results].
func (c Cashflows) CSV(w io.Writer) error {
	return writeCSV(w, c.Frames()[max(0, slices.Index(CashflowFrames, c.InCSV))])
}
