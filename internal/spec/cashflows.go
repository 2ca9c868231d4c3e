package spec

import (
	"cmp"
	"slices"

	"github.com/lockstep-mc/lockstep/internal/base/fault"
	"github.com/lockstep-mc/lockstep/internal/spec/input"
	"github.com/lockstep-mc/lockstep/market"
)

// readCashflows returns the rows of the table under that key, in order of date.
func (j *underlyingReader) readCashflows(r *input.Record, leastAmount float64) ([]market.Cashflow, error) {
	rows, err := j.table(r, "cashflows", []string{"date", "amount"})
	if err == nil && len(rows) == 0 {
		err = r.Locate(fault.In("cashflows", "is empty"))
	}
	flows := make([]market.Cashflow, len(rows))
	err = input.Join(err, input.EachRow(rows, func(i int, row *input.Record) {
		flows[i] = market.Cashflow{Date: j.paidAt(row.Text("date"), j.Calendar.Time(row, "date")), Amount: row.Number("amount")}
		row.Fail(fault.Time("date", flows[i].Date))
		if flows[i].Amount < leastAmount {
			row.Fail(fault.Positive("amount", flows[i].Amount))
		}
	}))
	slices.SortStableFunc(flows, func(a, b market.Cashflow) int { return cmp.Compare(a.Date, b.Date) })
	return flows, err
}
