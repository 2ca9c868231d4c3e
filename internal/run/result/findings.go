package result

import (
	"github.com/lockstep-mc/lockstep/internal/base/warning"
)

// Findings are what a check of a job found.
type Findings struct {
	Unusable          []error // that stop the whole job
	InTrades          []error // that fail one trade
	Warnings          []warning.Warning
	Cautions          []warning.Warning // warnings that name a trade in place of a column
	Trades, BadTrades int
}
