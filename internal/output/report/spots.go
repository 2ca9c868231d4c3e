package report

import (
	"slices"

	"github.com/lockstep-mc/lockstep/internal/output/frame"
	"github.com/lockstep-mc/lockstep/internal/run/result"
)

// SpotsFrame has a row for each underlying.
func SpotsFrame(spots []result.Spot) frame.Frame {
	var rows [][]frame.Cell
	for _, s := range spots {
		rows = append(rows, []frame.Cell{frame.Text(s.Underlying), frame.Number(s.Level)})
	}
	columns := []frame.Column{{Name: "underlying"}, {Name: "spot", Kind: frame.Numbers}}
	return frame.Frame{Name: "spots", Columns: columns, Rows: slices.Values(rows)}
}
