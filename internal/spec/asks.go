package spec

import (
	"slices"

	"github.com/lockstep-mc/lockstep/internal/base/warning"
	"github.com/lockstep-mc/lockstep/internal/valuation"
)

// overrideAsks comes before the book is read, since totals name columns of it.
func (j *jobReader) overrideAsks() error {
	o := j.with
	j.Request.Greeks, j.Request.VegaByQuote, j.QuoteStyles = slices.Clone(o.Greeks), o.VegaByQuote, o.QuoteStyles
	if o.Totals || len(o.TotalsBy) > 0 {
		j.totalBy(o.TotalsBy...)
	}
	return j.overrideScenarios()
}

// settleAsks follows the overrides. Scenarios come with totals, and so do several underlyings.
func (j *jobReader) settleAsks() error {
	r := &j.Request
	enoughPaths := valuation.Request{Totals: true}.Check(j.Options) == nil
	unasked := len(r.Scenarios) > 0 || len(j.Underlyings) > 1 && enoughPaths
	r.Totals = r.Totals || unasked && !j.noTotals
	if r.Totals {
		if err := j.checkCurrencies(); err != nil {
			return err
		}
	}
	for _, u := range j.Underlyings {
		if u.Model.Saved != nil && slices.ContainsFunc(r.Greeks, valuation.Greek.MovesVols) {
			j.warn(warning.NoVega, u.at, "model", "a saved one cannot be calibrated again, so there is no vega, vanna or volga")
		}
		if r.VegaByQuote && u.Model.Fit == nil {
			j.warn(warning.NoVega, u.at, "model", "is not calibrated in this job, so there is no vega by quote")
		}
	}
	return r.Check(j.Options)
}

// dropAsks passes over what the job file asks for and only a simulation gives.
func (j *jobReader) dropAsks() {
	if len(j.Request.Scenarios) > 0 {
		j.warn(warning.UnusedInput, j.top, "scenarios", "are left out, since only --method mc gives them")
	}
	if j.Request.Totals {
		j.warn(warning.UnusedInput, j.top, "totals", "are left out, since only --method mc gives them")
	}
	j.Request.Scenarios, j.Request.Totals = nil, false
}
