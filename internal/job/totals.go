package job

import (
	"slices"
	"strings"

	"github.com/lockstep-mc/lockstep/internal/base/fault"
	"github.com/lockstep-mc/lockstep/internal/base/warning"
	"github.com/lockstep-mc/lockstep/internal/spec/input"
	"github.com/lockstep-mc/lockstep/pricing"
)

// Asks is what a run gives besides the prices.
type Asks struct {
	pricing.Request
	QuoteStyles bool
	noTotals    bool // not even where they come unasked
}

func (j *Job) readAsks() error {
	return input.Join(j.readTotals(), j.readScenarios(j.top.Section("scenarios")))
}

func (j *Job) readTotals() (err error) {
	if !j.top.Nested("totals") && j.top.Has("totals") {
		j.Asks.Totals, err = parseSwitch("totals", j.top.Text("totals"))
		j.Asks.noTotals = !j.Asks.Totals
		return j.top.Locate(err)
	}
	r := j.top.Section("totals")
	r.Allow("by", "currency", "rates")
	if j.Asks.Totals = j.top.Has("totals"); r.Has("by") {
		j.TotalBy(r.List("by")...)
	}
	if r.Has("currency") {
		j.currency = strings.ToUpper(r.Text("currency"))
	} else if r.Has("rates") {
		j.currency = j.underlyings()[0].currency
	}
	rates := r.Section("rates")
	for _, currency := range rates.Names() {
		rate, used := rates.Number(currency), false
		rates.Fail(fault.Positive(currency, rate))
		for _, part := range j.parts {
			if strings.EqualFold(part.currency, currency) && part.currency != j.currency {
				part.conversion, used = rate, true
			}
		}
		if !used {
			rates.Fail(fault.In(currency, "is the totals' own currency, or that of no underlying"))
		}
	}
	return input.Join(r.Err(), rates.Err())
}

// TotalBy asks for totals, by these columns in place of any others.
func (j *Job) TotalBy(columns ...string) {
	if j.Asks.Totals = true; len(columns) > 0 {
		j.Asks.TotalsBy = nil
	}
	for _, column := range columns {
		if name := input.ColumnName(column); !slices.Contains(j.Asks.TotalsBy, name) {
			j.Asks.TotalsBy = append(j.Asks.TotalsBy, name)
		}
	}
}

func (j *Job) isOnlyALabel(column string) bool {
	return slices.Contains(j.Asks.TotalsBy, column) && !slices.Contains(allTradeColumns, column)
}

func (j *Job) labelsOf(row *input.Record) (labels map[string]string) {
	for _, column := range j.Asks.TotalsBy {
		if !row.Has(column) {
			continue
		}
		if labels == nil {
			labels = map[string]string{}
		}
		if labels[column] = row.Text(column); slices.Contains([]string{"type", "option", "barrier_type"}, column) {
			labels[column] = strings.ToLower(labels[column])
		}
	}
	return labels
}

func (j *Job) checkLabels(rows []*input.Record) error {
	for _, column := range j.Asks.TotalsBy {
		if len(rows) > 0 && !slices.ContainsFunc(rows, func(row *input.Record) bool { return row.Has(column) }) && (column != pricing.ByUnderlying || j.parts == nil) {
			return input.Place{File: rows[0].File}.Wrap(fault.In("totals", "no trade has a value under %q", input.Excerpt(column)))
		}
	}
	return nil
}

// SettleAsks is called once the flags are in. Scenarios come with totals, and so do several underlyings.
func (j *Job) SettleAsks() error {
	unasked := len(j.Asks.Scenarios) > 0 || len(j.parts) > 1 && (pricing.Request{Totals: true}).Check(j.Options) == nil
	if j.Asks.Totals = j.Asks.Totals || unasked && !j.Asks.noTotals; j.Asks.Totals {
		if err := j.checkCurrencies(); err != nil {
			return err
		}
	}
	for _, u := range j.underlyings() {
		if slices.ContainsFunc(j.Asks.Greeks, movesVols) && u.isSaved() {
			j.warn(warning.NoVega, u.top, "model", "a saved one cannot be calibrated again, so there is no vega, vanna or volga")
		}
		if j.Asks.VegaByQuote && u.movableVols() == nil {
			j.warn(warning.NoVega, u.top, "model", "is not calibrated in this job, so there is no vega by quote")
		}
	}
	return j.Asks.Check(j.Options)
}

func movesVols(g pricing.Greek) bool {
	return g == pricing.Vega || g == pricing.Vanna || g == pricing.Volga
}

func (j *Job) isSaved() bool { return j.fitted != nil && j.fitted.saved }
