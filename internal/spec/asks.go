package spec

import (
	"cmp"
	"maps"
	"slices"
	"strings"

	"github.com/lockstep-mc/lockstep/internal/base/fault"
	"github.com/lockstep-mc/lockstep/internal/base/warning"
	"github.com/lockstep-mc/lockstep/internal/valuation"
	"github.com/lockstep-mc/lockstep/internal/valuation/trade"
)

var (
	stickyRules = map[string]valuation.Sticky{
		"delta": valuation.StickyDelta, "strike": valuation.StickyStrike, "local-vol": valuation.StickyLocalVol,
	}
	riskMethods = map[string]valuation.RiskMethod{"derivative": valuation.ByDerivative, "bump": valuation.ByBump}
)

// overrideChoice leaves the choice as it is if the flag has no word.
func overrideChoice[T any](choice *T, flag, word string, meanings map[string]T) error {
	meaning, known := meanings[strings.ToLower(word)]
	if known {
		*choice = meaning
	} else if word != "" {
		return fault.BadInput("--%s: %q is not one of %s", flag, fault.Excerpt(word), strings.Join(slices.Sorted(maps.Keys(meanings)), ", "))
	}
	return nil
}

// overrideAsks comes before the book is read, since totals name columns of it.
func (j *jobReader) overrideAsks() error {
	o := j.with
	j.Request.Greeks, j.Request.VegaByQuote, j.QuoteStyles = slices.Clone(o.Greeks), o.VegaByQuote, o.QuoteStyles
	j.Request.RhoByTenor, j.Request.ByParameter, j.Request.TotalsAlone = o.RhoByTenor, o.ByParameter, o.TotalsAlone
	j.Request.CrossGamma, j.Request.ByCorrelation, j.Request.DualBound = o.CrossGamma, o.ByCorrelation, o.DualBound
	if o.DeskUnits {
		j.askForDeskUnits()
	}
	if o.Totals || o.TotalsAlone || len(o.TotalsBy) > 0 {
		j.totalBy(o.TotalsBy...)
	}
	return cmp.Or(overrideChoice(&j.Request.Sticky, "sticky", o.Sticky, stickyRules),
		overrideChoice(&j.Request.Method, "risk-method", o.RiskMethod, riskMethods), j.overrideScenarios())
}

// settleAsks follows the overrides. Scenarios come with totals, and so do several underlyings.
func (j *jobReader) settleAsks() error {
	r := &j.Request
	enoughPaths := valuation.Request{Totals: true}.Check(j.Options) == nil
	unasked := len(r.Scenarios) > 0 || len(j.Underlyings) > 1 && enoughPaths
	r.Totals, r.ByAsset = r.Totals || unasked && !j.noTotals, j.HasJoint()
	if r.Totals || j.wantsHistory() {
		if err := j.checkCurrencies(); err != nil {
			return err
		}
	}
	j.warnOfIdleAsks()
	for _, u := range j.Underlyings {
		if u.Model.Saved != nil && slices.ContainsFunc(r.Greeks, valuation.Greek.MovesVols) {
			j.warn(warning.NoVega, u.at, "model", "a saved one cannot be calibrated again, so there is no vega, vanna or volga")
		}
		if r.VegaByQuote && u.Model.Fit == nil {
			j.warn(warning.NoVega, u.at, "model", "is not calibrated in this job, so there is no vega by quote")
		}
	}
	return cmp.Or(j.readHistory(), r.Check(j.Options))
}

// warnOfIdleAsks is about what only joint trades and early exercise have, and what those lack.
func (j *jobReader) warnOfIdleAsks() {
	r, single := j.Request, j.Options.Precision == valuation.Single
	shocked := slices.ContainsFunc(r.Scenarios, func(s valuation.Scenario) bool { return len(s.Correlations) > 0 })
	if (r.CrossGamma || r.ByCorrelation || shocked) && !j.HasJoint() {
		j.warn(warning.UnusedInput, j.top, "trades",
			"none is on several assets, so none has a cross gamma, or moves with a correlation between assets")
	}
	if r.DualBound && !slices.ContainsFunc(j.Trades, Trade.hasExercise) {
		j.warn(warning.UnusedInput, j.top, "trades", "none has early exercise, so there is no dual bound")
	}
	if single && slices.ContainsFunc(j.Trades, func(t Trade) bool { return t.Joint != nil || t.hasExercise() }) {
		j.warn(warning.UnusedInput, j.top, "precision",
			"trades on several assets, quantos and trades with early exercise stay in double precision")
	}
}

func (t Trade) hasExercise() bool {
	c, _ := trade.ContractOf(t.Product)
	return c.Path != nil && c.Path.Script != nil && c.Path.Script.HasExercise
}

// dropAsks passes over what the job file asks for and only a simulation gives.
func (j *jobReader) dropAsks() {
	if len(j.Request.Scenarios) > 0 {
		j.warn(warning.UnusedInput, j.top, "scenarios", "are left out, since only --method mc gives them")
	}
	if j.Request.Totals {
		j.warn(warning.UnusedInput, j.top, "totals", "are left out, since only --method mc gives them")
	}
	if j.Request.Sticky != valuation.StickyDelta && len(j.Request.Greeks) > 0 {
		j.warn(warning.UnusedInput, j.top, "sticky", "is passed over, since only --method mc follows it")
	}
	j.Request.Scenarios, j.Request.Totals = nil, false
}
