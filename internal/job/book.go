package job

import (
	"errors"
	"fmt"
	"slices"

	"github.com/lockstep-mc/lockstep/internal/fault"
	"github.com/lockstep-mc/lockstep/internal/input"
	"github.com/lockstep-mc/lockstep/internal/timegrid"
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
	rows, err := j.tradeRows(path)
	if err != nil {
		return nil, err
	}
	b := &Book{job: j}
	firstUse := map[string]input.Place{}
	for _, row := range rows {
		reader := tradeReader{Record: row, job: j.underlyingOf(row)}
		trade := reader.trade()
		if first, used := firstUse[trade.ID]; used {
			row.Fail(fault.In("id", "%q is already used at %s", input.Excerpt(trade.ID), first))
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
	if len(rows) == 0 {
		j.warn(j.top, "trades", "there are none")
	}
	return b, j.checkLabels(rows)
}

// columnsFor has those of a family of types only if the book has such a trade.
// In any other book they are unknown ones, which are passed over with a warning.
func columnsFor(rows []*input.Record) []string {
	columns := slices.Clone(tradeColumns)
	if slices.ContainsFunc(rows, isRateTrade) {
		columns = append(columns, rateTradeColumns...)
	}
	if slices.ContainsFunc(rows, func(row *input.Record) bool { return pathReaders[typeOf(row)] != nil }) {
		columns = append(columns, pathTradeColumns...)
	}
	return columns
}

var (
	runningColumns  = []string{"payment_date", "barrier_hit"}
	allTradeColumns = slices.Compact(slices.Sorted(slices.Values(slices.Concat(tradeColumns, rateTradeColumns, pathTradeColumns, runningColumns))))
)

func (j *Job) tradeRows(path string) (rows []*input.Record, err error) {
	optional := slices.Concat(runningColumns, j.Asks.TotalsBy)
	if j.parts != nil {
		optional = append(optional, pricing.ByUnderlying)
	}
	var data []byte
	switch {
	case path != "":
		data, err = j.files.read(path)
	case j.top.Nested("trades"):
		return j.table(j.top, "trades", slices.Compact(slices.Sorted(slices.Values(slices.Concat(allTradeColumns, optional)))))
	default:
		path, data, err = j.readBeside(j.top, "trades")
	}
	if err != nil {
		return nil, err
	}
	rows, warnings, err := input.ParseCSV(path, data, tradeColumns, optional...)
	if err != nil { // which may be about a column that the types will turn out to need
		if rows, _, _ = input.ParseCSV(path, data, tradeColumns, slices.Concat(allTradeColumns, optional)...); rows == nil {
			return nil, err
		}
	}
	if columns := columnsFor(rows); len(columns) > len(tradeColumns) {
		return j.parseTable(path, data, columns, optional...)
	}
	if j.Warnings = append(j.Warnings, warnings...); err != nil {
		return nil, err
	}
	return rows, nil
}

// withNegativeStrike adds, to the refusal of a spot that is too low for lognormal vols, a trade that needs others too.
func (j *Job) withNegativeStrike(err error) error {
	if field, ok := errors.AsType[*fault.Field](err); !ok || field.Name != "spot" || j.Market.Spot > 0 {
		return err
	}
	rows, _ := j.tradeRows("")
	for _, row := range rows {
		if row.NumberOr("strike", 0) < 0 {
			return fmt.Errorf("%w; trade %q at %s needs them too, for its strike of %s", err, input.Excerpt(row.Text("id")), row.Place, row.Text("strike"))
		}
	}
	return err
}
