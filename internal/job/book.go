package job

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/lockstep-mc/lockstep/internal/base/fault"
	"github.com/lockstep-mc/lockstep/internal/base/warning"
	"github.com/lockstep-mc/lockstep/internal/engine/timegrid"
	"github.com/lockstep-mc/lockstep/internal/spec/input"
	"github.com/lockstep-mc/lockstep/pricing"
)

// Book is a job's trades, each with the row it came from. A row that could not be read has no product.
type Book struct {
	job     *Job
	readers []tradeReader
	trades  []pricing.Trade
	labels  []map[string]string
}

// Book reads the trades of the file at path, or the job's own if path is empty.
func (j *Job) Book(path string) (*Book, error) {
	b, err := j.readBook(path)
	if err != nil {
		return nil, err
	}
	return b, nil
}

// readBook returns the rows that there are, even with an error about the table as a whole.
func (j *Job) readBook(path string) (*Book, error) {
	rows, err := j.tradeRows(path)
	b := &Book{job: j}
	b.readers, b.trades, b.labels = slices.Grow(b.readers, len(rows)), slices.Grow(b.trades, len(rows)), slices.Grow(b.labels, len(rows))
	firstUse, terms := make(map[string]input.Place, len(rows)), termsByName{}
	for _, row := range rows {
		reader := tradeReader{Record: row, job: j.underlyingOf(row)}
		trade := reader.trade(terms)
		if first, used := firstUse[trade.ID]; used {
			row.Refuse("id", "%q is already used at %s", input.Excerpt(trade.ID), first)
		} else {
			firstUse[trade.ID] = row.Place
		}
		if b.labels = append(b.labels, j.labelsOf(row)); row.Err() != nil {
			trade.Product = nil
		} else if reader.expiry > 0 && fault.Time("expiry", reader.expiry) == nil {
			reader.job.horizon = max(reader.job.horizon, reader.expiry, timegrid.UsualStep)
		}
		b.trades, b.readers = append(b.trades, trade), append(b.readers, reader)
	}
	if err != nil {
		return b, err
	}
	if path == "" && !slices.ContainsFunc(j.underlyings(), func(u *Job) bool { return u.broken }) {
		j.warnOfUnusedFormats()
	}
	if len(rows) == 0 {
		j.warn(warning.NoTrades, j.top, "trades", "there are none")
	}
	return b, j.checkLabels(rows)
}

// familyColumns has those of a family of types only if the book has such a trade.
func familyColumns(t *input.Table, known []string) (columns []string) {
	var rates, paths bool
	for name := range t.Values("type", known) {
		rates, paths = rates || rateReaders[name] != nil, paths || pathReaders[name] != nil
	}
	if rates {
		columns = append(columns, rateTradeColumns...)
	}
	if paths {
		columns = append(columns, pathTradeColumns...)
	}
	return columns
}

var (
	runningColumns  = []string{"payment_date", "barrier_hit"}
	allTradeColumns = slices.Compact(slices.Sorted(slices.Values(slices.Concat(tradeColumns, rateTradeColumns, pathTradeColumns, runningColumns))))
)

func (j *Job) tradeRows(path string) ([]*input.Record, error) {
	l := layout{tradeColumns, slices.Concat(runningColumns, []string{input.SideColumn, "exercise"}, j.Asks.TotalsBy), slices.Concat(rateTradeColumns, pathTradeColumns), familyColumns}
	if j.parts != nil {
		l.optional = append(l.optional, pricing.ByUnderlying)
	}
	if path != "" {
		return j.tableAt(path, l)
	}
	return j.tableIn(j.top, "trades", l)
}

// withNegativeStrike adds, to the refusal of a spot that is too low for lognormal vols, a trade that needs others too.
func (j *Job) withNegativeStrike(err error) error {
	problem, placed := errors.AsType[*input.Problem](err)
	field, named := errors.AsType[*fault.Field](err)
	if !placed || !named || field.Name != "spot" || !strings.Contains(field.Reason, "lognormal") || !j.top.Has("trades") {
		return err
	}
	rows, _ := j.tradeRows("")
	for _, row := range rows {
		if row.NumberOr("strike", 0) < 0 {
			problem.Err = fmt.Errorf("%w; trade %q at %s needs them too, for its strike of %s", problem.Err, input.Excerpt(row.Text("id")), row.Place, row.Text("strike"))
			break
		}
	}
	return err
}
