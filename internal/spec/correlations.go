package spec

import (
	"github.com/lockstep-mc/lockstep/internal/spec/input"
	"github.com/lockstep-mc/lockstep/internal/valuation/linkage"
)

var pairColumns = []string{"first", "second", "correlation"}

func (j *jobReader) readCorrelations() error {
	if !j.top.Has("correlations") {
		return nil
	}
	rows, err := j.tableIn(j.top, "correlations", layout{columns: pairColumns, numbers: pairColumns[2:]})
	return input.Join(err, input.EachRow(rows, func(_ int, row *input.Record) {
		c := linkage.Correlation{First: row.Text("first"), Second: row.Text("second"), Value: row.Number("correlation")}
		j.Correlations = append(j.Correlations, c)
	}))
}
