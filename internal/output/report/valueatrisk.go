package report

import (
	"bufio"
	"cmp"
	"fmt"
	"io"
	"iter"
	"slices"
	"strconv"

	"github.com/lockstep-mc/lockstep/internal/base/fault"
	"github.com/lockstep-mc/lockstep/internal/run/historical"
	"github.com/lockstep-mc/lockstep/internal/run/result"
	"github.com/lockstep-mc/lockstep/internal/valuation"
	"github.com/lockstep-mc/lockstep/internal/valuation/tail"
)

// ValueAtRisk is the results of the command var.
type ValueAtRisk result.ValueAtRisk

// Merged are results that came from shares of the paths, and that may lack figures.
type Merged interface {
	Results
	Failure() error
}

// OfMerge returns the prices, or the value at risk if their scenarios are its days. It leaves them the warnings to be shown.
func OfMerge(prices *result.Prices) Merged {
	if len(prices.Confidences) == 0 {
		return Prices(*prices)
	}
	v := historical.Of(*prices)
	prices.Warnings = v.Warnings
	return ValueAtRisk(v)
}

// tailNames are those of a tail's figures.
var tailNames = []string{"var", "es", "var_contribution", "es_contribution"}

func figuresOfTail(t result.Tail) []valuation.Estimate {
	return []valuation.Estimate{t.ValueAtRisk, t.Shortfall, t.OfValueAtRisk, t.OfShortfall}
}

// Failure says why the book has no value at risk. It is nil if it has one.
func (v ValueAtRisk) Failure() error {
	failed := func(t result.TailTrade) bool { return t.Err != nil }
	if i := slices.IndexFunc(v.Trades, failed); i >= 0 {
		count := len(slices.DeleteFunc(slices.Clone(v.Trades), func(t result.TailTrade) bool { return !failed(t) }))
		return fmt.Errorf("the book has no value at risk, since %d of %d trades failed; the first is %s: %w",
			count, len(v.Trades), fault.Excerpt(v.Trades[i].ID), v.Trades[i].Err)
	}
	for _, t := range v.Totals {
		if t.Err != nil {
			return fmt.Errorf("%s: %w", nameAmongTrades(t.Label, t.Value), t.Err)
		}
	}
	return nil
}

// Fingerprint hashes every figure and its error: those of the trades, and then each total's with its days.
func (v ValueAtRisk) Fingerprint() string {
	return fingerprint(func(yield func(line) bool) {
		var all []valuation.Estimate
		add := func(tails []result.Tail) {
			for _, t := range tails {
				all = append(all, figuresOfTail(t)...)
			}
		}
		for _, t := range v.Trades {
			add(t.Tails)
		}
		for _, t := range v.Totals {
			add(t.Tails)
			all = append(all, t.ProfitAndLoss...)
		}
		for i := 0; i < len(all) && yield(priceLine(all[i])); i++ {
			continue
		}
	})
}

// Sampling says on what paths the days were valued.
func (v ValueAtRisk) Sampling() string { return sampling(v.Options.Paths, v.Options) }

func (v ValueAtRisk) run() jsonRun {
	run := runOf(v.Backend, v.Options.Paths, v.Options)
	run.Engine, run.Fingerprint = cmp.Or(v.Engine, run.Engine), v.Fingerprint()
	return run
}

// Table writes the form for people: the trades, the worst days, the parts of the book, and last the whole.
func (v ValueAtRisk) Table(w io.Writer) error {
	out := bufio.NewWriter(w)
	for _, rows := range []iter.Seq[[]string]{v.tradeRows, v.worstRows, v.totalRows, v.headlineRows} {
		for range rows { // unless there are none
			if err := cmp.Or(writeColumns(out, rows), out.WriteByte('\n')); err != nil {
				return err
			}
			break
		}
	}
	run, money := v.run(), ""
	if v.Currency != "" {
		money = " in " + Printable(v.Currency)
	}
	_, err := fmt.Fprintf(out, "var and es are losses%s, over %d days; contributions add up to the book's\n%s\n",
		money, len(v.Days), lastLine(howSimulated(v.Backend, v.Options.Paths, v.Options), run.Engine, run.Fingerprint))
	return cmp.Or(err, out.Flush())
}

func withRemark(cells []string, err error) []string {
	if err != nil {
		return append(cells, err.Error())
	}
	return cells
}

func (v ValueAtRisk) headlineRows(yield func([]string) bool) {
	rows, book := [][]string{{"book", "var", "es", "day of the var"}}, v.Totals[0]
	for i, t := range book.Tails {
		rows = append(rows, withRemark([]string{tail.Name(v.Confidences[i]), Rounded(t.ValueAtRisk), Rounded(t.Shortfall), t.Day}, book.Err))
	}
	slices.Values(rows)(yield)
}

// tailRows has a row for each of some lines, at each confidence in turn.
func (v ValueAtRisk) tailRows(title string, lines int, at func(int) (string, []result.Tail, error), yield func([]string) bool) {
	if lines == 0 || !yield([]string{title, "confidence", "var alone", "es alone", "var contribution", "es contribution"}) {
		return
	}
	for c, confidence := range v.Confidences {
		for i := range lines {
			name, tails, err := at(i)
			cells := []string{name, tail.Name(confidence)}
			for _, e := range figuresOfTail(tails[c]) {
				cells = append(cells, Rounded(e))
			}
			if !yield(withRemark(cells, err)) {
				return
			}
		}
	}
}

func (v ValueAtRisk) totalRows(yield func([]string) bool) {
	v.tailRows("part", len(v.Totals)-1, func(i int) (string, []result.Tail, error) {
		t := v.Totals[i+1]
		return TotalName(t.Label, t.Value), t.Tails, t.Err
	}, yield)
}

func (v ValueAtRisk) tradeRows(yield func([]string) bool) {
	v.tailRows("trade", len(v.Trades), func(i int) (string, []result.Tail, error) {
		return v.Trades[i].ID, v.Trades[i].Tails, v.Trades[i].Err
	}, yield)
}

// mostWorstDays bounds those of the table. The other formats have every day.
const mostWorstDays = 10

func (v ValueAtRisk) worstRows(yield func([]string) bool) {
	if v.WorstFirst == nil {
		return
	}
	totals := v.Totals[:1]
	if len(v.Totals) <= mostSideBySide {
		totals = v.Totals
	}
	rows := [][]string{{"worst days", "rank", "profit and loss"}}
	for _, t := range totals[1:] {
		rows[0] = append(rows[0], TotalName(t.Label, t.Value))
	}
	for rank, day := range v.WorstFirst[:min(len(v.WorstFirst), mostWorstDays)] {
		cells := []string{v.Days[day], strconv.Itoa(rank + 1)}
		for _, t := range totals {
			cells = append(cells, Rounded(t.ProfitAndLoss[day]))
		}
		rows = append(rows, cells)
	}
	slices.Values(rows)(yield)
}

// ranks has that of each day, from 1 for the worst. They are zero if the book has no figures.
func (v ValueAtRisk) ranks() []int {
	ranks := make([]int, len(v.Days))
	for rank, day := range v.WorstFirst {
		ranks[day] = rank + 1
	}
	return ranks
}
