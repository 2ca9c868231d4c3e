package page

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/lockstep-mc/lockstep/internal/fit/quote"
	"github.com/lockstep-mc/lockstep/internal/output/chart"
	"github.com/lockstep-mc/lockstep/internal/output/study"
	"github.com/lockstep-mc/lockstep/internal/valuation"
)

// vegas are those of a book to one underlying's quotes.
type vegas struct {
	quotes  []quote.Name
	figures []valuation.Estimate
	detail  string
}

// unit is what a risk is per, and that as a share of a unit.
type unit struct {
	name string
	size float64
}

// vegaUnit is the vol point of an underlying's trades, if the risks are in desk units.
func (p Prices) vegaUnit(u study.Underlying) unit {
	if !p.InDeskUnits() {
		return unit{"per unit of vol", 1}
	}
	for _, t := range u.Trades {
		if priced := &p.Trades[t.Row]; priced.Price.Err == nil && priced.VolPoint == valuation.BasisPoint {
			return unit{"for 1 bp of normal vol", priced.VolPoint}
		}
	}
	return unit{p.UnitOf("vega_by_quote"), valuation.Percent}
}

// askedVegas come from the risks by asset, which have the joint trades too, or from the underlying's total, or from its trades.
func (p Prices) askedVegas(u study.Underlying) vegas {
	v := vegas{quotes: u.QuoteNames, detail: priceLabel(p.vegaUnit(u).name, p.Currency) + "; the run's own"}
	for _, total := range p.Totals {
		if total.Label == "" {
			v.figures = vegasByAsset(total.ByAsset, u)
		}
		if isWhole := total.Label == "" || total.Label == valuation.ByUnderlying; v.figures == nil && isWhole && total.Underlying == u.Name {
			v.figures = total.VegaByQuote
		}
		if len(v.figures) > 0 && len(v.figures) == len(v.quotes) {
			return v
		}
		v.figures = nil
	}
	for _, t := range u.Trades {
		for i, vega := range p.Trades[t.Row].VegaByQuote {
			if v.figures == nil {
				v.figures = make([]valuation.Estimate, len(v.quotes))
			}
			v.figures[i] = plus(v.figures[i], valuation.Estimate{Value: vega.Value, Err: vega.Err})
		}
	}
	v.detail = priceLabel(p.vegaUnit(u).name, u.Currency) + "; the sum of the run's own"
	return v
}

func vegasByAsset(risks []valuation.AssetRisk, u study.Underlying) (figures []valuation.Estimate) {
	for _, r := range risks {
		if r.Name == "vega_by_quote" && r.Asset == u.Name {
			if figures == nil {
				figures = make([]valuation.Estimate, len(u.QuoteNames))
			}
			if i := slices.IndexFunc(u.QuoteNames, func(n quote.Name) bool { return n.String() == r.With }); i >= 0 {
				figures[i] = plus(figures[i], r.Estimate)
			}
		}
	}
	return figures
}

// plus adds the errors too, which bounds that of the sum.
func plus(a, b valuation.Estimate) valuation.Estimate {
	return valuation.Estimate{Value: a.Value + b.Value, StdErr: a.StdErr + b.StdErr, Err: cmp.Or(a.Err, b.Err)}
}

const vegaTitle = "Vega by quote"

func (g *group) addOwnVegas(ctx context.Context, book *study.Book, u study.Underlying, per unit) {
	own, err := book.Vegas(ctx)
	if err != nil {
		g.Figures = append(g.Figures, undrawn(vegaTitle, fmt.Errorf("%w; with --vega-by-quote the page shows the run's own", err)))
		return
	}
	v := vegas{quotes: u.QuoteNames, detail: priceLabel(per.name, u.Currency) + "; " + effort(own.Trades, own.Paths)}
	for _, e := range own.ByQuote {
		v.figures = append(v.figures, valuation.Estimate{Value: per.size * e.Value, StdErr: per.size * e.StdErr, Err: e.Err})
	}
	g.addVegas(v)
}

// addVegas has a row for each expiry, up to the last that the book has a vega to.
func (g *group) addVegas(v vegas) {
	m := chart.Matrix{Down: "expiry", Across: "quote", SumRow: "all"}
	expiries, names := make([]string, len(v.figures)), make([]string, len(v.figures))
	byTenor := !slices.ContainsFunc(v.quotes, func(n quote.Name) bool { // as a matrix of swaptions is
		return n.Quote != v.quotes[0].Quote || !strings.Contains(n.Expiry, " into ")
	})
	for i := range v.figures {
		if expiries[i], names[i] = v.quotes[i].Expiry, v.quotes[i].Quote; byTenor {
			expiries[i], names[i], _ = strings.Cut(expiries[i], " into ")
		}
	}
	rows, columns, notes := distinct(expiries), distinct(names), []string(nil)
	switch {
	case byTenor:
		m.Across, m.SumColumn = "tenor", "all"
		sortBy(columns, tenorYears)
	case sortBy(columns, strikeOf): // risk reversals and strangles do not add up with the level
		m.Across, m.SumColumn = "strike", "all"
	}
	if live := liveRows(rows, expiries, v.figures); live < len(rows) {
		notes, rows = append(notes, fmt.Sprintf("There is no vega after %s.", rows[live-1])), rows[:live]
	}
	rowOf, columnOf, mostColumns := map[string]int{}, map[string]int{}, mostMapColumns
	if len(columns) > mostColumns {
		mostColumns = 7 // since the label of a range is wide
	}
	m.Rows, m.Columns = bands(rows, mostMapRows, rowOf), bands(columns, mostColumns, columnOf)
	if len(m.Rows) < len(rows) || len(m.Columns) < len(columns) {
		notes = append(notes, "A range has the sum of its quotes.")
	}
	if len(m.Rows) == 1 {
		m.SumRow = ""
	}
	cells := map[[2]int]*valuation.Estimate{}
	for i, figure := range v.figures {
		if row, shown := rowOf[expiries[i]]; shown {
			at := [2]int{row, columnOf[names[i]]}
			cells[at] = new(plus(*cmp.Or(cells[at], &valuation.Estimate{}), figure))
		}
	}
	g.addMatrix(vegaTitle, v.detail, m, func(row, column int) *valuation.Estimate { return cells[[2]int{row, column}] }, notes...)
}

func distinct(names []string) (each []string) {
	seen := map[string]bool{}
	for _, name := range names {
		if !seen[name] {
			each, seen[name] = append(each, name), true
		}
	}
	return each
}

// liveRows counts those up to the last that has a figure, or all of them if none has.
func liveRows(rows, rowOfEach []string, figures []valuation.Estimate) int {
	live := map[string]bool{}
	for i, f := range figures {
		live[rowOfEach[i]] = live[rowOfEach[i]] || f.Value != 0 || f.Err != nil
	}
	for i, row := range slices.Backward(rows) {
		if live[row] {
			return i + 1
		}
	}
	return len(rows)
}

// sortBy leaves the names as they are, and is false, unless each has a value.
func sortBy(names []string, value func(string) (float64, bool)) bool {
	values := map[string]float64{}
	for _, name := range names {
		var has bool
		if values[name], has = value(name); !has {
			return false
		}
	}
	slices.SortStableFunc(names, func(a, b string) int { return cmp.Compare(values[a], values[b]) })
	return true
}

// inUnits reads a number that may end in one of some units, in either case.
func inUnits(text string, units map[string]float64) (float64, bool) {
	number := strings.TrimRightFunc(text, func(c rune) bool { return c != '.' && (c < '0' || c > '9') })
	value, err := strconv.ParseFloat(number, 64)
	size, known := units[strings.ToLower(strings.TrimSpace(text[len(number):]))]
	return value * size, known && err == nil
}

func strikeOf(name string) (float64, bool) {
	if name == "atm" { // among offsets from it
		return 0, true
	}
	return inUnits(name, map[string]float64{"": 1, "%": 1e-2, "bp": 1e-4})
}

func tenorYears(name string) (float64, bool) {
	return inUnits(name, map[string]float64{"": 1, "y": 1, "m": 1.0 / 12, "w": 7.0 / 365, "d": 1.0 / 365})
}

// bands joins neighbours until there are at most so many, and records the band of each name.
func bands(names []string, most int, places map[string]int) (labels []string) {
	most = min(most, len(names))
	for i := range most {
		band := names[i*len(names)/most : (i+1)*len(names)/most]
		for _, name := range band {
			places[name] = i
		}
		label := short(band[0])
		if len(band) > 1 {
			label = endOfBand(band[0]) + "–" + endOfBand(band[len(band)-1])
		}
		labels = append(labels, label)
	}
	return labels
}

// endOfBand rounds a strike that was fitted, and not written.
func endOfBand(name string) string {
	if strike, err := strconv.ParseFloat(name, 64); err == nil && len(name) > 6 && strike < 1e5 {
		return strconv.FormatFloat(strike, 'g', 5, 64)
	}
	return short(name)
}
