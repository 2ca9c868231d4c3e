package report

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"

	"github.com/lockstep-mc/lockstep/internal/fit/descriptor"
	"github.com/lockstep-mc/lockstep/internal/run/result"
	"github.com/lockstep-mc/lockstep/internal/spec"
	"github.com/lockstep-mc/lockstep/internal/valuation"
)

// Sheet is a table of text, for a page. Its numbers are rounded as in a terminal.
type Sheet struct {
	Title   string
	Columns []string
	Rows    [][]string
}

// trimmed leaves out each column after the first that is empty in every row.
func (s Sheet) trimmed() Sheet {
	for i := len(s.Columns) - 1; i > 0; i-- {
		if !slices.ContainsFunc(s.Rows, func(row []string) bool { return row[i] != "" }) {
			s.Columns = slices.Delete(s.Columns, i, i+1)
			for k, row := range s.Rows {
				s.Rows[k] = slices.Delete(row, i, i+1)
			}
		}
	}
	return s
}

func (s Sheet) cells() [][]string { return append([][]string{s.Columns}, s.Rows...) }

// Rounded gives a figure with its standard error.
func Rounded(e valuation.Estimate) string { return withError(&result.Figure{Estimate: e}) }

// Sampling says on what paths the trades were priced.
func (p Prices) Sampling() string { return sampling(p.paths(), p.Options) }

// Fingerprint is the one that every format gives.
func (p Prices) Fingerprint() string { return fingerprint(p.lines) }

// Sheets returns the prices beside some terms of each trade and the totals, and then each other kind of figure.
func (p Prices) Sheets(terms Sheet) (ofPrices, others []Sheet) {
	errorName := "stderr"
	if p.hasGrids() {
		errorName = "grid error"
	}
	prices := Sheet{
		Title:   "Prices",
		Columns: slices.Concat([]string{"id", "price", errorName, "paths", "underlying", "currency"}, terms.Columns, []string{"remark"}),
	}
	for i := range p.Trades {
		prices.Rows = append(prices.Rows, p.priceRow(p.tradeLine(i), terms.Rows[i]))
	}
	totals := Sheet{Title: "Totals", Columns: []string{"total", "price", "stderr", "currency", "trades", "remark"}}
	for l := range p.totalLines {
		price, stdErr := rounded(l.Price)
		totals.Rows = append(totals.Rows, []string{l.name, price, stdErr, p.Currency, strconv.Itoa(l.total.Trades), l.remark()})
	}
	others = []Sheet{p.UnitsSheet()}
	for section, title := range sectionTitles {
		for _, table := range p.layouts(section, widest, "of") {
			others = append(others, Sheet{title, append([]string{"id"}, table.columns...), slices.Collect(table.rows)})
		}
	}
	isEmpty := func(s Sheet) bool { return len(s.Rows) == 0 }
	return slices.DeleteFunc([]Sheet{prices.trimmed(), totals.trimmed()}, isEmpty), slices.DeleteFunc(others, isEmpty)
}

func (p Prices) priceRow(l line, terms []string) []string {
	shown, paths, remark := l.Price, "", cmp.Or(l.remark(), l.trade.Note)
	if l.trade.GridError != nil {
		shown.StdErr = *l.trade.GridError
	}
	if p.Options.HasTarget() {
		paths = strconv.FormatInt(l.trade.Paths, 10)
	}
	if l.trade.Expired {
		remark = "expired"
	}
	price, stdErr := rounded(shown)
	return slices.Concat([]string{l.name, price, stdErr, paths, l.trade.Underlying, l.trade.Currency}, terms, []string{remark})
}

// widest is the most figures that stand side by side. More get a row each.
const widest = 24

// Sheet has a row for each price.
func (c Comparison) Sheet() Sheet {
	sheet := Sheet{Title: "Prices", Columns: []string{
		"id", "underlying", "model", "method", "price", "error", "vs its mc", "vs the job's, %", "vs the job's", "remark",
	}}
	for _, t := range c.Trades {
		for i, o := range t.Opinions {
			price, uncertainty := roundedOpinion(o, t.Opinions[0].StdErr)
			fromOwn, fromJob := t.Gaps(i)
			remark := cmp.Or(toJSON(o.Estimate).Error, o.Note)
			sheet.Rows = append(sheet.Rows, []string{
				t.ID, t.Underlying, o.Model, o.Method, price, uncertainty,
				inStdErrs(fromOwn), inPercent(fromJob), inStdErrs(fromJob), remark,
			})
		}
	}
	return sheet.trimmed()
}

func priceLine(e valuation.Estimate) line { return line{Figures: valuation.Figures{Price: e}} }

// Fingerprint is that of the prices by one method, which should be one whose bits are the same on every machine.
func (c Comparison) Fingerprint(method string) string {
	var lines []line
	for _, t := range c.Trades {
		for _, o := range t.Opinions {
			if o.Method == method {
				lines = append(lines, priceLine(o.Estimate))
			}
		}
	}
	return fingerprint(slices.Values(lines))
}

// Sheets returns the parameters that hold for all expiries, those of each expiry, and the repriced quotes.
func (c Calibration) Sheets() (sheets []Sheet) {
	if len(c.Parameters) > 0 {
		shared := Sheet{Title: "Parameters", Columns: []string{"parameter", "value"}}
		for _, p := range c.Parameters {
			shared.Rows = append(shared.Rows, []string{p.Name, fmt.Sprintf("%.6g", p.Value)})
		}
		sheets = append(sheets, shared)
	}
	if rows := c.expiryRows(); rows != nil {
		sheets = append(sheets, Sheet{"Parameters by expiry", rows[0], rows[1:]})
	}
	if c.Chain != nil {
		sheets = append(sheets, c.chainSheets()...)
	}
	if rows := c.quoteRows(); c.Paths > 0 {
		sheets = append(sheets, Sheet{"Repriced quotes", rows[0], rows[1:]})
	}
	return append(sheets, c.mixingSheets()...)
}

// Fingerprint is that of the parameters, and of the repriced vols.
func (c Calibration) Fingerprint() string {
	var lines []line
	add := func(parameters descriptor.Parameters) {
		for _, p := range parameters {
			lines = append(lines, priceLine(valuation.Estimate{Value: p.Value}))
		}
	}
	add(c.Parameters)
	lines = append(lines, c.mixingLines()...)
	for _, e := range c.Expiries {
		add(e.Parameters)
		for _, q := range e.Quotes {
			if q.RepricedVol != nil {
				lines = append(lines, priceLine(valuation.Estimate{Value: *q.RepricedVol, StdErr: *q.StdErr}))
			}
		}
	}
	return fingerprint(slices.Values(lines))
}

// Terms returns a few of each trade's, by which to filter and sort the results.
func Terms(trades []spec.Trade) Sheet {
	sheet := Sheet{Columns: []string{"type", "expiry", "years", "notional"}, Rows: make([][]string, len(trades))}
	for i, t := range trades {
		var years, notional string
		if t.Product != nil {
			notional = strconv.FormatFloat(t.Notional, 'f', -1, 64)
		}
		if t.Product != nil && t.Expiry != 0 {
			years = strconv.FormatFloat(t.Expiry, 'f', 3, 64)
		}
		sheet.Rows[i] = []string{t.Type, t.WrittenExpiry, years, notional}
	}
	return sheet
}
