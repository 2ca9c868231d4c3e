package report

import (
	"encoding/csv"
	"io"

	"github.com/lockstep-mc/lockstep/internal/base/warning"
	"github.com/lockstep-mc/lockstep/internal/spec"
)

// Correlations are those of a job.
type Correlations struct{ *spec.Spec }

// Pairs writes a CSV file that a job can name. So the names are as they are, even if a spreadsheet would misread them.
func (c Correlations) Pairs(w io.Writer) error {
	rows := [][]string{{"first", "second", "correlation"}}
	for _, pair := range c.Correlations {
		rows = append(rows, []string{pair.First, pair.Second, exact(pair.Value)})
	}
	return csv.NewWriter(w).WriteAll(rows)
}

// Matrix does too, in the job's order, with an empty cell for each missing pair.
func (c Correlations) Matrix(w io.Writer) error {
	rows := [][]string{{""}}
	for _, first := range c.Underlyings {
		row := []string{first.Name}
		for _, second := range c.Underlyings {
			switch value, given := c.Web.Correlation(first.Name, second.Name); {
			case first == second:
				row = append(row, "1")
			case given:
				row = append(row, exact(value))
			default:
				row = append(row, "")
			}
		}
		rows[0] = append(rows[0], first.Name)
		rows = append(rows, row)
	}
	return csv.NewWriter(w).WriteAll(rows)
}

// JSON writes the pairs.
func (c Correlations) JSON(w io.Writer, warnings []warning.Warning) error {
	out := newJSONObject(w)
	out.list("correlations", func(yield func(any) bool) {
		for _, pair := range c.Correlations {
			if !yield(struct {
				First  string  `json:"first"`
				Second string  `json:"second"`
				Value  float64 `json:"correlation"`
			}(pair)) {
				return
			}
		}
	})
	out.field("warnings", listed(warnings))
	return out.end()
}
