package valuation

import (
	"fmt"
	"math"
	"slices"

	"github.com/lockstep-mc/lockstep/internal/base/warning"
	"github.com/lockstep-mc/lockstep/internal/fit/descriptor"
	"github.com/lockstep-mc/lockstep/internal/valuation/payoff"
	"github.com/lockstep-mc/lockstep/internal/valuation/trade"
	"github.com/lockstep-mc/lockstep/market"
)

// Warning is a doubt about a trade that has a price. Those about a model are the Notices of its fit.
type Warning struct {
	Code    string // which never changes; docs/warnings.md lists them
	Message string
}

// Doubts are a trade's warnings, in a form that can be compared.
type Doubts struct {
	history, heavyTail, poorFit                            string
	expired, beyondFit, noVariance, missesTarget, noQuotes bool
	thinned                                                bool
}

// doubtsOf fills in those that follow from a price. The contract is the trade's own, with its past.
func (o *Options) doubtsOf(d Doubts, c *contract, notional float64, m market.Market, reach descriptor.Reach, price estimate) Doubts {
	if price.err != nil {
		return Doubts{}
	}
	simulated := price.pathsRun > 0
	d.expired, d.beyondFit = c.LastPayment(m) < -tolerance, simulated && c.Expiry > reach.Last+tolerance
	if simulated {
		d.poorFit = missAtEarlierDates(reach, c)
	}
	d.thinned = hasExercise(c) && isThinned(c.Path.Script.Rights)
	isOwnControl := o.Controls && c.Path != nil && c.Path.Mean != nil
	d.noVariance = simulated && price.stdErr == 0 && notional != 0 && !isOwnControl
	d.missesTarget = o.HasTarget() && price.stdErr > max(o.TargetError, o.TargetShare*math.Abs(price.value))
	return d
}

// isThinned takes the rising times of a trade's rights.
func isThinned(rights []float64) bool {
	past, _ := slices.BinarySearch(rights, 0)
	return len(rights)-past > payoff.MostDates
}

// Warnings words them.
func (d Doubts) Warnings() (all []Warning) {
	add := func(applies bool, code, message string) {
		if applies {
			all = append(all, Warning{code, message})
		}
	}
	add(d.beyondFit, warning.BeyondQuotes, "the expiry is beyond the last time that the model is fitted to")
	add(d.poorFit != "", warning.PoorFit, d.poorFit)
	add(d.history != "", warning.History, d.history)
	add(d.noVariance, warning.NoVariance, "every path paid the same, so a standard error of 0 may hide a rare outcome")
	add(d.expired, warning.Expired, "expired and settled before the valuation date, so worth nothing")
	add(d.missesTarget, warning.MissedTarget, "the target error is not met on the most paths that are allowed")
	add(d.heavyTail != "", warning.HeavyTail, d.heavyTail)
	add(d.thinned, warning.Approximate,
		fmt.Sprintf("only %d of each side's exercise dates are used, which loses a little of the right's value", payoff.MostDates))
	add(d.noQuotes, warning.NoVega, "the underlying has no Vols with quotes, so there is no vega by quote")
	return all
}

// Warnings lists the doubts about the price, its Note among them.
func (r Result) Warnings() []Warning {
	all := r.Doubts.Warnings()
	if r.Note != "" {
		all = append(all, Warning{warning.Approximate, r.Note})
	}
	return all
}

// missAtEarlierDates lists a trade's dates only under a model that could miss the quotes there.
func missAtEarlierDates(reach descriptor.Reach, c *contract) string {
	if !reach.IgnoresEarlierDates() || reach.FollowsFixings && !c.IsOption() {
		return ""
	}
	return reach.AtDates(earlierDates(c), c.Expiry)
}

// earlierDates are those before its expiry at which the law of the spot sets a trade's value.
func earlierDates(c *contract) []float64 {
	b := c.Barrier
	dates := slices.Clip(b.Times)
	if b.Monitoring == trade.Periodic && b.PerYear < dailyPerYear {
		for k := 1.0; k < c.Expiry*float64(b.PerYear); k++ {
			if t := k / float64(b.PerYear); !b.Windowed || t >= b.Start && t <= b.End {
				dates = append(dates, t)
			}
		}
	}
	if b.Windowed {
		dates = append(dates, b.Start, b.End)
	}
	if c.Path != nil {
		dates = append(dates, c.Path.Fixings...)
	}
	return dates
}
