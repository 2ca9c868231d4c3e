package result

import (
	"github.com/lockstep-mc/lockstep/internal/base/warning"
	"github.com/lockstep-mc/lockstep/internal/valuation"
)

// Explanation is the change in a book's value from one job to another.
type Explanation struct {
	From, To string // the valuation dates, if the jobs have them
	Trades   []Change
	Totals   []Change // the whole book's is first
	Currency string   // of the totals, if it is known
	Backend  string
	Options  valuation.Options
	Warnings []warning.Warning
}

// Change is that of a trade, or of a total. If Change has an error, there are no other figures.
type Change struct {
	ID, Underlying, Currency string // of a trade
	Status                   string // of a trade: empty if it is held, or new, removed or amended
	Events                   []Event
	Label, Value             string // of a total, as in [valuation.Total]
	Trades, Failed           int    // of a total

	Old, New, Change valuation.Estimate
	// Profit is the change with the cash put back, and without the part of the trades.
	Profit valuation.Estimate
	// Parts add up to the change exactly. Every change of an explanation has the same names, in the same order.
	Parts []Figure
	// Predicted is what each Greek of the old job makes of the moves, and Unexplained is what those leave of the market's parts.
	Predicted   []Figure
	Unexplained *valuation.Estimate
}

// Event is what befell a trade between the two jobs.
type Event struct {
	Kind   string // such as [valuation.KnockedOut]
	Date   string // empty if it is not known
	Amount float64
}

// The statuses of a trade that is not simply held.
const (
	New     = "new"
	Removed = "removed"
	Amended = "amended"
)

// ChangeOf names the figures.
func ChangeOf(c valuation.Change) Change {
	named := Change{Old: c.Old, New: c.New, Change: c.Change, Profit: c.Profit}
	for i := 0; c.Change.Err == nil && i < len(c.Parts); i++ {
		named.Parts = append(named.Parts, Figure{Name: valuation.CauseNames[i], Estimate: c.Parts[i]})
	}
	if c.Predicted != nil {
		for i, term := range c.Predicted {
			named.Predicted = append(named.Predicted, Figure{Name: valuation.TermNames[i], Estimate: term})
		}
		named.Unexplained = &c.Unexplained
	}
	return named
}
