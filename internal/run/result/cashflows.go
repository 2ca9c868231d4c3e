package result

import (
	"github.com/lockstep-mc/lockstep/internal/base/warning"
	"github.com/lockstep-mc/lockstep/internal/valuation"
)

// Cashflows is what a book is expected to pay, and the chances of its events.
type Cashflows struct {
	valuation.Cashflows
	StochasticRates bool // of some underlying
	Backend         string
	Options         valuation.Options
	Warnings        []warning.Warning
}

// Watchlist is a book's coming dates and near levels.
type Watchlist struct {
	valuation.WatchLimits
	Today    string // empty if the job has no date
	Trades   []valuation.Watched
	Alerts   []Alert // today's first
	Warnings []warning.Warning
}

// Alert is one with its trade.
type Alert struct {
	*valuation.Alert
	Trade    *valuation.Watched
	Type     string
	Notional float64
}
