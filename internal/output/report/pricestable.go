package report

import (
	"bufio"
	"cmp"
	"fmt"
	"io"
	"iter"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/lockstep-mc/lockstep/internal/run/result"
	"github.com/lockstep-mc/lockstep/internal/valuation"
)

// Table writes the form for people: the prices, and then a table for each kind of figure.
func (p Prices) Table(w io.Writer) error {
	tables := []iter.Seq[[]string]{p.priceRows}
	for section, title := range sectionTitles {
		for _, table := range p.layouts(section, mostSideBySide, "") {
			tables = append(tables, under(append([]string{strings.ToLower(title)}, table.columns...), table.rows))
		}
	}
	if p.InDeskUnits() {
		tables = append(tables, under([]string{"desk units"}, slices.Values(p.UnitsSheet().Rows)))
	}
	out := bufio.NewWriter(w)
	for _, rows := range tables {
		if err := cmp.Or(writeColumns(out, rows), out.WriteByte('\n')); err != nil {
			return err
		}
	}
	run := howSimulated(p.Backend, p.paths(), p.Options)
	if p.Method != "" {
		run = "method " + p.Method
	}
	_, err := fmt.Fprintln(out, lastLine(run, p.engine(), p.Fingerprint()))
	return cmp.Or(err, out.Flush())
}

func under(header []string, rows iter.Seq[[]string]) iter.Seq[[]string] {
	return func(yield func([]string) bool) {
		if yield(header) {
			rows(yield)
		}
	}
}

// howSimulated begins the last line of a table.
func howSimulated(backend string, paths int64, o valuation.Options) string {
	return fmt.Sprintf("backend %s, %s, seed %d", backend, sampling(paths, o), o.Seed)
}

// lastLine says how a run was made, and what it gave.
func lastLine(how, engine, fingerprint string) string {
	return fmt.Sprintf("%s, engine %s, fingerprint %s", how, engine, fingerprint)
}

func sampling(paths int64, o valuation.Options) string {
	text := fmt.Sprintf("%d paths", paths)
	if o.HasTarget() {
		text = "up to " + text
	}
	for i, on := range []bool{o.Sampler == valuation.Sobol, o.Antithetic, o.Controls, o.Precision == valuation.Single} {
		if on {
			text += ", " + []string{"sobol", "antithetic", "control variates", "single precision"}[i]
		}
	}
	return text
}

func (p Prices) priceRows(yield func([]string) bool) {
	withUnderlyings := p.hasUnderlyings()
	row := func(id, underlying, price, stdErr, paths string) []string {
		cells := []string{id}
		if withUnderlyings {
			cells = append(cells, underlying)
		}
		cells = append(cells, price, stdErr)
		if p.Options.HasTarget() {
			cells = append(cells, paths)
		}
		return cells
	}
	errorName := "stderr"
	if p.hasGrids() {
		errorName = "grid error"
	}
	if !yield(row("id", "underlying", "price", errorName, "paths")) {
		return
	}
	for l := range p.lines {
		shown := l.Price
		if l.trade != nil && l.trade.GridError != nil {
			shown.StdErr = *l.trade.GridError
		}
		price, stdErr := rounded(shown)
		cells, remark := row(l.name, "", price, stdErr, ""), l.remark()
		if l.trade != nil {
			cells = row(l.name, l.trade.Underlying, price, stdErr, strconv.FormatInt(l.trade.Paths, 10))
			if l.trade.Expired {
				remark = "expired"
			}
			if l.Price.Err == nil {
				remark = strings.TrimSpace(l.trade.Currency + " " + remark)
			}
		} else {
			remark = strings.TrimSpace(p.Currency + " " + remark)
		}
		if remark != "" {
			cells = append(cells, remark)
		}
		if !yield(cells) {
			return
		}
	}
}

// withError keeps two digits of the error.
func withError(f *result.Figure) string {
	switch {
	case f == nil:
		return ""
	case f.Err != nil:
		return "-"
	case f.StdErr <= 1e-9*math.Abs(f.Value):
		return strconv.FormatFloat(f.Value, 'g', 7, 64)
	case f.StdErr < 1e-9:
		return fmt.Sprintf("%.1e ±%.0e", f.Value, f.StdErr)
	}
	decimals := max(0, 1-int(math.Floor(math.Log10(f.StdErr))))
	return fmt.Sprintf("%.*f ±%.*f", decimals, f.Value, decimals, f.StdErr)
}

// roundedOpinion keeps the decimals that the standard error leaves meaning in, and at least two.
func rounded(e valuation.Estimate) (value, stdErr string) {
	if e.Err != nil {
		return "-", "-"
	}
	if e.StdErr < 1e-11*math.Abs(e.Value) || e.StdErr < 1e-30 {
		return strconv.FormatFloat(e.Value, 'g', 12, 64), strconv.FormatFloat(e.StdErr, 'g', 1, 64)
	}
	decimals := max(2, 1-int(math.Floor(math.Log10(e.StdErr))))
	return strconv.FormatFloat(e.Value, 'f', decimals, 64), strconv.FormatFloat(e.StdErr, 'f', decimals, 64)
}
