package cli

import (
	"fmt"
	"io"

	"github.com/lockstep-mc/lockstep/internal/output/report"
)

// FormatHelp is that of the flag for [Format].
const FormatHelp = "table, json or csv"

// Format returns the writer that --format names.
func Format(name string) (func(report.Results, io.Writer) error, error) {
	write := map[string]func(report.Results, io.Writer) error{
		"table": report.Results.Table, "json": report.Results.JSON, "csv": report.Results.CSV,
	}[name]
	if write == nil {
		return nil, fmt.Errorf("--format: %q is not one of csv, json, table", name)
	}
	return write, nil
}
