package result

import (
	"github.com/lockstep-mc/lockstep/internal/base/warning"
	"github.com/lockstep-mc/lockstep/internal/valuation"
)

// ValueAtRisk is the tail of a book's profits and losses over the days of a history. All money is in the totals' currency.
type ValueAtRisk struct {
	Confidences []float64
	Days        []string // in the order of the table
	WorstFirst  []int    // their places, by the whole book's profit; nil if it has no figures
	Totals      []TailTotal
	Trades      []TailTrade

	Currency string
	Backend  string
	Engine   string // of the shards that were merged; empty for this release's
	Options  valuation.Options
	Warnings []warning.Warning
}

// Tail is the figures at one confidence, as losses.
type Tail struct {
	// These are as if there were nothing else in the book. Day is the one whose loss is the value at risk.
	ValueAtRisk, Shortfall valuation.Estimate
	Day                    string
	// These are on the whole book's days, and so add up to its figures.
	OfValueAtRisk, OfShortfall valuation.Estimate
}

// TailTotal is the whole book, which comes first, or a part of it.
type TailTotal struct {
	Label, Value   string
	Trades, Failed int
	Err            error  // why it has no figures of its own
	Tails          []Tail // by confidence
	ProfitAndLoss  []valuation.Estimate
}

// TailTrade has standard errors that are bounds, wherever several days or a moved conversion make a figure.
type TailTrade struct {
	ID, Underlying string
	Err            error
	Tails          []Tail
}
