package cli

import (
	"fmt"
	"io"

	"github.com/lockstep-mc/lockstep/internal/output/report"
)

// FormatHelp is that of the flag for [PricesFormat].
const FormatHelp = "table, json or csv"

// PricesFormat returns the writer that --format names.
func PricesFormat(name string) (func(report.Prices, io.Writer) error, error) {
	write := map[string]func(report.Prices, io.Writer) error{
		"table": report.Prices.Table, "json": report.Prices.JSON, "csv": report.Prices.CSV,
	}[name]
	if write == nil {
		return nil, fmt.Errorf("--format: %q is not one of csv, json, table", name)
	}
	return write, nil
}
