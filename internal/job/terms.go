package job

import (
	"strconv"
	"strings"

	"github.com/lockstep-mc/lockstep/internal/output/report"
)

// Terms returns a few of each trade's, by which to filter and sort the results.
func (b *Book) Terms() report.Sheet {
	sheet := report.Sheet{Columns: []string{"type", "expiry", "years", "notional"}, Rows: make([][]string, len(b.trades))}
	for i, trade := range b.trades {
		r, years, notional := &b.readers[i], "", ""
		if trade.Product != nil {
			if notional = strconv.FormatFloat(trade.Notional, 'f', -1, 64); r.expiry != 0 {
				years = strconv.FormatFloat(r.expiry, 'f', 3, 64)
			}
		}
		sheet.Rows[i] = []string{r.typeName(), r.written("expiry"), years, notional}
	}
	return sheet
}

func (r *tradeReader) typeName() string { return strings.ToLower(r.written("type")) }

// written never fails the row.
func (r *tradeReader) written(name string) string {
	if !r.Has(name) || r.Nested(name) {
		return ""
	}
	return r.Text(name)
}
