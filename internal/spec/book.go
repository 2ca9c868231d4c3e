package spec

import (
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/lockstep-mc/lockstep/internal/base/fault"
	"github.com/lockstep-mc/lockstep/internal/base/warning"
	"github.com/lockstep-mc/lockstep/internal/spec/input"
	"github.com/lockstep-mc/lockstep/internal/valuation"
	"github.com/lockstep-mc/lockstep/internal/valuation/trade"
)

func (j *jobReader) readBook() error {
	rows, err := j.readTrades()
	if err != nil {
		return err
	}
	j.warnOfUnusedInput()
	if len(rows) == 0 {
		j.warn(warning.NoTrades, j.top, "trades", "there are none")
	}
	return j.checkLabels(rows)
}

// readTrades keeps the rows that there are, even with an error about the table as a whole.
func (j *jobReader) readTrades() ([]*input.Record, error) {
	rows, err := j.tradeRows(j.with.Trades)
	j.Trades = make([]Trade, len(rows))
	firstUse, terms := make(map[string]fault.Place, len(rows)), termsByName{}
	reader := &tradeReader{} // one for all, so that a large book allocates less
	for i, row := range rows {
		t := &j.Trades[i]
		*reader = tradeReader{values: values{row, j.underlyingOf(row, t)}}
		reader.read(t, terms)
		if first, used := firstUse[t.ID]; used {
			row.Refuse("id", "%q is already used at %s", fault.Excerpt(t.ID), first)
		} else {
			firstUse[t.ID] = row.Place
		}
		t.Labels = j.labelsOf(row)
		j.link(t)
	}
	return rows, err
}

func (j *jobReader) warnOfUnusedInput() {
	if j.with.Trades == "" && !slices.ContainsFunc(j.Underlyings, func(u *Underlying) bool { return u.Broken }) {
		j.warnOfUnusedFormats()
	}
	j.warnOfBrokenTypes()
}

// familyColumns has those of a family of types only if the book has such a trade.
func familyColumns(t *input.Table, known []string) (columns []string) {
	var has [trade.ByScript + 1]bool
	for _, name := range slices.Sorted(maps.Keys(t.Values("type", known))) {
		kind := tradeTypes[name]
		if kind == nil {
			continue
		}
		if has[kind.Family] = true; kind.Family == trade.ByScript {
			columns = append(columns, further(slices.Concat(kind.Needs, kind.Takes))...)
		}
	}
	for _, family := range []trade.Family{trade.OnRates, trade.OnFixings} {
		if has[family] {
			columns = append(columns, further(family.Columns())...)
		}
	}
	return eachOnce(columns)
}

// further returns the names of those that not every book has.
func further(columns []trade.Column) []string {
	return slices.DeleteFunc(trade.NamesOf(columns), func(name string) bool {
		return slices.Contains(tradeColumns, name) || slices.Contains(rarerColumns, name)
	})
}

var (
	tradeTypes = trade.Types()
	// rarerColumns may be in any book, and a heading that resembles one is no error.
	rarerColumns = []string{"payment_date", "barrier_hit", "payout", "knock_in"}
	// tradeColumns are those of every book.
	tradeColumns = slices.DeleteFunc(append([]string{"id", "type", "notional"}, trade.NamesOf(trade.Options.Columns())...),
		func(name string) bool { return slices.Contains(rarerColumns, name) })
	allTradeColumns = slices.Concat(tradeColumns, rarerColumns, trade.NamesOf(trade.AllColumns()))
)

func (j *jobReader) tradeRows(path string) ([]*input.Record, error) {
	l := layout{
		columns:  eachOnce(slices.Concat(tradeColumns, j.own.columns())),
		scripts:  j.own.vocabulary(),
		optional: slices.Concat(rarerColumns, []string{input.SideColumn, "exercise", "quanto"}, j.Request.TotalsBy, j.idleLabels),
		more:     further(slices.Concat(trade.OnRates.Columns(), trade.OnFixings.Columns(), trade.ByScript.Columns())),
		keys:     append([]string{"cut", "index", "spread"}, j.own.capitals...),
		needed:   familyColumns,
	}
	if j.hasCuts() {
		l.optional = append(l.optional, "cut")
	}
	if j.Named {
		l.optional = append(l.optional, valuation.ByUnderlying)
	}
	if path != "" {
		return j.tableAt(path, l)
	}
	return j.tableIn(j.top, "trades", l)
}

// withNegativeStrike adds, to the refusal of a spot that is too low for lognormal vols, a trade that needs others too.
func (j *jobReader) withNegativeStrike(err error) error {
	problem, placed := errors.AsType[*fault.Problem](err)
	field, named := errors.AsType[*fault.Field](err)
	if !placed || !named || field.Name != "spot" || !strings.Contains(field.Reason, "lognormal") || !j.top.Has("trades") {
		return err
	}
	rows, _ := j.tradeRows("")
	for _, row := range rows {
		if row.NumberOr("strike", 0) < 0 {
			problem.Err = fmt.Errorf("%w; trade %q at %s needs them too, for its strike of %s",
				problem.Err, fault.Excerpt(row.Text("id")), row.Place, row.Text("strike"))
			break
		}
	}
	return err
}
